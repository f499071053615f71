"""What is made once for all readers: when it is used, and when it is dropped."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest
import requests
from servers import AS_RELEASED, started, wait_until

from breaklab._serving.ahead import cache, shared_runs
from breaklab._serving.ahead.cache import Entry
from breaklab._serving.ahead.lesson_run import LessonRun
from breaklab._serving.ahead.shared_runs import SharedWork, share_runs
from breaklab.cli import main
from breaklab.ui import choice, report, run, slider, table, upload

ROOT = Path(__file__).resolve().parents[2]
FIRST = "01-survival-functions"


@pytest.fixture
def entry(tmp_path, monkeypatch):
    monkeypatch.setenv("BREAKLAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(shared_runs, "_LOOK_EVERY", 0.005)
    return Entry(Path("01-a.ipynb"), b"a notebook", "a package")


def test_a_new_version_of_a_lesson_drops_the_old_and_no_other_lesson(entry):
    other = Entry(Path("02-b.ipynb"), entry.source, entry.package)
    other.write("x", b"other")
    for changed in (
        Entry(entry.notebook, b"edited", "a package"),
        Entry(entry.notebook, b"", "new"),
    ):
        entry.write("x", b"old")
        assert (entry.read("x"), changed.read("x")) == (b"old", None)
        changed.write("x", b"new")
        entry.write("y", b"from a reader who still has the old one open")
        changed.drop_other_versions()
        assert (entry.read("x"), changed.read("x"), other.read("x")) == (None, b"new", b"other")


def test_the_package_is_known_by_its_contents_and_not_by_their_times(tmp_path, monkeypatch):
    for name in ("PACKAGE", "DATA"):
        (tmp_path / name / "__pycache__").mkdir(parents=True)
        (tmp_path / name / "file").write_text("one")
        monkeypatch.setattr(cache, name, tmp_path / name)
    seen = [cache.package_digest()]
    os.utime(tmp_path / "PACKAGE/file", (0, 0))
    (tmp_path / "PACKAGE/__pycache__/file.pyc").write_text("made by Python")
    assert cache.package_digest() == seen[0]
    for name in ("PACKAGE/file", "DATA/file", "PACKAGE/new"):
        (tmp_path / name).write_text("two")
        seen.append(cache.package_digest())
    assert len(set(seen)) == 4


def counting(calls, pause=0.0):
    def work(size):
        for step in range(1, 11):
            calls.append(step)
            time.sleep(pause)
            yield step / 10, step * size

    return work


def test_a_class_that_presses_run_together_does_the_work_once(entry):
    calls, results = [], []

    def reader():
        results.append(list(SharedWork(counting(calls, 0.02), {"size": 3}, entry, "run")(size=3)))

    readers = [threading.Thread(target=reader) for _ in range(8)]
    for act in (threading.Thread.start, threading.Thread.join):
        for each in readers:
            act(each)
    reader()
    assert calls == list(range(1, 11))
    assert [steps[-1] for steps in results] == [(1, 30)] * 9
    assert results[-1] == [(1, 30)]


def test_when_the_one_doing_the_work_stops_another_goes_on_and_never_backwards(entry):
    work = SharedWork(counting([]), {"size": 1}, entry, "run")
    first, second = work(size=1), work(size=1)
    assert [next(first)[1] for _ in range(4)] == [1, 2, 3, 4]
    assert next(second)[1] == 4
    first.close()
    assert [result for _, result in second] == [4, 4, 4, 4, 5, 6, 7, 8, 9, 10]


def test_the_rest_of_a_class_waits_while_stopped_work_is_caught_up(entry, monkeypatch):
    monkeypatch.setattr(shared_runs, "_LONGEST_SILENCE", 100)
    calls = []  # each takes 30 seconds of this clock, so catching up takes longer than a silence
    clock = SimpleNamespace(monotonic=lambda: 30 * len(calls), sleep=lambda _: next(second))
    monkeypatch.setattr(shared_runs, "time", clock)
    work = SharedWork(counting(calls), {"size": 1}, entry, "run")
    first, second, third = (work(size=1) for _ in range(3))
    assert [next(first)[1] for _ in range(8)][-1] == 8
    first.close()
    assert (next(second)[1], next(third)[1], next(third)[1]) == (8, 8, 9)
    assert calls.count(1) == 2


def test_a_stuck_kernel_a_damaged_file_or_no_cache_only_cost_the_work(entry, monkeypatch, tmp_path):
    monkeypatch.setattr(shared_runs, "_LONGEST_SILENCE", 0.05)
    work = SharedWork(counting([]), {"size": 1}, entry, "run")
    stuck = work(size=1)
    next(stuck)
    assert list(work(size=1))[-1] == (1, 10)
    stuck.close()
    entry.write("run", entry.read("run")[:-3])
    assert list(work(size=1))[-1] == (1, 10)
    (tmp_path / "a file").touch()
    monkeypatch.setenv("BREAKLAB_CACHE", str(tmp_path / "a file"))
    assert list(work(size=1))[-1] == (1, 10)


def test_nothing_that_a_reader_chose_or_sent_is_kept(entry, tmp_path):
    file = upload("File")
    inputs = [slider("Size", 1, 9), file, file.map(len), choice("Group", file.map(list))]
    cards = [report(lambda x: [], x=run(counting([]), preview=0, size=each)) for each in inputs]
    (shared,) = share_runs(LessonRun({}, cards, []), entry)
    assert list(shared(size=2))[-1] == (1, 20)
    assert not (tmp_path / "cache").exists()
    assert list(shared(size=1))[-1] == (1, 10)
    assert entry.read("run-0.pickle")


def test_a_run_on_a_table_is_shared_only_until_the_table_is_edited(entry, tmp_path):
    def add_up(laid):
        yield 1, sum(map(int, laid["km"]))

    typed = table("Laid", pd.DataFrame({"km": [3, 4]}))
    card = report(lambda x: [], x=run(add_up, preview=0, laid=typed))
    (shared,) = share_runs(LessonRun({}, [card], []), entry)
    assert list(shared(laid=typed.value.replace("4", "5"))) == [(1, 8)]
    assert not (tmp_path / "cache").exists()
    assert list(shared(laid=typed.value)) == [(1, 7)]
    assert entry.read("run-0.pickle")
    assert list(shared(laid=typed.value.replace("4", "6"))) == [(1, 9)]


def test_prepare_names_what_is_wrong(capsys, monkeypatch, tmp_path):
    assert main(["prepare", "99"]) == 2
    assert "There is no lesson 99" in capsys.readouterr().err
    (tmp_path / "a file").touch()
    monkeypatch.setenv("BREAKLAB_CACHE", str(tmp_path / "a file"))
    assert main(["prepare"]) == 2
    assert "BREAKLAB_CACHE" in capsys.readouterr().err


@pytest.fixture
def options(tmp_path):
    """For a program that runs in a copy of the package, which has no notebook yet."""
    for part in ("breaklab", "data"):
        shutil.copytree(ROOT / part, tmp_path / part)
    (tmp_path / "notebooks/workbenches").mkdir(parents=True)
    shutil.copy(ROOT / "notebooks/glossary.md", tmp_path / "notebooks")
    own = {"BREAKLAB_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    return {"cwd": tmp_path, "env": os.environ | own}


@pytest.mark.kernel
def test_an_idle_server_makes_every_page_and_keeps_a_parent_for_lessons_only(tmp_path, options):
    notebook = nbformat.read(ROOT / f"notebooks/{FIRST}.ipynb", as_version=4)
    notebook.cells[1:] = [nbformat.v4.new_code_cell("print('Worked out')")]
    nbformat.write(notebook, tmp_path / f"notebooks/{FIRST}.ipynb")
    notebook.cells[0].source = "# Bench\n\nWorkbench · for lesson 1\n\nSee [all](../index.ipynb)."
    nbformat.write(notebook, tmp_path / "notebooks/workbenches/bench.ipynb")
    with started("serve", launcher=AS_RELEASED, **options) as server:
        wait_until(lambda: len(list(tmp_path.glob("cache/*/*/*/outputs.json"))) == 2, 180)
        wait_until(lambda: len(server.parents()) == 1)
        address = "/voila/render/workbenches/bench.ipynb"
        assert f'href="{address}"' in requests.get(server.url, timeout=60).text
        page = requests.get(server.url + address, timeout=120).text
        assert "Worked out" in page
        assert '<a href="/voila/tree">all</a>' in page
        wait_until(lambda: (len(server.parents()), len(server.kernels())) == (2, 1))


@pytest.mark.kernel
def test_a_page_follows_its_notebook_and_the_package_while_the_server_runs(tmp_path, options):
    notebook = nbformat.read(ROOT / f"notebooks/{FIRST}.ipynb", as_version=4)
    runs = tmp_path / "notebooks/runs"

    def write(code):
        counted = f"from breaklab import ui\nopen('runs', 'a').write('x')\n{code}"
        notebook.cells[1:] = [nbformat.v4.new_code_cell(counted)]
        nbformat.write(notebook, tmp_path / f"notebooks/{FIRST}.ipynb")

    def page():
        return requests.get(f"{server.url}/voila/render/{FIRST}.ipynb", timeout=120).text

    def cached():
        (outputs,) = tmp_path.glob("cache/*/*/*/outputs.json")
        return outputs

    write("ui.predict('First?', {'a': 'b'}, correct=0)")
    subprocess.run([sys.executable, "-m", "breaklab", "prepare"], check=True, **options)
    made = cached().read_text()
    cached().write_text(made[:50])
    with started("serve", **options) as server:
        assert all("First?" in page() for _ in range(3))
        wait_until(lambda: len(server.kernels()) == 3)
        assert runs.read_text() == "xx"  # by the command, and by the parent of all three
        assert json.loads(cached().read_text()) == json.loads(made)  # the widgets' ids too

        write("ui.predict('Second?', {'a': 'b'}, correct=0)")
        assert "Second?" in page()
        questions = tmp_path / "breaklab/ui/_kit/questions.py"
        questions.write_text(questions.read_text("utf-8").replace("Was I right", "Well"), "utf-8")
        assert "Well?" in page()
        assert "Well?" in cached().read_text()
        wait_until(lambda: len(server.kernels()) == 5)  # earlier readers are not disturbed

        write("from IPython.display import HTML, display\ndisplay(HTML('<i>Shown</i>'))")
        assert "cell-output+json" in page()
        assert "cannot be prepared ahead of its readers" in server.log
        write("1 / 0")
        assert "This step could not be prepared" in page()

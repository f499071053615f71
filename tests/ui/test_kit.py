import datetime
import re
import threading

import ipywidgets as widgets
import pandas as pd
import pytest
from exports import case
from lessons import page, parts, press

from breaklab import InputError, ui
from breaklab.ui._kit.markup import table_html


def give_file(button, name, content):
    now = datetime.datetime.now(datetime.UTC)
    file = {"name": name, "type": "", "size": len(content), "last_modified": now}
    button.value = (file | {"content": memoryview(content)},)


def draw_bars(ax, top):
    ax.bar([0, 1], [1 / top, top], label=r"$\unknown{ <i> $")
    ax.plot([0, 1], [top, 2])
    ax.contour([0, 1], [0, 9], [[0, top], [1, 9]])
    ax.set(ylim=(0, 10))
    ax.legend()
    return f"<b>{top}</b>"


def bars(value):
    panel = ui.explore(draw_bars, top=ui.slider("Top", 0, 9, value=value), alt='Two "bars"')
    return panel, parts(panel, widgets.IntSlider)[0]


def test_a_kept_figure_looks_like_a_fresh_one():
    moved, slider = bars(9)
    before = page(moved)
    slider.value = 3
    assert page(moved) == page(bars(3)[0]) != before
    press(moved, "Reset")
    assert (slider.value, page(moved)) == (9, before)


def test_labelled_contours_are_cleared():
    def draw(ax, top):
        ax.clabel(ax.contour([0, 1], [0, 9], [[0, 0], [top, top]], levels=[0.5]))
        return f"Labels: {len(ax.texts)}"

    panel = ui.explore(draw, top=ui.slider("Top", 1, 9), alt="A contour")
    parts(panel, widgets.IntSlider)[0].value = 2
    assert "Labels: 1" in page(panel)


def test_captions_and_descriptions_are_text():
    shown = page(bars(2)[0])
    assert "&lt;b&gt;2&lt;/b&gt;" in shown
    assert 'alt="Two &quot;bars&quot;"' in shown


def test_an_error_is_a_sentence_and_the_picture_comes_back():
    panel, slider = bars(2)
    slider.value = 0
    assert "That did not work (ZeroDivisionError: division by zero)" in page(panel)
    assert "<img" not in page(panel)
    slider.value = 2
    assert page(panel) == page(bars(2)[0])


def test_a_report_shows_users_text_as_text():
    def write():
        yield from ("<script>", ui.caution("<script>"), pd.DataFrame({"<script>": ["<script>"]}))
        yield ui.download("<script>", "<script>.csv", b"")

    shown = page(ui.report(write))
    assert (shown.count("&lt;script&gt;"), shown.count("<script>")) == (6, 0)


def counting(gate, fail_at=None):
    def work(total):
        for done in range(1, total + 1):
            if done > 1:
                gate.acquire(timeout=30)
            if done == fail_at:
                raise InputError("Too far.")
            yield done / total, done

    runner = ui.run(work, total=ui.slider("Total", 1, 9, value=3))
    return runner, ui.report(lambda count: [f"count {count}"], count=runner)


def test_a_run_previews_then_finishes():
    runner, panel = counting(threading.Semaphore(9))
    assert "count 1" in page(panel)
    press(panel, "Run")
    runner._thread.join()
    assert "count 3" in page(panel)
    assert parts(panel, widgets.FloatProgress)[0].value == 1
    parts(panel, widgets.IntSlider)[0].value = 5
    assert "settings have changed" in page(panel)


def test_a_run_can_be_stopped():
    gate = threading.Semaphore(0)
    runner, panel = counting(gate)
    press(panel, "Run")
    press(panel, "Stop")
    gate.release(9)
    runner._thread.join()
    assert "count 1" in page(panel)
    assert "Stopped" in page(panel)


def test_a_failed_run_says_why_and_can_run_again():
    runner, panel = counting(threading.Semaphore(9), fail_at=2)
    press(panel, "Run")
    runner._thread.join()
    assert "Too far." in page(panel)
    assert "count" not in page(panel)
    assert not runner._button.disabled


@pytest.mark.parametrize(
    ("typed", "reply"),
    [
        *[(text, "Right") for text in ("34.9", "35", "34,9", " 34.9 % ", "3.49e1")],
        ("65.1", "the survival"),
        ("0.349", "factor of 100"),
        ("−34.9", "sign"),
        ("36.5", "Close"),
        ("12", "Open the hint"),
        *[(text, "Type one number") for text in ("", "nan", "<b>", "1/3")],
    ],
)
def test_an_exercise_diagnoses(typed, reply):
    card = ui.exercise(
        "?", answer=34.9, unit="%", mistakes={65.1: "That is the survival."}, hint="h", solution="s"
    )
    parts(card, widgets.Text)[0].value = typed
    press(card, "Check")
    assert reply in card._feedback.value


def test_a_mistake_too_near_the_answer_is_refused():
    with pytest.raises(InputError, match="cannot be told"):
        ui.exercise("?", answer=10, mistakes={10.1: "x"}, hint="h", solution="s")


@pytest.fixture
def workbench():
    files = ui.choose_files()
    records = ui.confirm_columns(files)
    fitting = ui.run(lambda r: (step for step in [(1, len(r.pipes))]), "Fit", r=records)
    result = ui.report(lambda n: [f"fitted {n}"], n=fitting)
    return files, records, ui.cleaning_report(records), result


def field(card, label):
    return next(w for w in parts(card) if getattr(w, "description", "") == label)


def test_uploads_replace_the_sample_and_doubts_become_questions(workbench):
    files, records, cleaning, result = workbench
    assert "fitted 2262" in page(result)
    give_file(field(files, "Upload pipes"), "<p>.csv", b"id,laid\nA,1950\n<img>,1960\n")
    assert "fitted" not in page(result)
    assert "Waiting" in page(cleaning)
    give_file(field(files, "Upload breaks"), "b.csv", b"pipe,date\nA,01/02/2003\nZ,01/02/2003\n")
    assert "row 2" in page(records)
    assert "Choose the order of day and month." in page(records)
    field(records, "01/02/2017 means").value = True
    assert records.value.breaks["date"].dt.month.tolist() == [2]
    assert "no such pipe" in page(cleaning)
    assert "<img>" not in page(files)
    assert "<p>.csv" not in page(files)
    field(records, "First year").value = "soon"
    assert "is not a year" in page(records)
    assert "Waiting" in page(cleaning)


def test_a_bad_upload_names_the_file_and_can_be_replaced(workbench):
    files, records, *_ = workbench
    give_file(field(files, "Upload breaks"), "b.csv", b"pipe,date\nA,2003\n")
    give_file(field(files, "Upload pipes"), "p.csv", b"id,laid\nA,1950,x\nB,1\nC,2\n")
    assert "p.csv, row 2" in page(files)
    give_file(field(files, "Upload pipes"), "p.csv", b"id,laid,installed\nA,1950,1951\n")
    assert "Choose it from the lists" in page(records)
    field(records, "Laying date").value = "installed"
    assert records.value.pipes["laid"].dt.year.tolist() == [1951]


def test_the_form_shows_each_guess_and_can_overrule_it(workbench):
    files, records, cleaning, _ = workbench

    def give(*names):
        for kind, path in zip(("pipes", "breaks"), case(*names), strict=True):
            give_file(field(files, f"Upload {kind}"), path.name, path.read_bytes())
        return page(records)

    assert "Breaks alone" in give("log_only", "log_only")
    field(records, "Is every pipe listed?").value = True
    assert "Nearly every pipe has broken" in page(records)
    assert "share no id" in give("no_id_pipes", "no_id_breaks")
    assert "taken as the laying date" in give("cut_names", "breaks")
    assert "taken as the laying date" in records.value.notes[0]
    assert "are merged" in give("synonyms", "breaks")
    field(records, "Material names").value = False
    assert records.value.pipes["material"].nunique() == 3
    assert "--length-unit" not in give("feet", "breaks")
    assert all("may be in feet" in page(card) for card in (records, cleaning))
    field(records, "Unit of length").value = "ft"
    assert "may be in feet" not in page(records)
    assert records.value.breaks_per_100_km == pytest.approx(54.7, abs=0.05)


@pytest.mark.parametrize(("step", "shown"), [(0.5, ".1f"), (0.25, ".2f"), (0.005, ".3f")])
def test_a_slider_shows_every_digit_of_its_step(step, shown):
    panel = ui.explore(draw_bars, top=ui.slider("Top", 0, 9, value=1.0, step=step), alt="Bars")
    assert parts(panel, widgets.FloatSlider)[0].readout_format == shown


def test_written_decimals_line_up_as_numbers_and_ids_do_not():
    table = pd.DataFrame({"id": ["007", "12"], "h": ["−1.250", ""], "words": ["1.5", "none"]})
    assert re.findall(r"<th class=bl-number>(\w+)", table_html(table)) == ["h"]


def test_a_choice_outlasts_a_moment_without_options():
    size = ui.number("Size", value=3)
    picked = ui.choice("Which", size.map(lambda n: range(int(n))))
    picked._widget.value = "2"
    for typed in ("three", "4"):
        size._widget.value = typed
    assert picked.value == 2

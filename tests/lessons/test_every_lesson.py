"""What every lesson must be, and that no control or answer can break it."""

import ast
import itertools
import re
from pathlib import Path
from xml.etree import ElementTree

import ipywidgets as widgets
import lessons
import nbclient
import numpy as np
import pytest
from lessons import assert_sound, clipped, parts, positions, press

from breaklab._serving import catalogue
from breaklab._serving.settings import use_own_jupyter_files
from breaklab.ui._kit import canvas
from breaklab.ui._kit.questions import Exercise, Prediction

pytestmark = pytest.mark.parametrize("name", lessons.NAMES)


def test_it_runs_top_to_bottom_in_a_real_kernel(name, monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_PATH", "")
    use_own_jupyter_files()
    notebook = nbclient.execute(lessons.read(name), cwd=tmp_path, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    states = notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"]["state"]
    values = [str(widget["state"].get("value")) for widget in states.values()]
    assert any("<img" in value for value in values)
    assert not any("bl-notice bl-error" in value for value in values)


def test_it_has_the_shape_of_a_lesson(name):
    notebook, lesson = lessons.read(name), lessons.load(name)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert max(len(cell.source.splitlines()) for cell in code) <= 28
    assert any("show-code" in cell.metadata.get("tags", []) for cell in code)
    prose = "\n".join(lessons.sources(name, "markdown"))
    assert 3 <= len(re.findall(r"^## \d\.", prose, re.MULTILINE)) <= 5
    for part in (
        "By the end",
        "You need",
        "What to remember",
        "**Limits",
        "**Sources",
        "index.ipynb",
    ):
        assert part in prose
    assert sum(isinstance(card, Exercise) for card in lesson.cards) >= 3
    assert sum(isinstance(card, Prediction) for card in lesson.cards) >= 3
    links = set(re.findall(r"\]\((.+?)\.ipynb\)", prose))
    assert links <= {*lessons.NAMES, "index"}
    assert set(lessons.NAMES[lessons.NAMES.index(name) + 1 :][:1]) <= links


def test_no_cell_rebinds_a_name_that_a_callback_may_read(name):
    seen = set()
    for source in lessons.sources(name, "code"):
        bound = set()
        for statement in ast.parse(source).body:
            if isinstance(statement, ast.FunctionDef):
                bound.add(statement.name)
            for target in getattr(statement, "targets", []):
                bound |= {node.id for node in ast.walk(target) if isinstance(node, ast.Name)}
        assert not bound & seen
        seen |= bound


def test_it_has_its_picture_and_its_claims_test(name):
    entry = next(each for each in catalogue.lessons() if each.name == name)
    assert entry.number == int(name[:2])
    assert ElementTree.fromstring(entry.picture).get("viewBox") == "0 0 300 110"
    claims = Path(__file__).with_name(f"test_{name.replace('-', '_')}.py")
    assert name in claims.read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_every_control_at_both_ends(name, monkeypatch):
    monkeypatch.setattr(canvas, "DPI", 50)  # quicker, and nobody is looking
    driven = 0
    # A copy of its own: Reset does not undo a Run, and other tests read the results.
    for card in lessons.run(lessons.read(name), name).cards:
        if not (controls := lessons.controls(card)):
            continue
        defaults = [control.value for control in controls]
        singly = [
            [*defaults[:i], value, *defaults[i + 1 :]]
            for i, control in enumerate(controls)
            for value in positions(control)
        ]
        corners = list(itertools.product(*([p[0], p[-1]] for p in map(positions, controls))))
        some = np.random.default_rng(0).permutation(len(corners))[:4]
        seen = set()
        for values in [*singly, *(corners[i] for i in some)]:
            lessons.set_controls(card, values)
            assert_sound(card, values)
            seen.add(card._view.value)
        assert len(seen) > len(controls), "a control changes nothing"
        press(card, "Reset")
        assert [control.value for control in controls] == pytest.approx(defaults)
        driven += 1
    assert driven >= 2


def test_every_answer_gets_its_own_reply(name):
    for card in lessons.load(name).cards:
        if isinstance(card, Exercise):
            assert len(card._mistakes) >= 2
            assert card._judge(f"{card._answer:.3g}")[0] == "right"
            for value, diagnosis in card._mistakes.items():
                assert card._judge(f"{value:.4g}") == ("wrong", f"**Not yet.** {diagnosis}")
        if isinstance(card, Prediction):
            verdicts = []
            for index in range(len(card._replies)):
                parts(card, widgets.RadioButtons)[0].index = index
                press(card, "Was I right?")
                verdicts.append("bl-right" in card._feedback.value)
            assert sum(verdicts) == 1


def test_no_picture_is_clipped_on_a_laptop_or_a_phone(name):
    for card in lessons.load(name).cards:
        phone = [box for box in parts(card, widgets.Checkbox) if "bl-phone" in box._dom_classes]
        for box in phone:
            box.value = True
            assert clipped(card) == [], "on a phone"
            assert card._canvases[0]._size[0] < 5
            box.value = False
        assert clipped(card) == []

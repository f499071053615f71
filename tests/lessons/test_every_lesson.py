"""What every lesson must be, and that no control or answer can break it."""

import ast
import re
from pathlib import Path
from xml.etree import ElementTree

import ipywidgets as widgets
import lessons
import pytest
from lessons import parts, press

from breaklab._serving import catalogue
from breaklab.ui._kit.questions import Exercise, Prediction

pytestmark = pytest.mark.parametrize("name", lessons.NAMES)


def test_it_runs_in_a_real_kernel_unclipped_and_with_every_control_at_both_ends(name, kernel):
    kernel.run_notebook(lessons.read(name))
    kernel.check("nothing_is_clipped_on_a_laptop_or_a_phone")
    kernel.check("each_control_goes_to_both_ends")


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
    companions = catalogue.workbenches() + catalogue.workshops()
    assert links <= {*lessons.NAMES, "index", *(each.name for each in companions)}
    assert f"practice({int(name[:2])})" in lessons.sources(name, "code")
    assert set(lessons.NAMES[lessons.NAMES.index(name) + 1 :][:1]) <= links


def test_a_fold_has_whole_cells_and_no_question(name):
    """The page folds by the cell, and a reader who skips the folds must still be able to finish."""
    folded = False
    for cell in lessons.read(name).cells:
        ends = re.search(r"(?m)^(## |### Going deeper)", cell.source)
        if ends and cell.cell_type == "markdown":
            assert ends.start() == 0 or not (folded or "### Going deeper" in cell.source)
            folded = cell.source.startswith("### Going deeper: ")
            assert cell.source.count("# Going deeper") == folded
            assert not (folded and "\n## " in cell.source)
        assert not (folded and re.search(r"(?m)^(predict|exercise)\(", cell.source))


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
    assert entry.minutes <= 90
    assert ElementTree.fromstring(entry.picture).get("viewBox") == "0 0 300 110"
    claims = Path(__file__).with_name(f"test_{name.replace('-', '_')}.py")
    assert name in claims.read_text("utf-8")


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


def test_each_question_is_kept_under_a_mark_of_its_own(name):
    marks = []
    for card in lessons.load(name).cards:
        own = [c for part in parts(card) for c in part._dom_classes if c.startswith("bl-keep-")]
        assert len(own) == 1 or not isinstance(card, Exercise | Prediction)
        marks += own
    assert len(set(marks)) == len(marks)

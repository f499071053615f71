"""An assignment's Markdown as HTML."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from breaklab.coursework import Part
from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._markup import as_html, as_mathml, as_phrase, as_tex, precision
from breaklab.coursework._plain_text import as_text
from breaklab.coursework._texts import solutions, with_unit
from breaklab.coursework._variants import variants


def words(markup):
    tree = ElementTree.fromstring(f"<div>{markup.replace('&nbsp;', ' ')}</div>")
    return "".join(tree.itertext())


def test_markdown_leaves_formulas_and_blanks_alone():
    text = """
    | $|Q|$ | $a*b*c$ |
    |---|---|
    | [[flow_in]](L/s) | $x_1
    + y_1$ |
    """
    table = ElementTree.fromstring(as_html(text, {"flow_in": -2.5}))
    cells = ["".join(cell.itertext()) for cell in table.iter() if cell.tag in {"th", "td"}]
    assert cells == ["|Q|", "a*b*c", "−2.5(L/s)", "x1+y1"]


def test_a_given_word_and_the_text_of_a_formula_stay_text():
    page = as_html(r"[[soil]] and $\text{<b>&}$ <i>", {"soil": "<u>*sand*"})
    assert words(page) == "<u>*sand* and <b>& <i>"


def test_a_function_is_set_apart_from_its_argument_but_not_from_a_bracket():
    assert "<mn>3</mn><mspace" in as_mathml(r"3 \ln 2", False)
    assert as_mathml(r"3 \ln 2", False).count("<mspace") == 2
    assert "<mspace" not in as_mathml(r"\exp(x)", False)


def test_formulas_can_be_left_for_mathjax():
    assert as_phrase("$a<[[b]]$, $$c$$", {"b": 2}, maths=as_tex) == r"\(a&lt;2\), \[c\]"


@pytest.mark.parametrize(
    ("tolerance", "margin", "said"),
    [
        (0.005, 0, "to within 0.5 %"),
        (0, 0.4, "to within 0.4 m"),
        (0.07, 0.1, "to within 7 % or 0.1 m, whichever is more"),
        (0, 0, "exactly"),
    ],
)
def test_precision(tolerance, margin, said):
    part = Part("?", lambda: 1, solution="", unit="m", tolerance=tolerance, margin=margin)
    assert precision(part) == said


def test_one_of_a_thing_is_singular():
    units = ["breaks", "breaks per km", "pipe-years", "L/s", "ms", "cm/s", "loss"]
    assert [with_unit("1", unit)[2:] for unit in units] == [
        "break",
        "break per km",
        "pipe-year",
        *units[3:],
    ]
    assert with_unit("1.5", "breaks") == "1.5 breaks"
    assert (
        precision(Part("?", lambda: 1, solution="", unit="crews", tolerance=0, margin=1))
        == "to within 1 crew"
    )


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        (r"**Find** $\lambda_1 < x^{p-1}$ at [[age]] %.", "Find λ₁<x^(p−1) at [age] %."),
        (r"$\frac{a+b}{2} \sqrt{n-1}$", "((a+b)/2)√(n−1)"),
        ("One\nline.\n\n| a | b |\n|---|---|\n| 1 | 2 |", "One line.\na | b\n1 | 2"),
    ],
)
def test_a_spreadsheet_gets_plain_text(markdown, text):
    assert as_text(markdown) == text


@pytest.mark.parametrize("lesson", lessons())
def test_every_text_of_an_assignment_is_understood(lesson):
    task = for_lesson(lesson)
    [given] = variants(task, 1, np.random.default_rng(0))
    texts = [task.story, task.written, *task.rubric, *solutions(task, given).values()]
    for part in task.parts.values():
        texts += [part.ask, *part.mistakes]
    for text in texts:
        assert not re.search(r"[\\$]|\[\[|\*\*|---", words(as_html(text, given))), text
        assert not re.search(r"[\\$]|</|&\w+;|\*\*", as_text(text)), text


def test_the_precision_of_a_percentage_has_one_reading():
    part = Part("?", lambda: 40, solution="", unit="%", margin=1)
    assert precision(part).startswith("to within 2 % of the answer or 1 percentage point,")


def test_a_unit_stays_on_the_line_of_its_number():
    shown = as_phrase("In [[year]] mains of [[bore]] mm", {"year": 1976, "bore": 150})
    assert shown == "In <b>1976</b> mains of <b>150</b>\u00a0mm"

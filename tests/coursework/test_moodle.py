"""Moodle XML, read as Moodle's own importer reads it (question/type/multianswer)."""

import base64
import dataclasses
import html
import re
from xml.etree import ElementTree

import pytest
from classes import TANK

from breaklab import InputError
from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._moodle import question_bank


def option(text):
    """Whether it earns the marks, its least and greatest number, and its feedback."""
    answer, feedback = text.split("#", 1)
    feedback = html.unescape(feedback).replace("\\}", "}").replace("\\#", "#")
    if answer == "*":
        return False, -float("inf"), float("inf"), feedback
    number = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
    share, value, reach = re.fullmatch(rf"(=|%0%)(-?{number}):({number})", answer).groups()
    return share == "=", float(value) - float(reach), float(value) + float(reach), feedback


def gaps(question):
    """A gap ends at the first brace that has no backslash before it."""
    text = question.findtext("questiontext/text")
    for start in re.finditer(r"\{(\d*):([A-Z_]+):", text):
        end = start.end()
        while text[end] != "}" or text[end - 1] == "\\":
            end += 1
        assert start[2] == "NUMERICAL"
        yield int(start[1]), [option(each) for each in text[start.end() : end].split("~")]


def response(options, number):
    return next((right, why) for right, low, high, why in options if low <= number <= high)


@pytest.mark.parametrize("lesson", lessons())
def test_every_lesson_has_a_sound_bank(lesson):
    task = for_lesson(lesson)
    category, *questions = ElementTree.fromstring(question_bank(task, 2, seed=0))
    assert category.findtext("category/text").startswith(f"$course$/top/Lesson {lesson}: ")
    assert [each.get("type") for each in questions] == ["cloze"] * 2
    for question in questions:
        for (weight, options), part in zip(gaps(question), task.parts.values(), strict=True):
            assert (weight, len(options)) == (part.marks, len(part.mistakes) + 2)
            for right, low, high, why in options[:-1]:
                assert response(options, (low + high) / 2) == (right, why)
                assert why.count("{") == why.count("}")
        words = question.findtext("questiontext/text") + question.findtext("generalfeedback/text")
        assert "[[" not in words
        assert words.count(r"\(") == words.count(r"\)")
        pictures = [base64.b64decode(each.text) for each in question.iterfind("questiontext/file")]
        tags = [ElementTree.fromstring(each).tag for each in pictures]
        assert tags == ["{http://www.w3.org/2000/svg}svg"] * bool(task.drawing)


def test_a_question_marks_the_numbers_that_it_states():
    awkward = r"Not #1 ~ nor $\{w\}^{1} < x~y$ & so on"
    area = dataclasses.replace(TANK.parts["area"], mistakes={awkward: lambda width: width})
    drawing = '<svg aria-label="A tank"><text>[[width]]&nbsp;m</text></svg>'
    task = dataclasses.replace(TANK, parts={**TANK.parts, "area": area}, drawing=drawing)
    for question in ElementTree.fromstring(question_bank(task, 5, seed=0))[1:]:
        text = question.findtext("questiontext/text")
        width, depth, _ = map(float, re.findall(r"<b>([\d.]+)</b>", text))
        (_, first), (_, second), *_ = gaps(question)
        marks = [response(second, k * width**2 * depth)[0] for k in (0.979, 0.981, 1.019, 1.021)]
        assert marks == [False, True, True, False]
        assert response(first, width)[1] == r"Not #1 ~ nor \(\{w\}^{1} &lt; x~y\) &amp; so on"
        file = question.find("questiontext/file")
        assert f'src="@@PLUGINFILE@@{file.get("path")}{file.get("name")}" alt="A tank"' in text
        assert ElementTree.fromstring(base64.b64decode(file.text))[0].text == f"{width:g}\xa0m"


@pytest.mark.parametrize("count", [0, 501])
def test_the_number_of_variants_has_limits(count):
    with pytest.raises(InputError, match="1 to 500"):
        question_bank(TANK, count)

"""Follow-through: the honest keep their marks, and nobody gets them for nothing."""

from math import erfc, sqrt

import pytest
from classes import TANK

from breaklab.coursework import Assignment, Part, between
from breaklab.coursework._judging import judge

GIVEN = {"width": 10, "depth": 3, "demand": 750}
KEY = {"area": 100, "volume": 300, "share": 0.4, "short": 450}


def verdicts(typed, key=KEY):
    return list(judge(TANK, GIVEN, key, dict(zip(KEY, typed.split("|"), strict=False))).values())


@pytest.mark.parametrize(
    ("typed", "outcomes"),
    [
        ("100|300|40 %|450 m3", "right right right right"),
        ("102|294|0.408|441", "right right right right"),  # each on the edge of its tolerance
        ("102.1|300|0.4|450", "wrong right right right"),
        ("50|150|0.2|600", "wrong followed followed followed"),
        ("10|30|0.04|720", "wrong followed followed followed"),  # a listed mistake
        ("50|200|0.2667|550", "wrong wrong followed followed"),  # each slip costs once
        ("|150|0.2|600", "blank wrong followed followed"),
        ("fifty|150", "unreadable wrong blank blank"),
        ("0|0|0|750", "wrong wrong wrong wrong"),  # zero makes the rest trivial
        ("1e-9|3e-9|4e-12|750", "wrong wrong wrong wrong"),
        ("3e7|9e7", "wrong wrong blank blank"),
        ("100|300|1|0", "right right wrong wrong"),
        ("100|749.9|1|0", "right wrong wrong wrong"),  # chosen so that the share is 1
        ("100|900|1.2|-150", "right wrong wrong wrong"),  # a share cannot be over 1
        ("100|0.3|0.0004", "right wrong followed blank"),  # a slip of units, carried on
        ("100|300|40|450", "right right wrong right"),
    ],
)
def test_outcomes(typed, outcomes):
    assert [each.outcome for each in verdicts(typed)] == outcomes.split()


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("10", "one side"),
        ("-100", "sign"),
        ("1000000", "power of ten"),
        ("103", "rounded"),
        ("100|300|40", "percentage"),
        ("50|-150", "sign"),  # of what their own area gives
    ],
)
def test_diagnoses(typed, words):
    verdict = verdicts(typed)[typed.count("|")]
    assert verdict.marks == 0
    assert words in verdict.diagnosis


def test_an_answer_that_is_not_followed_says_so():
    assert [each.absurd for each in verdicts("0|150|2|")] == [True, False, True, False]


def test_the_keys_answer_is_the_one_that_counts():
    key = KEY | {"volume": 360}
    assert [verdicts(typed, key)[1].marks for typed in ("100|360", "100|300")] == [2, 0]


def test_a_modest_slip_is_followed_however_far_it_moves_the_next_answer():
    parts = {
        "beta": Part("β?", lambda margin: margin / 2, solution=""),
        "pf": Part("Pf?", lambda beta: erfc(beta / sqrt(2)) / 2, possible=(0, 1), solution=""),
    }
    given = {"margin": between(5, 7, step=1)}
    texts = dict.fromkeys(["name", "title", "story", "written"], "")
    task = Assignment(lesson=9, given=given, parts=parts, rubric={}, **texts)
    key = task.answers({"margin": 6})
    assert judge(task, {"margin": 6}, key, {"beta": "5", "pf": "2.87e-7"})["pf"].marks == 1
    assert judge(task, {"margin": 6}, key, {"beta": "25", "pf": "0"})["pf"].marks == 0

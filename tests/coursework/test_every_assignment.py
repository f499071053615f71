"""What every assignment must be. Each has a second calculation in `by_hand/`."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from assignments import issued, r3, r4, sit

from breaklab.coursework._assignment import BLANK, Draw
from breaklab.coursework._assignments import lessons
from breaklab.coursework._texts import solutions

pytestmark = pytest.mark.parametrize("lesson", lessons())


def carried_on(task, given, slips, rounded=r4):
    """A student's answers, who makes these slips and is otherwise right."""
    known = dict(given)
    for name, part in task.parts.items():
        known[name] = rounded(task._number(slips.get(name, part.work), known))
    return {name: known[name] for name in task.parts if math.isfinite(known[name])}


def always(number):
    return lambda: number


def test_it_has_the_shape_of_an_assignment(lesson):
    task, cases = issued(lesson)
    assert task.lesson == lesson
    assert 5 <= len(task.parts) <= 8
    assert sum(bool(task._parts_under(part.work)) for part in task.parts.values()) >= 3
    assert all(part.mistakes for part in task.parts.values())
    assert task.written.strip()
    assert len(task.rubric) >= 3
    asked = " ".join([task.story, task.drawing, *(part.ask for part in task.parts.values())])
    drawn = {name for name, rule in task.given.items() if isinstance(rule, Draw)}
    assert drawn <= set(BLANK.findall(asked + task.written))
    assert all(f"[[{name}]]" in part.solution for name, part in task.parts.items())
    assert "nan" not in " ".join(solutions(task, cases[0][0]).values()).split()
    assert (Path(__file__).with_name("by_hand") / f"test_lesson_{lesson:02}_by_hand.py").exists()


def test_each_mistake_gets_its_diagnosis_and_its_follow_through(lesson):
    task, cases = issued(lesson)
    for name, part in task.parts.items():
        for diagnosis, mistake in part.mistakes.items():
            for given, _ in cases[:25]:
                theirs = carried_on(task, given, {name: mistake})
                verdicts = sit(task, given, theirs)
                assert (verdicts[name].marks, verdicts[name].diagnosis) == (0, diagnosis)
                # A slip may make a later part impossible, such as the root of a negative number.
                assert [each for each in theirs if not verdicts[each].marks] == [name], diagnosis


def test_a_student_may_type_three_figures_and_go_on_with_all(lesson):
    task, cases = issued(lesson)
    for name, part in task.parts.items():
        for mistake, (given, _) in itertools.product(part.mistakes.values(), cases[:25]):
            exact = carried_on(task, given, {name: mistake}, rounded=float)
            verdicts = sit(task, given, {each: r3(value) for each, value in exact.items()})
            assert [each for each in exact if not verdicts[each].marks] == [name], (given, exact)


def test_a_slip_that_is_not_listed_is_followed_through(lesson):
    task, cases = issued(lesson)
    lost = []
    for (given, answers), name in itertools.product(cases[:25], task.parts):
        theirs = carried_on(task, given, {name: always(0.9 * answers[name])})
        verdicts = sit(task, given, theirs)
        lost.append(any(not verdicts[each].marks for each in theirs if each != name))
    assert np.mean(lost) <= 0.1  # what follows from a slip is sometimes absurd


def test_a_neighbours_answers_earn_little(lesson):
    task, cases = issued(lesson)
    out_of = sum(part.marks for part in task.parts.values())
    shares = [
        sum(verdict.marks for verdict in sit(task, mine, theirs).values()) / out_of
        for (mine, _), (_, theirs) in itertools.pairwise(cases)
    ]
    assert np.mean(shares) <= 0.15
    assert np.quantile(shares, 0.95) <= 0.45


@pytest.mark.parametrize("guess", [0, 1])
def test_the_same_number_in_every_box_earns_next_to_nothing(lesson, guess):
    task, cases = issued(lesson)
    sat = (sit(task, given, dict.fromkeys(task.parts, guess)) for given, _ in cases[:50])
    assert np.mean([sum(verdict.marks for verdict in each.values()) for each in sat]) <= 0.2

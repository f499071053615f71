"""Sitting an assignment in a test."""

import functools

import numpy as np

from breaklab.coursework._assignments import for_lesson
from breaklab.coursework._judging import judge
from breaklab.coursework._variants import variants


@functools.cache
def issued(lesson):
    """The assignment, and 200 variants of it with their answers."""
    task = for_lesson(lesson)
    drawn = variants(task, 200, np.random.default_rng(lesson))
    return task, [(given, task.answers(given)) for given in drawn]


def r3(value):
    """An answer as a student writes it down, and goes on from it."""
    return float(f"{value:.3g}")


def r4(value):
    """A step on the way to an answer."""
    return float(f"{value:.4g}")


def sit(task, given, numbers):
    typed = {name: repr(float(number)) for name, number in numbers.items()}
    return judge(task, given, task.answers(given), typed)


def earns_full_marks(lesson, by_hand):
    """`by_hand(**given)` must be right outright: follow-through would hide a wrong key."""
    task, cases = issued(lesson)
    for given, answers in cases:
        theirs = by_hand(**given)
        outcomes = {name: each.outcome for name, each in sit(task, given, theirs).items()}
        assert outcomes == dict.fromkeys(task.parts, "right"), (given, answers, theirs)

"""One student's numbers, checked before they are issued."""

import collections
import itertools
import math
from collections.abc import Collection

import numpy as np

from breaklab._errors import InputError
from breaklab.coursework._assignment import Assignment, Given

_MOST_DRAWS = 2000
_FIGURES = 3  # a student may round each answer to these, and go on from it
_CLEAR = 1.5  # tolerances, from the right answer to the edge of a mistake's band


def _rounded_on_the_way(task: Assignment, given: Given) -> dict[str, float]:
    known = dict(given)
    for name, part in task.parts.items():
        known[name] = float(f"{task._number(part.work, known):.{_FIGURES}g}")
    return {name: float(known[name]) for name in task.parts}


def fault(task: Assignment, given: Given) -> str:
    """Why these numbers must not be issued. Empty if they may be."""
    answers = task.answers(given)
    for name, part in task.parts.items():
        low, high = part.possible
        if not (math.isfinite(answers[name]) and low <= answers[name] <= high):
            return f"{name} has no possible answer"
        if abs(answers[name]) <= 2 * part._slack(answers[name]):
            return f"zero would pass for {name}"
    known = {**given, **answers}
    if not task._apply(task.sensible, known):
        return "the numbers are not sensible"
    rounded = _rounded_on_the_way(task, given)
    for name, part in task.parts.items():
        right = answers[name]
        if not abs(rounded[name] - right) <= 0.7 * part._slack(right):
            return f"rounding the earlier answers spoils {name}"
        wrong = [task._number(mistake, known) for mistake in part.mistakes.values()]
        for diagnosis, value in zip(part.mistakes, wrong, strict=True):
            room = part._slack(value) + _CLEAR * part._slack(right)
            if not (math.isfinite(value) and abs(value - right) > room):
                return f"a mistake in {name} cannot be told from the answer: {diagnosis}"
        for one, other in itertools.combinations(wrong, 2):
            if abs(one - other) <= part._slack(one) + part._slack(other):
                return f"two mistakes in {name} cannot be told apart"
    return ""


def variant(
    task: Assignment, rng: np.random.Generator, taken: Collection[tuple[float | str, ...]] = ()
) -> Given:
    """One whose numbers are not among those `taken`."""
    faults: collections.Counter[str] = collections.Counter()
    for _ in range(_MOST_DRAWS):
        given = task._draw(rng)
        again = tuple(given.values()) in taken
        if not (why := "those numbers were issued already" if again else fault(task, given)):
            return given
        faults[why] += 1
    raise InputError(
        f"{task.name}: after {len(taken):,} variants, {_MOST_DRAWS:,} draws gave no more. "
        f"Most often, {faults.most_common(1)[0][0].rstrip('.')}. Widen the given ranges."
    )


def variants(task: Assignment, count: int, rng: np.random.Generator) -> list[Given]:
    """No two are the same."""
    issued: dict[tuple[float | str, ...], Given] = {}
    for _ in range(count):
        given = variant(task, rng, issued)
        issued[tuple(given.values())] = given
    return list(issued.values())

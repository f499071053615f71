"""The two things that a workshop's cells call."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any

from breaklab._errors import InputError
from breaklab.ui._kit.controls import Control, Feed
from breaklab.ui._kit.panels import caution
from breaklab.workshops._calling import Endless, call, namespace
from breaklab.workshops._judging import Finding, judge
from breaklab.workshops._methods import WORKSHOPS
from breaklab.workshops._steps import Step
from breaklab.workshops._verdict import Verdict

Function = Callable[..., Any]


def _paired(workshop: str, functions: Sequence[Function]) -> list[tuple[Step, Function]]:
    if not isinstance(workshop, str) or workshop not in WORKSHOPS:
        raise InputError(f"There is no workshop {workshop!r}. They are: {', '.join(WORKSHOPS)}.")
    steps = WORKSHOPS[workshop]
    names = [step.name for step in steps]
    given = [getattr(function, "__name__", "") for function in functions]
    misplaced = any(name in names and names.index(name) != i for i, name in enumerate(given))
    if not 0 < len(functions) <= len(steps) or misplaced or not all(map(callable, functions)):
        raise InputError(
            f"Give your functions in order, from step 1 to the step in hand, with no brackets "
            f"after their names: {', '.join(names)}."
        )
    return list(zip(steps, functions, strict=False))


@contextlib.contextmanager
def _standing_in(faulty: Sequence[tuple[Step, Function]], caller: Function) -> Iterator[None]:
    """For a moment, the notebook's names for these functions lead to right ones."""
    variables = namespace(caller)
    right = {id(function): step.right for step, function in faulty}
    theirs = {name: value for name, value in variables.items() if id(value) in right}
    variables.update({name: right[id(value)] for name, value in theirs.items()})
    try:
        yield
    finally:
        variables.update(theirs)


def _not_yet(number: int, found: Finding, note: str = "") -> Verdict:
    heading = f"Step {number} is not right yet."
    return Verdict("wrong", heading, [note, found.reason], found.evidence)


def check(workshop: str, /, *functions: Function) -> Verdict:
    """Judge the last of `functions`, which are the workshop's steps in order, from the first.

    The result shows the smallest case that fails, and the likely slip. If an earlier step is at
    fault it says so, and judges this one with a right function in that one's place.

    >>> def counts(ages, broke, t):
    ...     return sum(ages > t), sum((ages == t) & broke)
    >>> check("kaplan-meier", counts)
    Step 1 is not right yet.
    A pipe whose age is exactly `t` did reach `t`, so it is at risk. Use `>=`, not `>`.
    Case: counts(ages=[10, 20], broke=[True, False], t=10)
    Expected: [2, 1]
    Yours: [1, 1]
    """
    *earlier, (step, function) = _paired(workshop, functions)
    number, found = len(functions), judge(step, function)
    if found.state == "right":
        words = f"`{step.name}` passes all {found.passed} cases."
        return Verdict("right", f"Step {number} is right.", [words])
    if found.state == "unwritten":
        words = "Put your code in place of `raise NotImplementedError`, and run this cell again."
        return Verdict("waiting", f"Step {number} is not written yet.", [words])
    faulty = {i: pair for i, pair in enumerate(earlier, 1) if judge(*pair).state != "right"}
    if not faulty:
        return _not_yet(number, found)
    with _standing_in(list(faulty.values()), function):
        alone = judge(step, function)
    first = " and ".join(f"step {i} (`{each.name}`)" for i, (each, _) in faulty.items())
    if alone.state == "right":
        words = f"Go back to {first}. With right code in its place, `{step.name}` passes."
        return Verdict("waiting", f"Step {number} is waiting for an earlier step.", [words])
    note = (
        f"Go back to {first} first: the fault may lie there. Where `{step.name}` calls that by "
        "name, right code has stood in for it, and this is what remains."
    )
    return _not_yet(number, alone, note)


def _for_a_picture(step: Step, function: Function, as_lists: bool) -> Function:
    def guarded(*arguments: Any) -> Any:
        result = call(function, arguments, as_lists)
        if (got := result.numbers) is not None:
            return got if got.ndim else float(got)
        error = result.error
        cause = f"stopped with {type(error).__name__}: {error}" if error else "returned no numbers"
        cause = "did not finish" if isinstance(error, Endless) else cause
        raise InputError(f"At these settings, your {step.name} {cause}.")

    return guarded


def when_written(workshop: str, /, *functions: Function) -> Control:
    """An input for `explore`, which makes the picture wait until all these steps give numbers.

    Its value has each function under its stub's name, returning floats and numpy arrays, and
    `cautions`, a tuple that names the steps which are not right yet.
    """
    pairs = _paired(workshop, functions)
    yours: dict[str, Function] = {}
    cautions: list[str] = []
    for number, (step, function) in enumerate(pairs, 1):
        found, which = judge(step, function), f"step {number} ({step.name})"
        if found.state == "unwritten":
            return Feed(f"This picture is waiting for {which}. Write it, then run this cell again.")
        if found.state == "broken":
            return Feed(
                f"This picture is waiting for {which}, whose check says what is wrong. Mend it, "
                "then run this cell again."
            )
        if found.state == "wrong" and not cautions:
            cautions.append(caution(f"Do not trust this picture: {which} is not right yet."))
        yours[step.name] = _for_a_picture(step, function, found.as_lists)
    feed = Feed("")
    feed._publish(SimpleNamespace(**yours, cautions=tuple(cautions)))
    return feed

"""The two things that a workshop's cells call."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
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


def _judge_alone(
    step: Step, function: Function, faulty: Mapping[int, tuple[Step, Function]]
) -> tuple[Finding, list[int]]:
    """With the notebook's names for faulty steps leading, for a moment, to right functions.

    Also the numbers of those that it called, or that have no name there and so may be called.
    """
    variables, called = namespace(function), set()

    def stand_in(number: int, /, *arguments: Any, **keywords: Any) -> Any:
        called.add(number)
        return faulty[number][0].right(*arguments, **keywords)

    numbers = {id(theirs): number for number, (_, theirs) in faulty.items()}
    named = {name: value for name, value in variables.items() if id(value) in numbers}
    variables.update({name: partial(stand_in, numbers[id(value)]) for name, value in named.items()})
    try:
        found = judge(step, function)
    finally:
        variables.update(named)
    unnamed = set(faulty) - {numbers[id(value)] for value in named.values()}
    return found, sorted(called | unnamed)


def _not_yet(number: int, found: Finding, note: str = "") -> Verdict:
    heading = f"Step {number} is not right yet."
    return Verdict("wrong", heading, [note, found.reason], found.evidence)


def _misfit(step: Step, function: Function, list_only: Mapping[int, tuple[Step, Function]]) -> str:
    """Two steps may each be right, while one hands an array to the other, which needs a list."""
    if not list_only:
        return ""
    alone, called = _judge_alone(step, function, list_only)
    if alone.state != "right" or not called:
        return ""
    names = " and ".join(f"`{list_only[i][0].name}`" for i in called)
    return (
        f"Your {names} passed with lists, but not with numpy arrays, which this step uses. Convert "
        "with `list(...)` there. Beware that `a[:]` copies a list, but not an array."
    )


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
    faulty: dict[int, tuple[Step, Function]] = {}
    list_only: dict[int, tuple[Step, Function]] = {}
    for i, pair in enumerate(earlier, 1):
        if (before := _judge_alone(*pair, faulty)[0]).state != "right":
            faulty[i] = pair
        elif before.as_lists:
            list_only[i] = pair
    alone, suspects = _judge_alone(step, function, faulty) if faulty else (found, [])
    if not suspects:
        reason = _misfit(step, function, list_only) or found.reason
        return _not_yet(number, replace(found, reason=reason))
    first = " and ".join(f"step {i} (`{faulty[i][0].name}`)" for i in suspects)
    if alone.state == "right":
        words = f"Go back to {first}. With right code there, `{step.name}` passes."
        return Verdict("waiting", f"Step {number} is waiting for an earlier step.", [words])
    note = (
        f"Go back to {first} first, since the fault may lie there. Yet even with right code under "
        f"{'those names' if suspects[1:] else 'that name'}, this case fails."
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
    wrong = ""  # the first step that is not right
    for number, (step, function) in enumerate(pairs, 1):
        found, which = judge(step, function), f"step {number} ({step.name})"
        if found.state == "unwritten":
            return Feed(f"This picture is waiting for {which}. Write it, then run this cell again.")
        wrong = wrong or which * (found.state != "right")
        if found.state == "broken":
            return Feed(
                f"This picture is waiting for {wrong}, whose check says what is wrong. Mend it, "
                "then run this cell again."
            )
        yours[step.name] = _for_a_picture(step, function, found.as_lists)
    cautions = [caution(f"Do not trust this picture: {wrong} is not right yet.")] * bool(wrong)
    feed = Feed("")
    feed._publish(SimpleNamespace(**yours, cautions=tuple(cautions)))
    return feed

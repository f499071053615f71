"""The constant or the mean that meets a target β, in words."""

from collections.abc import Generator, Iterator
from typing import Any

import pandas as pd

from breaklab._errors import InputError
from breaklab.reliability._design_points.sizing import Sizing, size
from breaklab.reliability._design_points.surface import FARTHEST
from breaklab.tables._reading.limit_states import TypedProblem
from breaklab.tables._reading.typed_variables import Variable
from breaklab.ui._kit.panels import caution
from breaklab.ui._kit.uploads_and_downloads import download
from breaklab.ui._topics.limit_state.words import chance, exactly, for_the_page, index

_HIGHEST = 10


def _no_value(found: Sizing, what: str, target: float) -> str:
    if not found.tried:
        return f"No value of {what} gives a problem that can be solved."
    low, high = min(found.tried.values()), max(found.tried.values())
    if low < target < high:
        why = "β jumps past it, or the search finds no design point there"
    elif high < target:
        why = f"the highest β is {index(high)}" if high > -FARTHEST else "it always fails"
        why += ". Change something else too"
    else:
        why = f"the lowest β is {index(low)}" if low < FARTHEST else "it never fails"
        why += ", so the target is always exceeded"
    span = f"from {min(found.tried):,g} to {max(found.tried):,g}".replace(" -", " −")
    return f"No value of {what} {span} gives β = {target:g}: {why}."


def _answers(found: Sizing, variable: Variable, what: str, target: float) -> Iterator[str]:
    for value, first in found.roots.items():
        amount = f"{exactly(value)} {variable.unit}".strip()
        beyond = [b for at, b in found.tried.items() if at > value and abs(b - target) > 0.01][:1]
        side = "".join(
            f" Just above that, β is {'higher' if b > target else 'lower'}." for b in beyond
        )
        yield f"β = {target:g} when {what} is {amount}.{side}"
        if first.modes:
            yield (
                f"This is the whole system's index, from its Pf of {chance(first.pf)}. That is "
                "sampled, so β is met to within about 0.05."
            )
        yield from (caution(f"At that value: {for_the_page(text)}") for text in first.warnings)


def _in_words(found: Sizing, variable: Variable, target: float, hold: str) -> Iterator[Any]:
    what = "the mean of " * bool(variable.law) + variable.name
    if not found.roots:
        yield caution(_no_value(found, what, target))
    elif len(found.roots) > 1:
        yield caution(f"Several values meet the target, since β rises and falls with {what}.")
    yield from _answers(found, variable, what, target)
    if variable.law:
        held = variable.sd / abs(variable.mean) if hold == "CoV" else variable.sd
        yield f"The {hold} of {variable.name} is held at {held:.4g}, and all else is as typed."
    rows = [(value, target, "Meets the target") for value in found.roots]
    rows += [(value, beta, "") for value, beta in found.tried.items() if abs(beta) < FARTHEST]
    scan = pd.DataFrame(sorted(rows), columns=[f"Value of {what}", "β", "Note"])
    yield download("Save β at each value tried", "target.xlsx", {"Target": scan})


def meet_target(
    typed: TypedProblem, solve_for: str, target: float, hold: str
) -> Generator[tuple[float, list[Any]], None, None]:
    if not solve_for:
        yield 1, ["Choose a constant or a mean to solve for."]
        return
    if abs(target) > _HIGHEST:
        raise InputError(f"The target β must lie between −{_HIGHEST} and {_HIGHEST}.")
    if not (variable := typed._variables.get(solve_for)):
        raise InputError(f"No formula uses {solve_for}, so it cannot change β.")
    same_cov = hold == "CoV" and bool(variable.law)
    if same_cov and not variable.mean:
        raise InputError(f"The mean of {solve_for} is zero, so it has no CoV. Hold its SD.")
    search = size(
        lambda value: typed._with_mean(solve_for, value, same_cov=same_cov).problem,
        variable.mean,
        target,
        sd=0 if same_cov else variable.sd,
    )
    try:
        while True:
            yield next(search), []
    except StopIteration as end:
        yield 1, list(_in_words(end.value, variable, target, hold))

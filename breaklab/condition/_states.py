"""A component's states and its inspections, checked and turned into arrays."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, IntArray
from breaklab._errors import CellError, InputError

Pairs = Iterable[Iterable[Any]] | pd.DataFrame
_OLDEST = 500  # years; anything over is a calendar year


def _pairs(kind: str, meaning: str, rows: Pairs) -> Iterator[tuple[int, Any, Any]]:
    if isinstance(rows, pd.DataFrame):
        rows = rows.to_numpy().tolist()
    elif isinstance(rows, Mapping):
        rows = rows.items()
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise InputError(f"The {kind.lower()}s must be a list of pairs {meaning}; got {rows!r}.")
    for number, row in enumerate(rows, start=1):
        cells = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else []
        if len(cells) != 2:
            raise InputError(f"{kind} {number} must be a pair {meaning}; got {row!r}.")
        yield number, cells[0], cells[1]


def _number(cell: Any) -> float:
    """NaN unless it is a number. Typed text may have a decimal comma, though not in 1,200."""
    if isinstance(cell, str):
        cell = re.sub(r",(?=\d{1,2}\s*$)", ".", cell)
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _shown(cell: Any) -> str:
    return (repr(cell) if cell.strip() else "nothing") if isinstance(cell, str) else str(cell)


def _span(low: int, high: int) -> str:
    return f"{low} to {high}" if low < high else str(low)


def _state(number: int, *ends: Any) -> tuple[int, int]:
    for column, end in zip(("Low", "High"), ends, strict=True):
        if not (0 <= _number(end) <= 100 and _number(end).is_integer()):
            cause = f"each end must be a whole number from 0 to 100; got {_shown(end)}."
            raise CellError(cause, "States", number, column, place=f"State {number}")
    low, high = (int(_number(end)) for end in ends)
    if low > high:
        cause = f"it runs from {low} down to {high}. Put its low end first."
        raise CellError(cause, "States", number, place=f"State {number}")
    return low, high


def _faults(states: list[tuple[int, int]]) -> list[str]:
    names = [f"{number} ({low} to {high})" for number, (low, high) in enumerate(states, start=1)]
    neighbours = [
        (f"States {first} and {second}", better, worse)
        for (first, better), (second, worse) in pairwise(zip(names, states, strict=True))
    ]
    # Gaps and overlaps mean nothing until the order is right.
    if swapped := [both for both, better, worse in neighbours if worse[0] > better[1]]:
        return [f"{both} are out of order." for both in swapped] + ["List the best state first."]
    faults = []
    if (top := max(high for _, high in states)) < 100:
        faults.append(f"State {names[0]} leaves a gap: no state holds {_span(top + 1, 100)}.")
    for both, (low, high), (next_low, next_high) in neighbours:
        if next_high >= low:
            shared = _span(max(low, next_low), min(high, next_high))
            faults.append(f"{both} overlap: both hold {shared}.")
        elif next_high < low - 1:
            faults.append(f"{both} leave a gap: neither holds {_span(next_high + 1, low - 1)}.")
    if (bottom := min(low for low, _ in states)) > 0:
        faults.append(f"State {names[-1]} leaves a gap: no state holds {_span(0, bottom - 1)}.")
    return faults


def checked_states(states: Pairs) -> IntArray:
    """Rows of (low, high), best first, that hold each whole index from 100 to 0 once."""
    listed = [_state(*row) for row in _pairs("State", "(low, high)", states)]
    if len(listed) < 2:
        raise InputError(f"A component needs at least two states; got {len(listed)}.")
    if faults := _faults(listed):
        raise InputError(" ".join(faults))
    return np.array(listed)


def checked_inspections(inspections: Pairs, states: int) -> tuple[FloatArray, IntArray]:
    """Ages in order, and the state found at each, counted from 0."""
    found: dict[float, tuple[int, int]] = {}
    for number, age, state in _pairs("Inspection", "(age, state)", inspections):
        years, grade = _number(age), _number(state)
        place = f"Inspection {number}"
        if not 0 <= years <= _OLDEST:
            cause = (
                f"the age must be the years since the component was new, from 0 to {_OLDEST}; "
                f"got {_shown(age)}."
            )
            raise CellError(cause, "Inspections", number, "Age (years)", place)
        if grade not in range(1, states + 1):
            cause = (
                f"the state must be its number in the list of states, from 1 (best) to {states}; "
                f"got {_shown(state)}."
            )
            raise CellError(cause, "Inspections", number, "State", place)
        earlier, other = found.setdefault(years, (number, int(grade)))
        if other != grade:
            raise InputError(
                f"Inspections {earlier} and {number} are both at age {years:g}, and find states "
                f"{other} and {grade:g}. Give the history of one component."
            )
    if not found:
        raise InputError("There are no inspections. Give each as an age and a state.")
    ages = sorted(found)
    return np.array(ages), np.array([found[age][1] - 1 for age in ages])

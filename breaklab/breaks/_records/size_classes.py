"""Pipes sorted into classes of length or of diameter."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from breaklab._checks import BoolArray, FloatArray, floats
from breaklab._errors import InputError
from breaklab.breaks._records.records import Records

LENGTH_EDGES = (50, 100, 200, 400)  # m
# Between the usual sizes, so that 150 mm and 6 inches fall in one class.
DIAMETER_EDGES = (125, 175, 225, 350)  # mm
_UNITS = {"length": "m", "diameter": "mm"}


def sizes(records: Records, size: str) -> FloatArray:
    """Each pipe's "length" or "diameter", and NaN where it is not known."""
    if not isinstance(records, Records):
        raise InputError(f"This needs Records, from read_records, not {type(records).__name__}.")
    if size not in records.pipes:
        return np.full(len(records.pipes), np.nan)
    values = records.pipes[size].to_numpy(float, na_value=np.nan)
    return np.where(values > 0, values, np.nan)


def size_classes(records: Records, size: str, edges: ArrayLike) -> dict[str, BoolArray]:
    """The pipes of each class, smallest first. A pipe on an edge goes in the class above.

    There are no classes if no pipe's size is known.
    """
    values, cuts, unit = sizes(records, size), floats(f"{size}_edges", edges), _UNITS[size]
    rising = cuts.ndim == 1 and cuts.size and (np.diff(cuts, prepend=0) > 0).all()
    if not (rising and np.isfinite(cuts).all()):
        raise InputError(
            f"{size}_edges must be a list of sizes in {unit}, above zero and each larger than the "
            f"last; got {edges!r}."
        )
    if np.isnan(values).all():
        return {}
    labels = [
        f"under {cuts[0]:.12g} {unit}",
        *(f"{low:.12g} to {high:.12g} {unit}" for low, high in pairwise(cuts)),
        f"{cuts[-1]:.12g} {unit} and over",
    ]
    bounds = zip(labels, pairwise([0, *cuts, np.inf]), strict=True)
    return {label: (low <= values) & (values < high) for label, (low, high) in bounds}


def empty_classes(classes: dict[str, BoolArray]) -> list[str]:
    """A sentence that names the classes with no pipe, if there are any."""
    empty = [label for label, inside in classes.items() if not inside.any()]
    return [f"These classes hold no pipe: {', '.join(empty)}."] if empty else []

"""What a record knows about each pipe."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import BoolArray, FloatArray, IntArray, floats, non_negative, same_length
from breaklab._errors import InputError

_FIELDS = ("start_age", "end_age", "breaks", "first_break_age")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Histories:
    """Pipes watched from `start_age` to `end_age` (years), and the breaks seen in between.

    `start_age` is 0 for a pipe laid during the record. `first_break_age` is the age at the first
    *recorded* break, and NaN where there is none. Select pipes as in numpy: `histories[mask]`.

    >>> Histories(start_age=[0, 21], end_age=[30, 41], breaks=[0, 2], first_break_age=[np.nan, 27])
    Histories(2 pipes, 2 breaks)
    """

    start_age: FloatArray
    end_age: FloatArray
    breaks: IntArray
    first_break_age: FloatArray

    def __init__(
        self,
        start_age: ArrayLike,
        end_age: ArrayLike,
        breaks: ArrayLike,
        first_break_age: ArrayLike,
    ) -> None:
        start, end, number, first = same_length(
            start_age=non_negative("start_age", start_age),
            end_age=non_negative("end_age", end_age),
            breaks=non_negative("breaks", breaks),
            first_break_age=floats("first_break_age", first_break_age),
        )
        broke = number > 0
        faults: dict[str, BoolArray] = {
            "end_age is before start_age": end < start,
            "breaks is not a whole number": number != np.round(number),
            "it has breaks but was watched for no time": broke & (end == start),
            "it has breaks but no first_break_age": broke & np.isnan(first),
            "it has no breaks, so first_break_age must be NaN": ~broke & ~np.isnan(first),
            "first_break_age must be greater than zero": first <= 0,
            "first_break_age is outside the watched ages": (first < start) | (first > end),
        }
        for fault, where in faults.items():
            if where.any():
                i = int(where.argmax())
                raise InputError(
                    f"Pipe at position {i}: {fault} (start_age {start[i]:g}, end_age {end[i]:g}, "
                    f"breaks {number[i]:g}, first_break_age {first[i]:g})."
                )
        for name, array in zip(_FIELDS, (start, end, number.astype(np.int64), first), strict=True):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @classmethod
    def from_breaks(
        cls, start_age: ArrayLike, end_age: ArrayLike, pipe: ArrayLike, age: ArrayLike
    ) -> Self:
        """Summarise a list of breaks, as a record of the watched ages would have seen them.

        `pipe` is the position of each break's pipe. Breaks outside its watched ages are not seen.

        >>> Histories.from_breaks([20], [40], pipe=[0, 0, 0], age=[12, 31, 25]).first_break_age
        array([25.])
        """
        start, end = watched_ages(start_age, end_age)
        index, ages = same_length(pipe=non_negative("pipe", pipe), age=non_negative("age", age))
        unknown = (index >= start.size) | (index != np.round(index))
        if unknown.any():
            raise InputError(f"pipe {index[unknown][0]:g} is not a position among {start.size}.")
        index = index.astype(np.int64)
        seen = (ages >= start[index]) & (ages <= end[index]) & (end > start)[index]
        first = np.full(start.size, np.nan)
        np.fmin.at(first, index[seen], ages[seen])
        return cls(start, end, np.bincount(index[seen], minlength=start.size), first)

    def __len__(self) -> int:
        return self.start_age.size

    def __getitem__(self, which: Any) -> Self:
        return type(self)(*(getattr(self, name)[which] for name in _FIELDS))

    def _any_watched_at(self, age: float) -> bool:
        return bool(((self.start_age <= age) & (age <= self.end_age)).any())

    def to_frame(self) -> pd.DataFrame:
        """One row per pipe."""
        return pd.DataFrame({name: getattr(self, name) for name in _FIELDS})

    def __repr__(self) -> str:
        return f"Histories({len(self):,} pipes, {self.breaks.sum():,} breaks)"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>" + self.to_frame().round(2).to_html(max_rows=8, na_rep="")


def watched_ages(start_age: ArrayLike, end_age: ArrayLike) -> tuple[FloatArray, FloatArray]:
    start, end = same_length(
        start_age=non_negative("start_age", start_age), end_age=non_negative("end_age", end_age)
    )
    if (end < start).any():
        i = int((end < start).argmax())
        raise InputError(
            f"Pipe at position {i}: end_age {end[i]:g} is before start_age {start[i]:g}."
        )
    return start, end

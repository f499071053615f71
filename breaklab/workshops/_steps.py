"""What a workshop is made of: steps, their cases, and what counts as the right answer."""

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from breaklab._checks import FloatArray

_MOST_SHOWN = 12


def in_figures(values: FloatArray) -> str:
    if values.ndim == 0:
        return f"{float(values):z.6g}"
    shown = [in_figures(np.asarray(value)) for value in values[:_MOST_SHOWN]]
    more = [f"… and {len(values) - _MOST_SHOWN:,} more"] * (len(values) > _MOST_SHOWN)
    return f"[{', '.join(shown + more)}]"


class Answer:
    """Numbers to be matched within `tolerance`, a share of each. A subclass may be less exact."""

    def __init__(self, values: Any, tolerance: float = 1e-6, floor: float = 0) -> None:
        self.values = np.asarray(values, dtype=float)
        self.tolerance, self.floor = tolerance, floor

    def admits(self, got: FloatArray) -> bool:
        return got.shape == self.values.shape and self._is_near(got)

    def _is_near(self, got: FloatArray) -> bool:
        return np.allclose(got, self.values, self.tolerance, self.floor, equal_nan=True)

    def describe(self, got: FloatArray) -> str:
        return in_figures(got)

    def __str__(self) -> str:
        return in_figures(self.values)


@dataclass(frozen=True)
class Case:
    """Arguments, with lists for sequences. Without `expected`, the step's `right` gives it.

    `written` has the Python for any argument, by name, whose `repr` would not do.
    """

    arguments: tuple[Any, ...]
    expected: Any = None
    written: Mapping[str, str] = field(default_factory=dict)

    def afresh(self) -> list[Any]:
        """The arguments, with any random generator back at its start."""
        return [
            copy.deepcopy(a) if isinstance(a, np.random.Generator) else a for a in self.arguments
        ]


@dataclass(frozen=True)
class Step:
    """One function for the student to write.

    `right` has the stub's arguments, and stands in for a faulty step while a later one is judged.
    `make_cases` gives the smallest first. Each of `slips` is a diagnosis, with the function that
    makes that slip. `pitfall` is the usual cause of a NaN or of an arithmetic error.
    """

    name: str
    returns: str
    right: Callable[..., Any]
    make_cases: Callable[[], Iterable[Case]]
    slips: Mapping[str, Callable[..., Any]]
    pitfall: str = ""
    tolerance: float = 1e-6
    floor: float = 1e-12  # a difference that is too small to count, even from zero

    @property
    def parameters(self) -> list[str]:
        found = inspect.signature(self.right).parameters.values()
        return [each.name for each in found if each.kind is not each.KEYWORD_ONLY]

    @cached_property
    def cases(self) -> list[tuple[Case, Answer]]:
        return [
            (case, self.answer(self.right(*case.arguments) if given is None else given))
            for case in self.make_cases()
            for given in [case.expected]
        ]

    def answer(self, value: Any) -> Answer:
        return value if isinstance(value, Answer) else Answer(value, self.tolerance, self.floor)

"""The values of one quantity at which a problem just meets a target β."""

import contextlib
import itertools
import math
from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from breaklab._errors import InputError
from breaklab.reliability._design_points.form import form
from breaklab.reliability._design_points.form_result import FirstOrder
from breaklab.reliability._design_points.surface import FARTHEST
from breaklab.reliability._problem import Problem

_FACTORS = (0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2, 3, 5, 10, 30, 100)
_SHIFTS = (-16, -8, -4, -2, -1, 1, 2, 4, 8, 16)  # standard deviations
_EXACT, _SAMPLED = 0.002, 0.04  # how nearly β must meet the target
_MOST_ROOTS = 6
Build = Callable[[float], Problem]


class Sizing(NamedTuple):
    """`roots` has the full search at each value that meets the target.

    `tried` has β at each value of the scan: ±`FARTHEST` where the search found no design point.
    """

    roots: dict[float, FirstOrder]
    tried: dict[float, float]


def index_of(found: FirstOrder) -> float:
    """A system's index is that of its Pf. Its nearest failure would flatter a series system."""
    return float(-special.ndtri(found.pf)) if found.modes else found.beta


class _Curve:
    """β against the value, by the textbook's one search, or by the full one."""

    def __init__(self, build: Build, target: float, *, full: bool) -> None:
        self._build, self._target, self._full = build, target, full
        self.found: dict[float, FirstOrder] = {}
        self._betas: dict[float, float] = {}

    def beta(self, value: float) -> float:
        """NaN where there is no such problem, as for a lognormal variable with a negative mean."""
        if value not in self._betas:
            self._betas[value] = math.nan
            with contextlib.suppress(InputError):
                self._betas[value] = self._search(value)
        return self._betas[value]

    def _search(self, value: float) -> float:
        problem = self._build(value)
        found = (
            form(problem) if self._full else form(problem, starts=1, checks=0, max_iterations=40)
        )
        self.found[value] = found
        if found.converged:
            return float(np.clip(index_of(found), -FARTHEST, FARTHEST))
        return math.copysign(FARTHEST, problem._margin(np.zeros((1, len(problem.names))))[0])

    def is_sampled(self, value: float) -> bool:
        return value in self.found and bool(self.found[value].modes)

    def tolerance(self, value: float) -> float:
        return _SAMPLED if self.is_sampled(value) else _EXACT

    def gap(self, value: float) -> float:
        return self.beta(value) - self._target

    def usable(self, values: Iterable[float]) -> list[float]:
        return sorted({value for value in values if not math.isnan(self.beta(value))})

    def turning_point(self, values: list[float]) -> list[float]:
        """β may reach the target and turn back between two values of the scan."""
        gaps = [self.gap(value) for value in values]
        if not gaps or min(gaps) <= 0 <= max(gaps):
            return []
        best = int(np.abs(gaps).argmin())
        if best in (0, len(values) - 1):
            return []
        sign, (low, _, high) = math.copysign(1, gaps[best]), values[best - 1 : best + 2]
        turn = optimize.minimize_scalar(
            lambda value: np.nan_to_num(sign * self.gap(value), nan=2 * FARTHEST),
            bounds=(low, high),
            options={"xatol": 1e-3 * (high - low), "maxiter": 12},
        )
        return [float(turn.x)]

    def crossings(self, values: list[float]) -> list[float]:
        """Where β passes the target, smoothly or by a jump."""

        def miss(value: float) -> float:
            gap = float(np.nan_to_num(self.gap(value), nan=FARTHEST))
            return 0 if abs(gap) < (3e-3 if self.is_sampled(value) else 1e-6) else gap

        pairs = [(a, b) for a, b in itertools.pairwise(values) if miss(a) * miss(b) < 0]
        between = (
            optimize.brentq(miss, a, b, xtol=1e-7 * (b - a), maxiter=30, disp=False)
            for a, b in pairs[:_MOST_ROOTS]
        )
        found = sorted([*(value for value in values if not miss(value)), *between])
        return [self.rounded(value) for value in found[:_MOST_ROOTS]]

    def rounded(self, value: float) -> float:
        """To the fewest figures that leave β as it is, so that what is shown can be typed in."""
        fewest = 3 if self.is_sampled(value) else 4
        for short in (float(f"{value:.{digits}g}") for digits in range(fewest, 13)):
            if abs(self.beta(short) - self.beta(value)) <= self.tolerance(value) / 4:
                return short
        return value


def _scan(
    curve: _Curve, start: float, sd: float
) -> Generator[float, None, tuple[list[float], list[float]]]:
    """The values tried, and the crossings. The other sign is tried only if this one has none."""
    near = [(start or sd or 1) * factor for factor in _FACTORS]
    opposite = [-value for value in near]
    near += [start + sd * shift for shift in _SHIFTS if sd and abs(start) < 3 * sd]
    values: list[float] = []
    for more in (near, opposite) if start else ([0, *near, *opposite],):
        for done, value in enumerate(more):
            yield done / len(more)
            curve.beta(value)
        values = curve.usable([*values, *more])
        values = curve.usable([*values, *curve.turning_point(values)])
        if crossings := curve.crossings(values):
            break
    return values, crossings


def size(
    build: Build, start: float, target: float, sd: float = 0
) -> Generator[float, None, Sizing]:
    """Scans from a hundredth to a hundred times `start`, and yields the share done.

    `build(value)` makes the problem. `sd` is the spread of a variable whose mean is shifted, so
    that a mean near zero is tried on both sides of it. The scan uses the textbook's single search,
    and is done again with the full one if that does not confirm every answer.
    """
    quick, full = _Curve(build, target, full=False), _Curve(build, target, full=True)
    for curve in (quick, full):
        values, crossings = yield from _scan(curve, start, sd)
        met = [value for value in crossings if abs(full.gap(value)) <= full.tolerance(value)]
        # With no crossing to confirm, the two searches must agree where β comes nearest.
        nearest = [] if crossings else sorted(values, key=lambda value: abs(curve.gap(value)))[:1]
        agree = all(abs(full.beta(v) - curve.beta(v)) <= full.tolerance(v) for v in nearest)
        if agree and met == crossings:
            break
    return Sizing({v: full.found[v] for v in met}, {v: curve.beta(v) for v in values})

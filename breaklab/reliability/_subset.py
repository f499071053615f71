"""Subset simulation: a small probability as a product of larger ones."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import BoolArray, FloatArray, IntArray, Seed, count, generator
from breaklab.reliability._mixture import Margin
from breaklab.reliability._monte_carlo import Estimate, estimate_pf, not_finite
from breaklab.reliability._problem import Problem
from breaklab.reliability._surface import FARTHEST

_CHAIN = 10  # a level keeps one draw in this many, and each grows back into as many
_MOST_LEVELS = 30
_SCOUTS, _WIDEST = 3, 6.0  # scouts for each plain draw at the start, and their greatest spread
_FEWEST_FAMILIES = 5


class _Draws(NamedTuple):
    """g was taken at u, spread by _WIDEST ** width. A width of 0 or less leaves the draw plain."""

    u: FloatArray
    width: FloatArray
    g: FloatArray
    family: IntArray  # the first-level draw from which this one descends

    def rows(self, chosen: BoolArray | IntArray) -> "_Draws":
        return _Draws(self.u[chosen], self.width[chosen], self.g[chosen], self.family[chosen])

    def within(self, limit: float, widest: float) -> BoolArray:
        """A level holds the plain draws with g up to a limit, and the narrower failing scouts."""
        return np.where(self.width <= 0, self.g <= limit, (self.g <= 0) & (self.width <= widest))


def _next_limit(values: FloatArray, keep: int, last: float) -> float:
    """What leaves `keep` of the values. Where they tie at the last limit, it steps off the tie."""
    lower = np.sort(values[values < last])
    return max(float(lower[:keep][-1]), 0) if lower.size else last


def _estimate(failed: IntArray, scale: float, first_level: int) -> tuple[list[float], float]:
    """Pf and its interval from the failures' families, and how many equal families they are worth.

    Chains are correlated within a level and between levels, but families are as good as
    independent, so the scatter of their sizes carries all of that.
    """
    if not failed.size:
        return [0, 0, min(3.7 * _CHAIN * scale, 1)], 0  # as if each chain were one draw
    shares = np.unique(failed, return_counts=True)[1] / failed.size
    pf, squares = scale * failed.size, float(shares @ shares)
    freedom = max(squares**2 / (shares**4).sum(), 1 / squares / 2, 2)
    factor = math.exp(special.stdtrit(freedom, 0.975) * math.sqrt(squares - 1 / first_level))
    return [pf, pf / factor, min(pf * factor, 1)], 1 / squares


class Climb:
    """One run, level by level. `undefined` is a plain draw at which g was not finite."""

    def __init__(self, margin: Margin, size: int, scouts: bool, rng: np.random.Generator) -> None:
        self._margin, self._size, self._rng = margin, size, rng
        self._scouts, self._stride, self._evaluations = _SCOUTS * scouts, 0.6, 0
        self.undefined: FloatArray | None = None

    def run(self, samples: int) -> Estimate:
        draws, keep = self._first_level(samples), samples // _CHAIN
        if np.count_nonzero(failed := draws.g[:samples] <= 0) >= keep:
            return estimate_pf(failed)
        first_level, scale = len(draws.g), 1 / samples  # the probability that one draw stands for
        limit, widest, history = math.inf, 1.0, []
        while True:
            plain = draws.width <= 0
            failures = draws.family[plain & (draws.g <= 0)]
            band, families = _estimate(failures, scale, first_level)
            history.append([self._evaluations, *band])
            last, limit = limit, _next_limit(draws.g[plain], keep, limit)
            widths = draws.width[~plain & (draws.g <= 0)]
            stuck = limit == last and not (widths < widest).any()
            if failures.size >= keep or stuck or len(history) == _MOST_LEVELS:
                break
            if widths.size > keep or limit == last:
                widest = _next_limit(widths, keep, widest)
            seeds = draws.rows(draws.within(limit, widest))
            length = min(max(round(2 * samples / len(seeds.g)), 2), 3 * _CHAIN)
            length = length if self._scouts else max(length // 2, 2)
            draws, scale = self._grow(seeds, length, limit, widest), scale / length
        pf, low, high = band
        return Estimate(
            pf=pf,
            interval=(low, high),
            samples=self._evaluations,
            failures=failures.size,
            evaluations=self._evaluations,
            history=pd.DataFrame(history, columns=["samples", "pf", "low", "high"]),
            warnings=(*_doubts(families, high),),
        )

    def _evaluate(self, u: FloatArray, width: FloatArray, family: IntArray) -> _Draws:
        spread = _WIDEST ** np.maximum(width, 0)
        g = self._margin((spread[:, None] * u).clip(-FARTHEST, FARTHEST))
        self._evaluations += len(g)
        if (lost := ~np.isfinite(g) & (width <= 0)).any() and self.undefined is None:
            self.undefined = u[lost][0]
        return _Draws(u, width, np.where(np.isfinite(g), g, np.inf), family)

    def _first_level(self, samples: int) -> _Draws:
        batches = []
        for batch in range(1 + self._scouts):
            u, family = self._rng.standard_normal((samples, self._size)), np.arange(samples)
            width = self._rng.uniform(size=samples) if batch else np.zeros(samples)
            batches.append(self._evaluate(u, width, batch * samples + family))
        return _Draws(*map(np.concatenate, zip(*batches, strict=True)))

    def _grow(self, now: _Draws, length: int, limit: float, widest: float) -> _Draws:
        """A Markov chain from each seed, which keeps the normal law and never leaves the level."""
        chain, rows, rng = [now], len(now.g), self._rng
        for _ in range(length - 1):
            # Some draws try another width, by which a scout can turn into a plain draw.
            turns = rng.uniform(size=rows) < 0.1 * self._scouts
            width = np.where(turns, rng.uniform(-1 / _SCOUTS, widest, rows), now.width)
            stride = np.minimum(self._stride * rng.uniform(0.4, 1.6, (rows, 1)), 1)
            stride[turns] /= 3
            u = np.sqrt(1 - stride**2) * now.u + stride * rng.standard_normal(now.u.shape)
            tried = self._evaluate(u, width, now.family)
            moves = tried.within(limit, widest)
            now = _Draws(
                np.where(moves[:, None], u, now.u),
                np.where(moves, width, now.width),
                np.where(moves, tried.g, now.g),
                now.family,
            )
            chain.append(now)
            self._stride = min(self._stride * math.exp(moves.mean() - 0.4), 1)
        return _Draws(*map(np.concatenate, zip(*chain, strict=True)))


def _doubts(families: float, bound: float) -> list[str]:
    if not families:
        return [
            f"No draw failed, however far the levels led, so Pf is probably below {bound:.3g}. "
            "Check g's sign (failure is g ≤ 0), its units and the bounds of the distributions."
        ]
    if families < _FEWEST_FAMILIES:
        return [
            f"The failures descend from only about {families:.0f} of the first draws, so Pf and its "
            "interval are rough. Take more samples, or write g with series and parallel."
        ]
    return []


def subset_simulation(problem: Problem, seed: Seed = 0, *, samples: int | None = None) -> Estimate:
    """Pf = P(g ≤ b₁) P(g ≤ b₂ | g ≤ b₁) ... P(g ≤ 0 | g ≤ bₘ), with a 95 % interval.

    Au and Beck's method (2001), for a Pf down to about 1e-25 in any number of variables. It needs
    no design point. Each level keeps the tenth of its `samples` with the least g, and Markov chains
    grow these back. `samples` is 10,000, or 1,000 if g takes only numbers. `history` has a row for
    each level.

    g's values can lead away from a mode in larger units. So if g takes arrays, each level also has
    scouts: draws with a widened spread, kept only if they fail, and narrowed until they are plain.

    >>> from breaklab.reliability import normal
    >>> loads = {f"x{i}": normal(0, 1) for i in range(25)}
    >>> round(subset_simulation(Problem(lambda **x: 25 - sum(x.values()), loads)).beta, 1)
    5.0
    """
    cheap = problem._limit_state.takes_arrays
    samples = (
        (10_000 if cheap else 1000) if samples is None else count("samples", samples, least=100)
    )
    climb = Climb(problem._margin, len(problem.names), cheap, generator(seed))
    found = climb.run(samples)
    if climb.undefined is not None:
        raise not_finite(problem, climb.undefined)
    if cheap or len(found.history) > _MOST_LEVELS:
        return found
    skipped = (
        "g takes only numbers, so the wide draws that look for a hidden way to fail were skipped. "
        "To have them, write g for arrays: np.minimum and np.where in place of min and if."
    )
    return replace(found, warnings=(*found.warnings, skipped))

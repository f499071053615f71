"""Subset simulation: a small probability as a product of larger ones."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import IntArray, Seed, count, generator
from breaklab.reliability._design_points.form_warnings import skipped
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.monte_carlo import Estimate, estimate_pf, not_finite
from breaklab.reliability._sampling.subset_levels import CHAIN, Level, Sampler

_MOST_LEVELS = 30
_FEWEST_FAMILIES = 5


def _estimate(failed: IntArray, scale: float, first_level: int) -> tuple[list[float], float]:
    """Pf and its interval from the failures' families, and how many equal families they are worth.

    Chains are correlated within a level and between levels, but families are as good as
    independent, so the scatter of their sizes carries all of that. A low run is one that lacks a
    large family, so the upper limit allows for one more like the largest.
    """
    if not failed.size:
        return [0.0, 0.0, min(3.7 * CHAIN * scale, 1)], 0  # as if each chain were one draw
    shares = np.unique(failed, return_counts=True)[1] / failed.size
    pf, squares = scale * failed.size, float(shares @ shares)
    freedom = max(squares**2 / (shares**4).sum(), 1 / squares / 2, 2)
    factor = math.exp(special.stdtrit(freedom, 0.975) * math.sqrt(squares - 1 / first_level))
    return [pf, pf / factor, min(pf * factor * (1 + float(shares.max())), 1)], 1 / squares


def _doubts(families: float, bound: float) -> list[str]:
    if not families:
        return [
            f"No draw failed, however far the levels led, so Pf is probably below {bound:.3g}. "
            "Check g's sign (failure is g ≤ 0), its units and the bounds of the distributions."
        ]
    if families < _FEWEST_FAMILIES:
        return [
            f"The failures descend from only about {families:.0f} of the first draws, so Pf and "
            "its interval are rough. Take more samples, or write g with series and parallel."
        ]
    return []


def by_levels(sampler: Sampler, samples: int) -> Estimate:
    draws, keep = sampler.first_level(samples), samples // CHAIN
    if np.count_nonzero(failed := draws.g[:samples] <= 0) >= keep:
        return replace(estimate_pf(failed), evaluations=sampler.evaluations)
    first_level, scale = len(draws.g), 1 / samples  # the probability that one draw stands for
    level, history = Level.holding(draws), []
    while True:
        failures = draws.family[draws.plain & (draws.g <= 0)]
        band, families = _estimate(failures, scale, first_level)
        history.append([sampler.evaluations, *band])
        last, level = level, level.narrowed(draws, keep)
        if failures.size >= keep or level == last or len(history) == _MOST_LEVELS:
            break
        seeds = draws.rows(level.holds(draws))
        wanted = min(samples / max(seeds.plain.sum(), 1), 4 * samples / len(seeds.g))
        length = min(max(round(wanted), 2), 3 * CHAIN)
        draws, scale = sampler.grow(seeds, length, level), scale / length
    pf, low, high = band
    return Estimate(
        pf=pf,
        interval=(low, high),
        samples=sampler.evaluations,
        failures=failures.size,
        evaluations=sampler.evaluations,
        history=pd.DataFrame(history, columns=["samples", "pf", "low", "high"]),
        warnings=(*_doubts(families, high),),
    )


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
    >>> low, high = subset_simulation(Problem(lambda **x: 25 - sum(x.values()), loads)).interval
    >>> low < 2.87e-7 < high < 2 * 2.87e-7
    True
    """
    cheap = problem._limit_state.takes_arrays
    samples = (
        (10_000 if cheap else 1000) if samples is None else count("samples", samples, least=100)
    )
    sampler = Sampler(problem._margin, len(problem.names), cheap, generator(seed))
    found = by_levels(sampler, samples)
    if sampler.undefined is not None:
        raise not_finite(problem, sampler.undefined)
    note = skipped("the wide draws that look for a hidden way to fail")
    return found if cheap else replace(found, warnings=(*found.warnings, note))

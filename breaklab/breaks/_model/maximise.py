"""Newton's method on many likelihoods at once, which scipy's optimisers cannot do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.breaks._model.likelihood import CACHED_TERMS, Terms, evaluate

# A maximum outside these bounds on (λ1, p, λ2) describes no real pipes.
LOWER = np.log([1e-6, 0.05, 1e-6])
UPPER = np.log([10.0, 20.0, 10.0])

# Less curvature than this in ln θ is a flat ridge, whatever the rounding errors say.
FLAT = 1e-5
_MAX_STEPS = 300


@dataclass(frozen=True)
class Summit:
    """Where each climb ended. The first axis is the data set."""

    theta: FloatArray
    log_likelihood: FloatArray
    information: FloatArray
    converged: BoolArray

    @property
    def at_bound(self) -> BoolArray:
        return (self.theta <= LOWER + 1e-6) | (self.theta >= UPPER - 1e-6)

    @property
    def identified(self) -> BoolArray:
        curved = np.linalg.eigvalsh(self.information)[:, 0] > FLAT
        identified: BoolArray = self.converged & curved & ~self.at_bound.any(axis=1)
        return identified

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def take(self, rows: IntArray) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def best(self, sets: int = 1) -> Self:
        """Each data set's highest climb, from the result of `search`."""
        start = self.log_likelihood.reshape(-1, sets).argmax(axis=0)
        return self.take(start * sets + np.arange(sets))


def _newton_step(
    score: FloatArray, information: FloatArray, free: BoolArray
) -> tuple[FloatArray, BoolArray]:
    """An uphill step in the free parameters, and whether the surface is concave in them."""
    both_free = free[:, :, None] & free[:, None, :]
    curvature, axes = np.linalg.eigh(np.where(both_free, information, np.eye(3)))
    along = np.einsum("sij,si->sj", axes, score * free) / np.maximum(np.abs(curvature), 1e-12)
    return np.einsum("sij,sj->si", axes, along) * free, curvature[:, 0] > 0


def climb(
    terms: Terms,
    start: FloatArray,
    lower: FloatArray = LOWER,
    upper: FloatArray = UPPER,
    last_step: float = 1e-3,
    surface: Callable[[Terms, FloatArray], tuple[FloatArray, FloatArray, FloatArray]] = evaluate,
) -> Summit:
    """Climb from each row of `start` to a local maximum. Equal bounds hold a parameter fixed.

    Convergence is quadratic, so a step under `last_step` is taken unseen, and lands within about
    its square. A data set's path does not depend on which others share the call. `surface` is
    `evaluate`, or the same in other coordinates.
    """
    sets = len(start)
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    theta = np.clip(start, lower, upper)
    height, score, information = surface(terms, theta)
    reach, converged = np.ones(sets), np.zeros(sets, dtype=bool)
    live = np.arange(sets)

    for _ in range(_MAX_STEPS):
        at, slope, low, high = theta[live], score[live], lower[live], upper[live]
        free = ~(((at <= low) & (slope <= 0)) | ((at >= high) & (slope >= 0)))
        step, concave = _newton_step(slope, information[live], free)
        outward = ((at <= low) & (step < 0)) | ((at >= high) & (step > 0))
        if outward.any():
            step, concave = _newton_step(slope, information[live], free & ~outward)
        size, gain = np.abs(step).max(axis=1), (step * slope).sum(axis=1) / 2

        arrived = concave & (size < last_step) & (gain < 5 * last_step)
        theta[live[arrived]] = np.clip(at + step, low, high)[arrived]
        height[live[arrived]] += gain[arrived]
        done = arrived | (gain < 1e-10) | (reach[live] < 1e-9)
        converged[live[done]] = (arrived | (gain < 1e-3))[done]
        if done.all():
            break
        if done.any():
            terms, live, step, size = terms.select(~done), live[~done], step[~done], size[~done]

        taken = np.minimum(size, reach[live])
        trial = np.clip(theta[live] + step * (taken / size)[:, None], lower[live], upper[live])
        there = surface(terms, trial)
        better = there[0] > height[live]
        reach[live] = np.where(better, np.maximum(reach[live], 2 * taken), taken / 4)
        moved = live[better]
        theta[moved] = trial[better]
        height[moved], score[moved], information[moved] = (part[better] for part in there)
    return Summit(theta, height, information, converged)


def search(terms: Terms) -> Summit:
    """Climb from starts far apart, since a sum of two histories can have several peaks.

    The result has every data set's climb from the first start, then from the second, and so on.
    """
    typical_age = terms.total(terms.weight * terms.log_event) / terms.total(terms.weight)
    repeats = terms.breaks - terms.total(terms.weight * terms.broke)
    lambda2 = np.log((repeats + 0.5) / (terms.years_after + 5))
    starts = [
        np.stack([np.log(hazard) / p - typical_age, np.full_like(lambda2, np.log(p)), lambda2], 1)
        for hazard in (0.05, 1.0)  # cumulative, at the typical age
        for p in (0.5, 1.5, 5.0)
    ]
    if terms.weight.size * len(starts) <= CACHED_TERMS:
        return climb(Terms.join([terms] * len(starts)), np.concatenate(starts))
    return Summit.join([climb(terms, start) for start in starts])

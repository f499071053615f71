"""The nested levels of subset simulation, and the chains that fill them.

Plain draws follow g downwards, as in the textbook. But g's values can lead away from a mode in
larger units, so there are also scouts: draws with a widened spread, kept only if they fail, and
narrowed level by level until they are plain. The spread is just one more random variable, and only
plain failures are counted, so scouts bias nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.reliability._design_points.surface import FARTHEST, Margin
from breaklab.reliability._sampling.markov_chains import Stride

CHAIN = 10  # a level keeps one draw in this many, and each grows back into as many
_SCOUTS, _WIDEST = 3, 6.0  # scouts for each plain draw at the start, and their greatest spread
_EXTRA_STEPS = 3


def _spread(width: FloatArray) -> FloatArray:
    return np.exp(math.log(_WIDEST) * np.maximum(width, 0))


class Draws(NamedTuple):
    """g was taken at u × spread. Widths are uniform from -1/3 to 1; only those above 0 widen."""

    u: FloatArray
    width: FloatArray
    g: FloatArray
    family: IntArray  # the first-level draw from which this one descends

    @property
    def plain(self) -> BoolArray:
        return self.width <= 0

    def rows(self, chosen: BoolArray) -> "Draws":
        return Draws(self.u[chosen], self.width[chosen], self.g[chosen], self.family[chosen])


def _lowered(limit: float, values: FloatArray, keep: int) -> float:
    """What leaves `keep` of the values. Where they tie at the limit, it steps off the tie."""
    lower = np.sort(values[values < limit])
    return max(float(lower[:keep][-1]), 0) if lower.size else limit


class Level(NamedTuple):
    """Plain draws with g up to `limit`, and failing scouts up to a width.

    Scouts with g under `depth` have a limit of their own, or the others would crowd them out. A
    mode that hides by its larger units is among these.
    """

    limit: float
    depth: float
    widest: float
    widest_deep: float

    @staticmethod
    def holding(draws: Draws) -> "Level":
        deepest = np.sort(draws.g[~draws.plain & (draws.g <= 0)])[: 1 + len(draws.g) // 400]
        return Level(math.inf, float(deepest[-1]) if deepest.size else -math.inf, 1, 1)

    def widest_for(self, draws: Draws) -> FloatArray:
        return np.where(draws.g < self.depth, self.widest_deep, self.widest)

    def holds(self, draws: Draws) -> BoolArray:
        scouting = (draws.g <= 0) & (draws.width <= self.widest_for(draws))
        return np.where(draws.plain, draws.g <= self.limit, scouting)

    def narrowed(self, draws: Draws, keep: int) -> "Level":
        limit = _lowered(self.limit, draws.g[draws.plain], keep)
        scouts = draws.rows(~draws.plain & (draws.g <= 0))
        deep, widths = scouts.g < self.depth, []
        for widest, own in (self.widest, ~deep), (self.widest_deep, deep):
            must = own.sum() > keep or limit == self.limit
            widths.append(_lowered(widest, scouts.width[own], keep) if must else widest)
        return Level(limit, self.depth, *widths)


class Sampler:
    """`undefined` is a plain draw at which g was not finite. Such a draw joins no level."""

    def __init__(self, margin: Margin, size: int, scouts: bool, rng: np.random.Generator) -> None:
        self._margin, self._size, self._scouts, self._rng = margin, size, scouts, rng
        self._strides = [Stride(0.6), Stride(0.6), Stride(0.6), Stride(0.2)]
        self.evaluations = 0
        self.undefined: FloatArray | None = None

    def first_level(self, samples: int) -> Draws:
        batches = []
        for batch in range(1 + _SCOUTS * self._scouts):
            u, family = self._rng.standard_normal((samples, self._size)), np.arange(samples)
            width = self._rng.uniform(size=samples) if batch else np.zeros(samples)
            batches.append(self._evaluate(u, width, batch * samples + family))
        return Draws(*map(np.concatenate, zip(*batches, strict=True)))

    def grow(self, seeds: Draws, length: int, level: Level) -> Draws:
        """A Markov chain from each seed, which keeps the normal law and never leaves the level."""
        chain = [seeds]
        for _ in range(length - 1):
            now = self._step(chain[-1], level)
            # Deep draws may be shut in a corner, where a chain mixes slowly: they take more steps.
            if (chosen := now.g < level.depth).any():
                deep = now.rows(chosen)
                for _ in range(_EXTRA_STEPS):
                    deep = self._step(deep, level, below=level.depth)
                now.u[chosen], now.width[chosen], now.g[chosen] = deep.u, deep.width, deep.g
            chain.append(now)
        return Draws(*map(np.concatenate, zip(*chain, strict=True)))

    def _evaluate(self, u: FloatArray, width: FloatArray, family: IntArray) -> Draws:
        g = self._margin((_spread(width)[:, None] * u).clip(-FARTHEST, FARTHEST))
        self.evaluations += len(g)
        if (lost := ~np.isfinite(g) & (width <= 0)).any() and self.undefined is None:
            self.undefined = u[lost][0]
        return Draws(u, width, np.where(np.isfinite(g), g, np.inf), family)

    def _step(self, now: Draws, level: Level, below: float = math.inf) -> Draws:
        turns = (self._rng.uniform(size=len(now.g)) < 0.1) & self._scouts  # these try a new width
        other = self._rng.uniform(-1 / _SCOUTS, max(level.widest, level.widest_deep), len(now.g))
        # A step that changed its kind of stride could not be undone, so kinds go by width alone.
        narrow = now.width <= min(level.widest, level.widest_deep)
        kinds, u = np.select([turns, now.plain, narrow], [3, 0, 1], 2), now.u.copy()
        for kind, stride in enumerate(self._strides):
            u[kinds == kind] = stride.propose(u[kinds == kind], self._rng)
        tried = self._evaluate(u, np.where(turns, other, now.width), now.family)
        moves = level.holds(tried) & (tried.g < below)
        for kind, stride in enumerate(self._strides[:3]):
            stride.learn(moves[kinds == kind])
        width, g = np.where(moves, tried.width, now.width), np.where(moves, tried.g, now.g)
        moved = Draws(np.where(moves[:, None], u, now.u), width, g, now.family)
        return self._respread(moved, level) if self._scouts else moved

    def _respread(self, draws: Draws, level: Level) -> Draws:
        """A failure could have come from another width: Metropolis steps, at no evaluation."""
        width, first, widest = draws.width, _spread(draws.width), level.widest_for(draws)
        squared = (draws.u**2).sum(axis=1) * first**2

        def log_density(spread: FloatArray) -> FloatArray:
            return np.asarray(-self._size * np.log(spread) - squared / (2 * spread**2))

        for _ in range(2):
            other = self._rng.uniform(-1 / _SCOUTS, widest)
            loss = log_density(_spread(width)) - log_density(_spread(other))
            moves = (draws.g <= 0) & (loss < self._rng.exponential(size=len(width)))
            width = np.where(moves, other, width)
        return draws._replace(u=draws.u * (first / _spread(width))[:, None], width=width)

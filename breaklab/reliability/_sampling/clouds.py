"""Normal clouds in standard space, and how to fit them to a region."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.reliability._design_points.surface import length
from breaklab.reliability._sampling.markov_chains import Stride

_STEPS = 120


class Clouds(NamedTuple):
    """A cloud is round, unless it has a shape: a symmetric matrix that squeezes or stretches it."""

    centres: FloatArray
    sds: FloatArray
    shares: FloatArray
    shapes: tuple[FloatArray | None, ...]

    def draw(self, rows: int, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
        """Points, and the cloud that each came from."""
        noise = rng.standard_normal((rows, self.centres.shape[1] + 1))
        cloud = np.searchsorted(np.cumsum(self.shares)[:-1], special.ndtr(noise[:, 0]))
        offsets = self.sds[cloud, None] * noise[:, 1:]
        for i, shape in enumerate(self.shapes):
            if shape is not None:
                offsets[cloud == i] @= shape
        return self.centres[cloud] + offsets, cloud

    def log_heights(self, u: FloatArray) -> FloatArray:
        """Each cloud's share times its density, but for a constant: a row for each cloud."""
        apart = (u**2).sum(axis=1) - 2 * self.centres @ u.T + (self.centres**2).sum(axis=1)[:, None]
        peaks = np.log(self.shares) - u.shape[1] * np.log(self.sds)
        for i, shape in enumerate(self.shapes):
            if shape is not None:
                apart[i] = (((u - self.centres[i]) @ np.linalg.inv(shape)) ** 2).sum(axis=1)
                peaks[i] -= np.linalg.slogdet(shape)[1]
        return np.asarray(peaks[:, None] - apart / (2 * self.sds[:, None] ** 2))

    def refitted(self, u: FloatArray, weights: FloatArray) -> "Clouds":
        """Each cloud moves to the weighted points that it best explains: one step of EM."""
        owned = weights * special.softmax(self.log_heights(u), axis=0) + 1e-100
        totals, size = owned.sum(axis=1), u.shape[1]
        owned /= totals[:, None]
        means, noise = owned @ u, size * (owned**2).sum(axis=1)
        move = means - self.centres
        # Among many variables a mean is mostly noise, so only what exceeds that is believed.
        believed = np.maximum(1 - noise / ((move**2).sum(axis=1) + 1e-12), 0)
        variances = (owned @ (u**2).sum(axis=1) - (means**2).sum(axis=1)) / size
        free = (totals > 1e-6 * totals.sum()) & [shape is None for shape in self.shapes]
        return self._replace(
            centres=self.centres + (free * believed)[:, None] * move,
            sds=np.where(free, np.sqrt(np.maximum(variances, 1)), self.sds),
            shares=0.9 * totals / totals.sum() + 0.1 / len(totals),
        )


def joined(*parts: tuple[float, Clouds]) -> Clouds:
    """Several sets of clouds as one, each with its share."""
    return Clouds(
        np.vstack([clouds.centres for _, clouds in parts]),
        np.concatenate([clouds.sds for _, clouds in parts]),
        np.concatenate([share * clouds.shares for share, clouds in parts]),
        tuple(shape for _, clouds in parts for shape in clouds.shapes),
    )


def on_origin(size: int, *sds: float) -> Clouds:
    number = len(sds)
    shares = np.full(number, 1 / number)
    return Clouds(np.zeros((number, size)), np.array(sds), shares, (None,) * number)


def on_points(centres: FloatArray, sd: float) -> Clouds:
    # The root of each point's probability, and a floor, since FORM may misjudge any of them.
    shares = special.softmax(special.log_ndtr(-np.linalg.norm(centres, axis=1)) / 2)
    number = len(centres)
    return Clouds(centres, np.full(number, sd), 0.85 * shares + 0.15 / number, (None,) * number)


def stretched_over(u: FloatArray, weights: FloatArray) -> Clouds:
    """One cloud on the weighted points, longer wherever they spread by more than chance."""
    shares = weights / weights.sum()
    apart = u - (centre := shares @ u)
    variances, axes = np.linalg.eigh(apart.T * shares @ apart)
    by_chance = (1 + math.sqrt(u.shape[1] * shares @ shares)) ** 2  # Marchenko and Pastur's edge
    sds = np.sqrt(np.where(variances > by_chance, variances, 1))
    return Clouds(centre[None], np.ones(1), np.ones(1), ((axes * sds) @ axes.T,))


def in_corner(
    inside: Callable[[FloatArray], BoolArray],
    tip: FloatArray,
    chains: int,
    rng: np.random.Generator,
) -> Clouds:
    """A round cloud on a corner of k faces has one draw in 2ᵏ inside. So walk in, and fit one."""
    # From the very tip nearly every step leads out.
    depths = np.array([min(math.sqrt(tip.size) / 2, 2.5), 1, 0.3, 0.1, 0.001])
    starts = np.outer(1 + depths / max(length(tip), 1e-3), tip)
    u, stride, visited = np.tile(starts[inside(starts).argmax()], (chains, 1)), Stride(0.2), []
    for _ in range(_STEPS):
        tried = stride.propose(u, rng)
        stride.learn(moves := inside(tried))
        u = np.where(moves[:, None], tried, u)
        # Between many faces those steps are short, but one variable can still be drawn afresh.
        tried = u.copy()
        tried[np.arange(chains), rng.integers(tip.size, size=chains)] = rng.standard_normal(chains)
        visited.append(u := np.where(inside(tried)[:, None], tried, u))
    later = np.vstack(visited[_STEPS // 2 :])
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(later.T)))
    sds = np.sqrt(np.clip(1.8 * variances, 1e-4, 1))  # too narrow a cloud would give wild weights
    return Clouds(later.mean(axis=0)[None], np.ones(1), np.ones(1), ((axes * sds) @ axes.T,))

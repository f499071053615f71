"""Where importance sampling draws: round normal clouds in standard space."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from breaklab._checks import FloatArray, IntArray
from breaklab.reliability._surface import FARTHEST, Search

Margin = Callable[[FloatArray], FloatArray]  # g at rows of standard space
UNMOVED = 0.05  # share of draws left at the origin, so that no weight exceeds 1 / 0.05
_WIDE = 0.15  # share drawn widely about the origin, for whatever the search missed
_AIMED = 1 - UNMOVED - _WIDE
_MOST_FITS = 5


class Clouds(NamedTuple):
    centres: FloatArray
    sds: FloatArray
    shares: FloatArray

    def log_heights(self, u: FloatArray) -> FloatArray:
        """Each cloud's share times its density, but for a constant: a row for each cloud."""
        apart = (u**2).sum(axis=1) - 2 * self.centres @ u.T + (self.centres**2).sum(axis=1)[:, None]
        peaks = np.log(self.shares) - u.shape[1] * np.log(self.sds)
        return np.asarray(peaks[:, None] - apart / (2 * self.sds[:, None] ** 2))


def _joined(*parts: tuple[float, Clouds]) -> Clouds:
    scaled = [clouds._replace(shares=share * clouds.shares) for share, clouds in parts]
    return Clouds(*map(np.concatenate, zip(*scaled, strict=True)))


def _at_origin(size: int, sds: FloatArray) -> Clouds:
    return Clouds(np.zeros((len(sds), size)), sds, np.full(len(sds), 1 / len(sds)))


def _on(centres: FloatArray, sd: float) -> Clouds:
    # The root of each point's probability, and a floor, since FORM may misjudge any of them.
    shares = special.softmax(special.log_ndtr(-np.linalg.norm(centres, axis=1)) / 2)
    return Clouds(centres, np.full(len(centres), sd), 0.85 * shares + 0.15 / len(centres))


class Mixture:
    """Clouds on the design points, on the origin, and any that were `fitted` to trial draws.

    It is for the rarer of the two outcomes, which is safety unless `counts_failure`.
    """

    def __init__(
        self, centres: FloatArray, counts_failure: bool, fitted: Clouds | None = None
    ) -> None:
        self.centres, self.counts_failure = centres, counts_failure
        self.beta, size = float(np.linalg.norm(centres, axis=1).min()), centres.shape[1]
        wider = 1 + min(1, 1.5 / math.sqrt(size))  # for a limit state that wraps round the origin
        aimed = _joined((0.7, _on(centres, 1)), (0.3, _on(centres, wider)))
        fixed = _AIMED if fitted is None else 0.4 * _AIMED
        spreads = np.geomspace(max(1.25, self.beta / 4), max(3, self.beta), 4)
        self._clouds = _joined(
            (UNMOVED, _at_origin(size, np.ones(1))),
            (fixed, aimed),
            (_WIDE, _at_origin(size, spreads)),
            *([] if fitted is None else [(_AIMED - fixed, fitted)]),
        )
        self.plain_clouds = 1 + len(aimed.sds)  # the later ones may reach far from anything likely

    def draw(self, rows: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray, IntArray]:
        """Points, the logarithms of their weights, and the cloud that each came from."""
        centres, sds, shares = self._clouds
        noise = rng.standard_normal((rows, centres.shape[1] + 1))
        cloud = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(noise[:, 0]))
        u = centres[cloud] + sds[cloud, None] * noise[:, 1:]
        heights = self._clouds.log_heights(u)
        top = heights.max(axis=0)
        log_density = top + np.log(np.exp(heights - top).sum(axis=0))
        return u.clip(-FARTHEST, FARTHEST), -(u**2).sum(axis=1) / 2 - log_density, cloud


def _refitted(clouds: Clouds, u: FloatArray, weights: FloatArray) -> Clouds:
    """Each cloud moves to the weighted points that it best explains: one step of EM."""
    owned = weights * special.softmax(clouds.log_heights(u), axis=0) + 1e-100
    totals, size = owned.sum(axis=1), u.shape[1]
    owned /= totals[:, None]
    worth = 1 / (owned**2).sum(axis=1)  # in equal draws
    means = owned @ u
    move = means - clouds.centres
    # Among many variables a mean is mostly noise, so only what exceeds that is believed.
    believed = np.maximum(1 - size / worth / ((move**2).sum(axis=1) + 1e-12), 0)
    believed *= totals > 1e-6 * totals.sum()
    variances = (owned @ (u**2).sum(axis=1) - (means**2).sum(axis=1)) / size
    return Clouds(
        clouds.centres + believed[:, None] * move,
        np.sqrt(np.maximum(variances, 1)),  # a narrower cloud would give unbounded weights
        0.9 * totals / totals.sum() + 0.1 / len(totals),
    )


def fitted_mixture(
    margin: Margin, points: Sequence[Search], draws: int, rng: np.random.Generator
) -> Mixture:
    """Most failures need not lie at a design point, so rounds of trial `draws` move clouds to them.

    This is population Monte Carlo with clipped weights.
    """
    centres = np.array([point.end for point in points])
    size = centres.shape[1]
    counts_failure = bool(np.mean(margin(rng.standard_normal((draws // 4, size))) <= 0) <= 0.5)
    deeper = np.array([1.35 if point.corner else 1 for point in points])[:, None]
    clouds = _joined((0.8, _on(deeper * centres, 1)), (0.2, _at_origin(size, np.array([1.5]))))
    for _ in range(_MOST_FITS):
        u, log_weights, _ = Mixture(centres, counts_failure, clouds).draw(draws, rng)
        values = margin(u)
        if not (counted := values <= 0 if counts_failure else values > 0).any():
            continue
        u, log_weights = u[counted], log_weights[counted]
        weights = np.exp(log_weights - log_weights.max())
        ceiling = np.sort(log_weights)[-math.isqrt(len(u))]  # or a few draws would decide it all
        clouds = _refitted(clouds, u, np.exp(np.minimum(log_weights - ceiling, 0)))
        if weights.sum() ** 2 / (weights**2).sum() > 0.08 * draws:
            break
    return Mixture(centres, counts_failure, clouds)

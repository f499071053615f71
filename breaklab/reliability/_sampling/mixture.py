"""Where importance sampling draws."""

import math
from collections.abc import Sequence

import numpy as np

from breaklab._checks import BoolArray, FloatArray
from breaklab.reliability._design_points.surface import FARTHEST, Margin, Search
from breaklab.reliability._sampling.clouds import (
    Clouds,
    in_corner,
    joined,
    on_origin,
    on_points,
    stretched_over,
)

UNMOVED = 0.05  # share of draws left at the origin, so that no weight exceeds 1 / 0.05
_WIDE = 0.15  # share drawn widely about the origin, for whatever the search missed
_AIMED = 1 - UNMOVED - _WIDE
_MOST_FITS, _MOST_CORNERS = 5, 8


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
        aimed = joined((0.7, on_points(centres, 1)), (0.3, on_points(centres, wider)))
        fixed = _AIMED if fitted is None else 0.4 * _AIMED
        spreads = np.geomspace(max(1.25, self.beta / 4), max(3, self.beta), 4)
        self._clouds = joined(
            (UNMOVED, on_origin(size, 1.0)),
            (fixed, aimed),
            (_WIDE, on_origin(size, *spreads)),
            *([] if fitted is None else [(_AIMED - fixed, fitted)]),
        )
        self._ordinary = 1 + len(aimed.sds)

    def draw(self, rows: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray, BoolArray]:
        """Points, the logarithms of their weights, and which are neither wide nor fitted."""
        u, cloud = self._clouds.draw(rows, rng)
        heights = self._clouds.log_heights(u)
        top = heights.max(axis=0)
        log_weights = -(u**2).sum(axis=1) / 2 - top - np.log(np.exp(heights - top).sum(axis=0))
        return u.clip(-FARTHEST, FARTHEST), log_weights, cloud < self._ordinary


def fitted_mixture(
    margin: Margin, points: Sequence[Search], draws: int, rng: np.random.Generator
) -> Mixture:
    """Most failures need not lie at a design point, so rounds of trial `draws` move clouds to them.

    This is population Monte Carlo with clipped weights.
    """
    centres = np.array([point.end for point in points])
    size = centres.shape[1]
    counts_failure = bool(np.mean(margin(rng.standard_normal((draws // 4, size))) <= 0) <= 0.5)

    def counts(u: FloatArray) -> BoolArray:
        return margin(u) <= 0 if counts_failure else margin(u) > 0

    tips = [point.end for point in points if point.corner][:_MOST_CORNERS]
    parts = [on_points(centres, 1), *(in_corner(counts, tip, draws // 16, rng) for tip in tips)]
    clouds = joined((0.2, on_origin(size, 1.5)), *((0.8 / len(parts), part) for part in parts))
    for _ in range(_MOST_FITS):
        trial = Mixture(centres, counts_failure, clouds)
        u, log_weights, _ = trial.draw(draws, rng)
        if not (counted := counts(u)).any():
            continue
        u, log_weights = u[counted], log_weights[counted]
        weights = np.exp(log_weights - log_weights.max())
        ceiling = np.sort(log_weights)[-math.isqrt(len(u))]  # or a few draws would decide it all
        clipped = np.exp(np.minimum(log_weights - ceiling, 0))
        clouds, as_on_a_plane = clouds.refitted(u, clipped), 0.3 * draws / (1 + trial.beta)
        if weights.sum() ** 2 / (weights**2).sum() > as_on_a_plane:
            break
        # Round clouds cannot follow failures that spread along a few directions among many.
        clouds = joined((0.7, clouds), (0.3, stretched_over(u, clipped)))
    return Mixture(centres, counts_failure, clouds)

"""Pf and its interval from draws of a mixture, each weighed by how rare it really is."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.surface import Margin
from breaklab.reliability._sampling.mixture import UNMOVED, Mixture
from breaklab.reliability._sampling.monte_carlo import (
    Estimate,
    checkpoints,
    chunk_sizes,
    running_totals,
)

_FEWEST_AT_A_POINT = 5
_Z = float(special.ndtri(0.975))


class Weighted(NamedTuple):
    estimate: Estimate
    undefined: FloatArray | None  # an ordinary draw at which g was not finite
    strays: int  # counted draws that lie nowhere near the far side of a design point


def weighted_estimate(
    margin: Margin, mixture: Mixture, samples: int, rng: np.random.Generator, fewest: float
) -> Weighted:
    """The estimate warns if the draws that count are worth under `fewest` equal ones.

    A draw at which g is not finite is left out, with a warning if that matters.
    """
    marks, centres = checkpoints(samples), mixture.centres
    undefined: list[FloatArray] = []
    log_unit = special.log_ndtr(-mixture.beta)  # or the squares of tiny weights would vanish
    squared, by_point = (centres**2).sum(axis=1), np.zeros((2, len(centres)))

    def terms() -> Iterator[FloatArray]:
        for rows in chunk_sizes(samples, max(centres.shape)):
            u, log_weight, ordinary = mixture.draw(rows, rng)
            weight = np.exp(np.minimum(log_weight - log_unit, 200))  # its cube must be finite
            finite = np.isfinite(values := margin(u))
            undefined.extend(u[~finite & ordinary][:1])
            failed = finite & (values <= 0)
            counted = finite & (failed == mixture.counts_failure)
            along, each = u @ centres.T, weight * counted
            stray = counted & (along < 0.3 * squared).all(axis=1)
            nearest = (2 * along - squared).argmax(axis=1)
            by_point[:] += [np.bincount(nearest, each**k, len(centres)) for k in (1, 2)]
            yield np.column_stack([each, each**2, each**3, failed, weight * ~finite, stray])

    total, squares, cubes, failures, unknown, strays = running_totals(terms(), marks).T
    mean = math.exp(log_unit) * total / marks
    variance = np.maximum(squares - total**2 / marks, 0) / (marks * (marks - 1))
    half = math.exp(log_unit) * _Z * np.sqrt(variance)
    # Weights are skewed, and a run that lacks the large ones is both low and sure of itself. So
    # the upper limit takes the Cornish-Fisher term for skewness, which is tiny if they are even.
    large = np.divide(cubes, squares, out=np.zeros_like(cubes), where=squares > 0)
    above = half + math.exp(log_unit) * (2 * _Z**2 + 1) / 6 * large / marks
    if_none = -np.expm1(math.log(0.025) / marks) / UNMOVED
    band = np.clip([mean, mean - half, np.where(total > 0, mean + above, if_none)], 0, 1)
    pf, low, high = band if mixture.counts_failure else 1 - band[[0, 2, 1]]
    effective, warnings = total[-1] ** 2 / squares[-1] if squares[-1] else 0, []
    if effective < fewest:
        warnings.append(
            f"The weights are degenerate: the draws that count are worth only {effective:.0f} "
            "equal ones, so neither Pf nor its interval can be trusted. Take more draws. If that "
            "does not help, most failures lie far from the design points: use subset_simulation."
        )
    else:
        log_pf = log_unit + math.log(total[-1] / samples)
        could_matter = special.log_ndtr(-np.sqrt(squared)) > log_pf
        thin = could_matter & (by_point[0] ** 2 <= _FEWEST_AT_A_POINT * by_point[1])
        warnings += [
            f"The weights are degenerate near the design point at a distance of {distance:.3f}, "
            "so Pf may be too low. Take more draws, or use subset_simulation."
            for distance in np.sqrt(squared[thin][:1])
        ]
    if unknown[-1] > 0.01 * total[-1]:
        warnings.append(
            "g is not finite on draws with a probability of about "
            f"{math.exp(log_unit) * unknown[-1] / samples:.1g}, which were left out. If they are "
            "failures, make g return a negative number there."
        )
    estimate = Estimate(
        pf=float(pf[-1]),
        interval=(float(low[-1]), float(high[-1])),
        samples=samples,
        failures=int(failures[-1]),
        evaluations=samples,
        history=pd.DataFrame({"samples": marks, "pf": pf, "low": low, "high": high}),
        warnings=(*warnings,),
    )
    return Weighted(estimate, undefined[0] if undefined else None, int(strays[-1]))

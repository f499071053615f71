"""Breaks that come in clusters along a line, and what that does to the effect of length."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from breaklab._checks import (
    FloatArray,
    Seed,
    floats,
    generator,
    non_negative,
    positive,
    same_length,
)
from breaklab._errors import InputError

_WIDEST_ZONE = 20_000.0  # m


def _effective_length(length: FloatArray, rho: float, followers: float) -> FloatArray:
    """The segment itself, plus the ground on each side weighed by its chance of reaching it."""
    if rho == 0 or followers == 0:
        return length
    overlap = np.minimum(length, rho / 2)
    reached = -np.expm1(-followers * overlap / rho)
    return length + 2 * (overlap + (rho / 2 - overlap - rho / followers) * reached)


def cluster_survival(
    length: ArrayLike, rho: float = 500, mu: float = 0.0005, followers: float = 16
) -> FloatArray:
    """Share of segments of `length` (m) with no break, when breaks come in clusters.

    First breaks are Poisson, `mu` per metre. Each has a Poisson number of followers, with mean
    m = `followers`, uniform over a zone of total width `rho` (m) centred on it. Then

        S(L) = exp(-μ [L + 2 ∫₀^{ρ/2} (1 - exp(-m min(ρ/2 - d, L) / ρ)) dd])

    away from the ends of the line. The model is the INRS thesis's, which simulated it.

    >>> cluster_survival([100, 200, 400]).round(5)
    array([0.76804, 0.72708, 0.65786])
    """
    reach = _effective_length(
        non_negative("length", length),
        positive("rho", rho, or_zero=True),
        positive("followers", followers, or_zero=True),
    )
    return np.exp(-positive("mu", mu, or_zero=True) * reach)


def simulate_clusters(
    line_length: float,
    rho: float = 500,
    mu: float = 0.0005,
    followers: float = 16,
    seed: Seed = 0,
) -> pd.DataFrame:
    """The breaks of `cluster_survival`'s model on a line, in order of `position` (m).

    `first` marks first breaks, and `centre` is the position of each break's own first break. The
    line is treated as part of a longer one, so followers also come in from beyond its ends. For one
    seed, the first breaks on the line stay where they are whatever `rho` and `followers`.
    """
    length, rho = positive("line_length", line_length), positive("rho", rho, or_zero=True)
    mu, mean = positive("mu", mu, or_zero=True), positive("followers", followers, or_zero=True)
    rng = generator(seed)

    def clusters(low: float, high: float) -> pd.DataFrame:
        firsts = rng.uniform(low, high, rng.poisson(mu * (high - low)))
        centres = np.repeat(firsts, rng.poisson(mean, firsts.size))
        scattered = centres + rho * rng.uniform(-0.5, 0.5, centres.size)
        return pd.DataFrame(
            {
                "position": np.concatenate([firsts, scattered]),
                "centre": np.concatenate([firsts, centres]),
                "first": np.arange(firsts.size + centres.size) < firsts.size,
            }
        )

    stretches = [(0, length), (-rho / 2, 0), (length, length + rho / 2)]
    breaks = pd.concat([clusters(*stretch) for stretch in stretches])
    on_line = breaks["position"].between(0, length, inclusive="left")
    return breaks[on_line].sort_values("position", ignore_index=True)


@dataclass(frozen=True)
class ZoneFit:
    """`mu` (per m) and `rho` (m), with a 95 % interval for `rho` that may end at 0 or infinity.

    `misfit` is the root mean square error in ln(-ln S). The interval spans every `rho` whose misfit
    is at most `allowed_misfit`, and may also hold some between them that are worse.
    """

    mu: float
    rho: float
    rho_interval: tuple[float, float]
    misfit: float
    allowed_misfit: float
    warnings: tuple[str, ...]


def fit_zone(length: ArrayLike, survival: ArrayLike, followers: float = 16) -> ZoneFit:
    """Fit `cluster_survival` to the survival of several length classes, for given `followers`.

    Least squares on ln(-ln S), with every class weighing the same. The interval holds each `rho`
    that an F test does not reject once `mu` has been retuned.

    >>> length = np.array([30, 60, 120, 250, 500])
    >>> round(fit_zone(length, cluster_survival(length, rho=300)).rho)
    300
    """
    metres, share = same_length(
        length=non_negative("length", length), survival=floats("survival", survival)
    )
    if np.unique(metres).size < 3 or not ((metres > 0) & (share > 0) & (share < 1)).all():
        raise InputError(
            "fit_zone needs at least three different lengths above zero, each with a survival "
            "strictly between 0 and 1."
        )
    mean, observed = positive("followers", followers), np.log(-np.log(share))

    def log_mu(rho: float) -> FloatArray:  # as each class alone would have it
        return np.asarray(observed - np.log(_effective_length(metres, rho, mean)))

    def misfit(rho: float) -> float:
        return float(log_mu(rho).std())

    # The misfit has two valleys: a very wide zone is as featureless as a very narrow one.
    widths = np.concatenate([[0], np.geomspace(0.1, _WIDEST_ZONE, 300)])
    i = int(np.argmin([misfit(rho) for rho in widths]))
    around = widths[max(i - 1, 0)], widths[min(i + 1, widths.size - 1)]
    rho = float(optimize.minimize_scalar(misfit, bounds=around, method="bounded").x) if i else 0.0
    spare = metres.size - 2
    limit = misfit(rho) * math.sqrt(1 + special.fdtri(1, spare, 0.95) / spare)
    widths = np.union1d(widths, [rho])
    allowed = np.flatnonzero([misfit(width) <= limit for width in widths])

    def edge(inner: int, outer: int) -> float:
        return float(optimize.brentq(lambda r: misfit(r) - limit, widths[inner], widths[outer]))

    low = edge(allowed[0], allowed[0] - 1) if allowed[0] else 0.0
    high = edge(allowed[-1], allowed[-1] + 1) if allowed[-1] < widths.size - 1 else math.inf
    warnings = []
    if high > 10 * low:
        warnings.append(
            "These classes barely constrain the zone's width: its interval spans more than a "
            "factor of ten. Use the positions of the breaks, if they were recorded."
        )
    mu = math.exp(log_mu(rho).mean())
    return ZoneFit(mu, rho, (low, high), misfit(rho), limit, (*warnings,))

"""How far the parameters could be from their estimates, and whether two groups differ."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from breaklab._checks import FloatArray, non_negative
from breaklab._errors import InputError
from breaklab.breaks._model.fit import fit, terms_to_fit
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._model.likelihood import Terms, log_likelihoods
from breaklab.breaks._model.maximise import LOWER, UPPER, Summit, climb, search
from breaklab.breaks._model.profile import Profile, profile_interval
from breaklab.breaks._model.weibull_exponential import (
    PARAMETERS,
    WeibullExponential,
    parameter_index,
)

_LATITUDES, _LONGITUDES = 15, 25
_FEW_BREAKS = 30


def _drop(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(f"level must be between 0 and 1, such as 0.95; got {level}.")
    return float(special.chdtri(3, 1 - level)) / 2


def profile_likelihood(histories: Histories, parameter: str, values: ArrayLike) -> FloatArray:
    """The highest ln L with `parameter` held at each of `values`, and the other two free.

        ln Lp(p) = max over λ1 and λ2 of ln L(λ1, p, λ2), and likewise for "lambda1" and "lambda2"

    Values are above zero, and rates are per year (Venzon and Moolgavkar, 1988).
    """
    index, held = parameter_index(parameter), non_negative("values", values)
    if (held == 0).any():
        raise InputError(f"The values of {parameter} must be greater than zero.")
    terms = terms_to_fit(histories)
    peak = search(terms).best().theta[0]
    profile, logs = Profile(terms, index, peak), np.log(held).ravel()
    heights = np.empty(logs.size)
    for i in np.argsort(np.abs(logs - peak[index])):  # outwards, each from its neighbour
        heights[i] = profile(logs[i])
    return heights.reshape(held.shape)


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """The parameter sets whose ln L is within χ²(3 degrees) / 2 of the maximum.

    `surface` is a mesh on its boundary: latitudes × longitudes × (λ1, p, λ2). `shadows` is its
    extent in each parameter, which is wider than the interval from `fit`. Where it is not
    `closed`, the mesh stops at the bounds of the search.
    """

    model: WeibullExponential
    level: float
    surface: FloatArray
    shadows: Mapping[str, tuple[float, float]]
    closed: bool

    def survival_band(self, age: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The lowest and the highest S1 at each age, among the laws in the region."""
        lambda1, p, _ = self.surface.reshape(-1, 3).T
        with np.errstate(over="ignore"):
            curves = np.exp(-((non_negative("age", age)[..., None] * lambda1) ** p))
        return curves.min(axis=-1), curves.max(axis=-1)

    def outline(self, across: str, up: str) -> tuple[FloatArray, FloatArray]:
        """The edge of the region's shadow on the plane of two parameters, as a polygon."""
        x, y = (self.surface[..., parameter_index(name)] for name in (across, up))
        # The shadow may be bent, so no convex hull: cut the mesh's edges at a series of heights.
        x0, x1, y0, y1 = (
            np.concatenate([v[:, columns].ravel(), v[rows].ravel()])
            for v in (x, y)
            for columns, rows in ((np.s_[:-1], np.s_[:-1]), (np.s_[1:], np.s_[1:]))
        )
        spacing = (1 - np.cos(np.linspace(0.02, np.pi - 0.02, 40))) / 2
        heights = y.min() + np.ptp(y) * spacing
        along = (heights[:, None] - y0) / np.where(y1 == y0, np.nan, y1 - y0)
        cuts = np.where((along >= 0) & (along <= 1), x0 + along * (x1 - x0), np.nan)
        left, right = np.nanmin(cuts, axis=1), np.nanmax(cuts, axis=1)
        return np.concatenate([left, right[::-1]]), np.concatenate([heights, heights[::-1]])

    def __repr__(self) -> str:
        extent = ", ".join(
            f"{n} {low:.3g} to {high:.3g}" for n, (low, high) in self.shadows.items()
        )
        return f"Region({self.level:.0%}: {extent})"


def _boundary(terms: Terms, top: Summit, drop: float) -> FloatArray:
    """Walk out from the summit along rays until ln L has fallen by `drop`.

    In θ the region can be bent like a banana, and a ray would leave it early. It is close to an
    ellipsoid once ln λ1 is replaced by the log cumulative hazard at the best-known age.
    """
    theta, covariance = top.theta[0], np.linalg.inv(top.information[0])
    p = math.exp(theta[1])
    log_age = -theta[0] - covariance[0, 1] / covariance[1, 1]
    centre = np.array([p * (theta[0] + log_age), theta[1], theta[2]])
    jacobian = np.array([[p, centre[0], 0], [0, 1, 0], [0, 0, 1]])
    tilt, turn = np.meshgrid(
        np.linspace(0, np.pi, _LATITUDES), np.linspace(0, 2 * np.pi, _LONGITUDES), indexing="ij"
    )
    sphere = np.stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)], -1)
    rays = sphere.reshape(-1, 3) @ np.linalg.cholesky(jacobian @ covariance @ jacobian.T).T

    def at(radius: FloatArray) -> FloatArray:
        points: FloatArray = centre + radius[:, None] * rays
        points[:, 1:] = np.clip(points[:, 1:], LOWER[1:], UPPER[1:])
        points[:, 0] = np.clip(points[:, 0] / np.exp(points[:, 1]) - log_age, -600, UPPER[0])
        return points

    # The root of the fall in ln L grows almost in proportion to the radius, so scaling converges
    # in a few steps. The bracket catches the rays on which it does not.
    radius = np.full(len(rays), math.sqrt(2 * drop))
    inside, outside = np.zeros(len(rays)), np.full(len(rays), 100.0)
    live = np.ones(len(rays), dtype=bool)
    ratio = np.ones(len(rays))
    for step in range(40):
        fall = top.log_likelihood[0] - log_likelihoods(terms, at(radius)[live])
        ratio[live] = np.sqrt(np.maximum(fall, 1e-12) / drop)
        live = np.abs(ratio - 1) > 1e-3
        if not live.any():
            break
        inside, outside = np.where(ratio < 1, radius, inside), np.where(ratio > 1, radius, outside)
        scaled = radius / ratio
        trusted = (inside < scaled) & (scaled < outside) & (step < 6)
        radius = np.where(live, np.where(trusted, scaled, (inside + outside) / 2), radius)
    return np.exp(at(radius)).reshape(sphere.shape)


def confidence_region(histories: Histories, level: float = 0.95) -> Region:
    """The joint region for (λ1, p, λ2): 2 (ln L_max - ln L) ≤ χ²(3 degrees), 7.81 at 95 %.

    Rates are per year. It needs an identified fit, and a few dozen breaks (Wilks, 1938).
    """
    drop, terms = _drop(level), terms_to_fit(histories)
    peaks = search(terms)
    top = peaks.best()
    if not top.identified[0] or terms.breaks[0] < 2:
        why = " ".join(fit(histories, intervals=False).warnings)
        raise InputError(f"A fit that is not identified has no confidence region. {why}")
    shadows = {n: profile_interval(terms, peaks, i, drop) for i, n in enumerate(PARAMETERS)}
    return Region(
        model=WeibullExponential(*np.exp(top.theta[0])),
        level=level,
        surface=_boundary(terms, top, drop),
        shadows=shadows,
        closed=all(low > 0 and high < math.inf for low, high in shadows.values()),
    )


@dataclass(frozen=True)
class Comparison:
    """Two tests of whether one law serves for two groups.

    `statistic` is twice the gain in ln L from fitting them separately. If they share a law it is
    χ² with 3 degrees of freedom, which gives `p_value`. `disjoint` is the blunter test: no
    parameter set lies in both joint regions.
    """

    statistic: float
    p_value: float
    disjoint: bool
    warnings: tuple[str, ...]


def _pooled(first: Terms, second: Terms, share: float) -> Terms:
    """One data set whose ln L is share × the first's plus (1 - share) × the second's."""
    both, shares = Terms.join([first, second]), np.array([share, 1 - share])
    return dataclasses.replace(
        both,
        weight=both.weight * both.spread(shares),
        sizes=both.sizes.sum(keepdims=True),
        breaks=np.array([both.breaks @ shares]),
        years_after=np.array([both.years_after @ shares]),
    )


def thin_evidence(groups: Sequence[Terms], tops: Summit) -> tuple[str, ...]:
    """Why χ² may not hold for a test of two groups."""
    warnings = []
    for name, terms, identified in zip(("first", "second"), groups, tops.identified, strict=True):
        if not identified:
            warnings.append(f"The {name} group's fit is not identified, so the p-value is rough.")
        elif terms.breaks[0] < _FEW_BREAKS:
            warnings.append(
                f"The {name} group has only {terms.breaks[0]:.0f} breaks, so the p-value is rough."
            )
    return tuple(warnings)


def compare(first: Histories, second: Histories, level: float = 0.95) -> Comparison:
    """Test whether two groups of pipes follow the same law. `level` is that of the regions.

        D = 2 (ln L_first + ln L_second - ln L_pooled), each at its own maximum

    D has no unit. Under one law it is χ² with 3 degrees of freedom (Wilks, 1938), given identified
    fits and 30 or more breaks in each group; otherwise the result warns.

    >>> age = np.linspace(20, 60, 800)
    >>> sound = WeibullExponential(0.012, 1.5, 0.1).simulate(age - 20, age, seed=1)
    >>> weak = WeibullExponential(0.02, 1.5, 0.15).simulate(age - 20, age, seed=2)
    >>> compare(sound, weak).p_value < 0.001
    True
    """
    drop, groups = _drop(level), (terms_to_fit(first), terms_to_fit(second))
    tops = Summit.join([search(terms).best() for terms in groups])
    pooled = search(_pooled(*groups, 0.5)).best().theta

    def falls(theta: FloatArray) -> FloatArray:
        heights = np.concatenate([log_likelihoods(terms, theta) for terms in groups])
        return np.asarray(tops.log_likelihood - heights)

    def falls_at_compromise(share: float) -> FloatArray:
        return falls(climb(_pooled(*groups, share), pooled).theta)

    # The point nearest to lying in both regions is the weighted fit at which they fall equally.
    def imbalance(share: float) -> float:
        return float(np.diff(falls_at_compromise(share))[0])

    at_pooled = falls(pooled)
    if at_pooled.max() <= drop or at_pooled.mean() > drop:
        disjoint = at_pooled.max() > drop
    else:
        low, high = 1e-6, 1 - 1e-6
        crosses = imbalance(low) < 0 < imbalance(high)
        shares = [optimize.brentq(imbalance, low, high, xtol=1e-5)] if crosses else [low, high]
        disjoint = min(falls_at_compromise(share).max() for share in shares) > drop

    statistic = max(2 * float(at_pooled.sum()), 0.0)
    p_value = float(special.chdtrc(3, statistic))
    return Comparison(statistic, p_value, bool(disjoint), thin_evidence(groups, tops))

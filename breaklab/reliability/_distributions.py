"""Frozen `scipy.stats` distributions, from a mean and a standard deviation.

Both are in the variable's own unit, and the standard deviation is above zero. The relations are
those of Johnson, Kotz and Balakrishnan, *Continuous Univariate Distributions* (1994, 1995).
"""

import math
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from breaklab._checks import positive
from breaklab._errors import InputError

Distribution = Any  # scipy's frozen distributions share no public type


def _finite(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number; got {value}.")
    return number


def normal(mean: float, sd: float) -> Distribution:
    """The bell curve, F(x) = Φ((x - mean) / sd). It can take any value, negative ones too."""
    return stats.norm(_finite("mean", mean), positive("sd", sd))


def lognormal(mean: float, sd: float) -> Distribution:
    """A positive variable whose logarithm is normal. `mean` and `sd` are the variable's own.

        F(x) = Φ((ln x - λ) / ζ),  ζ² = ln(1 + (sd / mean)²),  λ = ln mean - ζ² / 2

    >>> strength = lognormal(mean=300, sd=30)
    >>> print(f"{strength.mean():.1f} {strength.std():.1f} {strength.median():.1f}")
    300.0 30.0 298.5
    """
    mean = positive("The mean of a lognormal variable", mean)
    log_variance = math.log1p((positive("sd", sd) / mean) ** 2)
    return stats.lognorm(math.sqrt(log_variance), scale=mean * math.exp(-log_variance / 2))


def uniform(mean: float, sd: float) -> Distribution:
    """Flat between mean ± √3 sd."""
    reach = math.sqrt(3) * positive("sd", sd)
    return stats.uniform(_finite("mean", mean) - reach, 2 * reach)


def triangular(mean: float, sd: float) -> Distribution:
    """A symmetric triangle between mean ± √6 sd."""
    reach = math.sqrt(6) * positive("sd", sd)
    return stats.triang(0.5, _finite("mean", mean) - reach, 2 * reach)


def beta(mean: float, sd: float, low: float = 0, high: float = 1) -> Distribution:
    """The beta distribution between `low` and `high`. It needs sd² < (mean - low)(high - mean).

    Its two shapes are ν m and ν (1 - m), with m = (mean - low) / (high - low) and
    ν = (mean - low)(high - mean) / sd² - 1.
    """
    mean, sd = _finite("mean", mean), positive("sd", sd)
    low, high = _finite("low", low), _finite("high", high)
    if not low < mean < high:
        raise InputError(
            f"The mean of a beta variable, {mean:g}, must lie between its bounds, low={low:g} and "
            f"high={high:g}."
        )
    widest = math.sqrt((mean - low) * (high - mean))
    if sd >= widest:
        raise InputError(
            f"A beta variable between {low:g} and {high:g} with mean {mean:g} must have an sd "
            f"under {widest:.4g}; got {sd:g}."
        )
    total, share = (widest / sd) ** 2 - 1, (mean - low) / (high - low)
    return stats.beta(total * share, total * (1 - share), low, high - low)


def _misfit(power: float, cv: float) -> float:
    """Zero if an exponential variable, raised to this power, has this sd / mean."""
    once, twice = special.gammaln(1 + np.array([1, 2]) * power)
    return float(twice - 2 * once - math.log1p(cv**2))


def weibull(mean: float, sd: float) -> Distribution:
    """F(x) = 1 - exp(-(x / a)^k) from x = 0, for sd / mean from 0.0001 to 100.

    k solves 1 + (sd / mean)² = Γ(1 + 2/k) / Γ(1 + 1/k)², and a = mean / Γ(1 + 1/k).
    """
    mean = positive("The mean of a Weibull variable", mean)
    cv = positive("sd", sd) / mean
    if not 1e-4 <= cv <= 100:
        raise InputError(f"A Weibull variable needs sd / mean from 0.0001 to 100; got {cv:g}.")
    shape = math.exp(optimize.brentq(lambda log: _misfit(math.exp(-log), cv), -3, 10))
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


def gamma(mean: float, sd: float) -> Distribution:
    """The gamma distribution from x = 0, with shape (mean / sd)² and scale sd² / mean."""
    mean, sd = positive("The mean of a gamma variable", mean), positive("sd", sd)
    return stats.gamma((mean / sd) ** 2, scale=sd * (sd / mean))


def frechet(mean: float, sd: float) -> Distribution:
    """Type II of maxima, F(x) = exp(-(a / x)^k) from x = 0, for sd / mean from 0.001 to 10.

    k solves 1 + (sd / mean)² = Γ(1 - 2/k) / Γ(1 - 1/k)², and a = mean / Γ(1 - 1/k).
    """
    mean = positive("The mean of a Fréchet variable", mean)
    cv = positive("sd", sd) / mean
    if not 1e-3 <= cv <= 10:
        raise InputError(f"A Fréchet variable needs sd / mean from 0.001 to 10; got {cv:g}.")
    power = optimize.brentq(_misfit, -0.4999, -1e-4, args=(cv,))
    return stats.invweibull(-1 / power, scale=mean / math.gamma(1 + power))


def gumbel_of_minima(mean: float, sd: float) -> Distribution:
    """The mirror image of `gumbel`, with the long tail downwards."""
    loc, scale = gumbel(-_finite("mean", mean), sd).args
    return stats.gumbel_l(-loc, scale)


def gumbel(mean: float, sd: float) -> Distribution:
    """Gumbel's distribution of maxima, with the long tail upwards: usual for a load.

    F(x) = exp(-exp(-(x - u) / a)) for any x,  a = sd √6 / π,  u = mean - 0.5772 a
    """
    scale = positive("sd", sd) * math.sqrt(6) / math.pi
    return stats.gumbel_r(_finite("mean", mean) - np.euler_gamma * scale, scale)


def exponential(mean: float, sd: float | None = None) -> Distribution:
    """F(x) = 1 - exp(-(x - x0) / sd) from x0 = mean - sd, which is zero if `sd` is left out."""
    scale = positive("mean", mean) if sd is None else positive("sd", sd)
    return stats.expon(_finite("mean", mean) - scale, scale)

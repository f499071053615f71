"""The break model of Mailhot, Pelletier, Noël and Villeneuve (2000)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import FloatArray, Seed, floats, generator, non_negative, positive
from breaklab._errors import InputError
from breaklab.breaks._model.histories import Histories, watched_ages
from breaklab.breaks._model.likelihood import Terms, log_likelihoods

PARAMETERS = ("lambda1", "p", "lambda2")
_NONE_INTACT = 700  # a cumulative hazard whose exponential is about to overflow


def parameter_index(name: str) -> int:
    if name not in PARAMETERS:
        raise InputError(f"There is no parameter {name!r}. They are: {', '.join(PARAMETERS)}.")
    return PARAMETERS.index(name)


@dataclass(frozen=True)
class WeibullExponential:
    """A Weibull age at the first break, then exponential waits between later breaks.

        S1(t) = exp(-(λ1 t)^p),  S2(τ) = exp(-λ2 τ)

    `lambda1` and `lambda2` are rates per year, and `p` is the Weibull shape, all above zero.
    `lambda1` is the reciprocal of the scale that scipy and lifelines use. Ages are years from 0
    up, as scalars or arrays. It holds for pipes that are alike, and repaired but not renewed
    (Mailhot, Pelletier, Noël and Villeneuve, 2000).

    >>> model = WeibullExponential(lambda1=0.0124, p=1.206, lambda2=0.149)
    >>> model.expected_breaks([25, 50, 100]).round(3)
    array([0.597, 2.026, 6.737])
    """

    lambda1: float
    p: float
    lambda2: float

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            object.__setattr__(self, name, positive(name, getattr(self, name)))

    def _cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        with np.errstate(over="ignore"):
            return (self.lambda1 * non_negative("age", age)) ** self.p

    def survival(self, age: ArrayLike) -> FloatArray:
        """Share of pipes that have never broken: S1(t) = exp(-(λ1 t)^p)."""
        return np.exp(-self._cumulative_hazard(age))

    def hazard(self, age: ArrayLike) -> FloatArray:
        """First breaks per year, per pipe still intact: h1(t) = p λ1 (λ1 t)^(p-1)."""
        with np.errstate(divide="ignore"):  # infinite at age 0 when p < 1
            return self.p * self.lambda1 * (self.lambda1 * non_negative("age", age)) ** (self.p - 1)

    def density(self, age: ArrayLike) -> FloatArray:
        """First breaks per year, per pipe laid: f1(t) = h1(t) S1(t)."""
        return self.hazard(age) * self.survival(age)

    def break_rate(self, age: ArrayLike) -> FloatArray:
        """All breaks per year, per pipe laid: f1(t) + λ2 (1 - S1(t))."""
        return self.density(age) - self.lambda2 * np.expm1(-self._cumulative_hazard(age))

    def expected_breaks(self, age: ArrayLike, *, intact_at: ArrayLike = 0) -> FloatArray:
        """Mean number of breaks from laying to `age`: F1(t) + λ2 ∫₀ᵗ F1(u) du, with F1 = 1 - S1.

        For a pipe known to be intact at the age a = `intact_at` (years), it is the mean number
        from then to `age`: G(t) + λ2 ∫ₐᵗ G(u) du, with G(u) = 1 - S1(u) / S1(a).

        >>> model = WeibullExponential(lambda1=0.0124, p=1.206, lambda2=0.149)
        >>> model.expected_breaks(50, intact_at=[0, 30, 50]).round(3)
        array([2.026, 0.576, 0.   ])
        """
        end, start = non_negative("age", age), non_negative("intact_at", intact_at)
        try:
            backwards = (end < start).any()
        except ValueError:
            raise InputError(
                f"age and intact_at do not pair up: their shapes are {end.shape} and {start.shape}."
            ) from None
        if backwards:
            raise InputError("age must not be less than intact_at.")
        hazard, before = self._cumulative_hazard(end), self._cumulative_hazard(start)
        if (before > _NONE_INTACT).any():
            raise InputError(
                f"intact_at is too old: this law leaves none intact at {start.max():g}."
            )
        broken = -np.expm1(-(hazard - before))
        # By parts, ∫G = t G - ∫u f1 / S1(a), and the last is an incomplete gamma function.
        order = 1 + 1 / self.p
        share = np.where(  # from the smaller tail, where the difference keeps its digits
            before < order,
            special.gammainc(order, hazard) - special.gammainc(order, before),
            special.gammaincc(order, before) - special.gammaincc(order, hazard),
        )
        moment = special.gamma(order) * (share * np.exp(before)) / self.lambda1
        total: FloatArray = broken + self.lambda2 * (end * broken - moment)
        return total

    def log_likelihood(self, histories: Histories) -> float:
        """ln L of the histories. Each pipe was either intact or already broken at its `start_age`.

        Watched from age Tb to Ta (years), with n breaks of which the first is at t1, its L is

            n = 0:  S1(Ta) + F1(Tb) exp(-λ2 (Ta - Tb))
            n ≥ 1:  f1(t1) λ2^(n-1) exp(-λ2 (Ta - t1)) + F1(Tb) λ2^n exp(-λ2 (Ta - Tb))

        >>> pipe = Histories(start_age=21, end_age=41, breaks=2, first_break_age=27)
        >>> round(WeibullExponential(0.0124, 1.206, 0.149).log_likelihood(pipe), 4)
        -7.8992
        """
        return float(likelihood_surface(histories, self.lambda1, self.p, self.lambda2))

    def simulate(self, start_age: ArrayLike, end_age: ArrayLike, seed: Seed = 0) -> Histories:
        """Synthetic pipes, as a record from `start_age` to `end_age` would show them."""
        start, end = watched_ages(start_age, end_age)
        rng = generator(seed)
        seen = first_recorded_ages(self, start, rng)
        broke = seen < end
        breaks = broke + rng.poisson(self.lambda2 * np.where(broke, end - seen, 0))
        return Histories(start, end, breaks, np.where(broke, seen, np.nan))

    def simulate_breaks(self, end_age: ArrayLike, seed: Seed = 0) -> pd.DataFrame:
        """Every break of synthetic pipes from laying to `end_age`, in order.

        Columns: `pipe` (its position in `end_age`), `age`, and `order` (1 for a first break).
        """
        _, end = watched_ages(0, end_age)
        rng = generator(seed)
        first = first_recorded_ages(self, np.zeros_like(end), rng)
        broken = np.flatnonzero(first < end)
        again = np.repeat(broken, rng.poisson(self.lambda2 * (end - first)[broken]))
        breaks = pd.DataFrame(
            {
                "pipe": np.concatenate([broken, again]),
                "age": np.concatenate([first[broken], rng.uniform(first[again], end[again])]),
            }
        ).sort_values(["pipe", "age"], ignore_index=True)
        return breaks.assign(order=breaks.groupby("pipe").cumcount() + 1)


def first_recorded_ages(
    model: WeibullExponential, start: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Draw the age at each pipe's first break after `start`."""
    with np.errstate(over="ignore"):
        ages = rng.standard_exponential(start.size) ** (1 / model.p) / model.lambda1
    # Waits have no memory, so a pipe that broke before the record starts afresh with it.
    hidden = np.flatnonzero(ages < start)
    ages[hidden] = start[hidden] + rng.exponential(1 / model.lambda2, hidden.size)
    return np.maximum(ages, np.finfo(float).tiny)


def likelihood_surface(
    histories: Histories, lambda1: ArrayLike, p: ArrayLike, lambda2: ArrayLike
) -> FloatArray:
    """`WeibullExponential.log_likelihood` at many parameter values, broadcast as in numpy.

    The rates are per year, and every value must be above zero.

    >>> pipe = Histories(start_age=0, end_age=30, breaks=0, first_break_age=np.nan)
    >>> likelihood_surface(pipe, lambda1=[0.01, 0.02], p=1, lambda2=0.1).round(3)
    array([-0.3, -0.6])
    """
    values = (floats(*pair) for pair in zip(PARAMETERS, (lambda1, p, lambda2), strict=True))
    grid = np.stack(np.broadcast_arrays(*values), axis=-1)
    if grid.size == 0 or not (np.isfinite(grid) & (grid > 0)).all():
        raise InputError("lambda1, p and lambda2 must be finite numbers greater than zero.")
    surface = log_likelihoods(Terms.of(histories), np.log(grid).reshape(-1, 3))
    return surface.reshape(grid.shape[:-1])

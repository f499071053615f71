"""A Weibull law through a component's reliability curve."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from breaklab._checks import FloatArray, non_negative
from breaklab._errors import InputError
from breaklab.condition._curve import condition_curve
from breaklab.condition._states import Pairs, checked_states

_FLAT = 0.001  # a smaller change in R to the next point leaves a point out
_KOLMOGOROV = 1.63  # at the 1 % level
_FEWEST_POINTS = 3
_LOG_BOUNDS = np.log([[1e-2, 0.05], [1e5, 100]])  # scale and shape
_CONVERGED = {1, 2, 3, 4}  # MINPACK's flags


def weibull_hazard(age: FloatArray, scale: float, shape: float) -> FloatArray:
    """The cumulative hazard, -ln R."""
    with np.errstate(over="ignore"):
        return np.asarray((age / scale) ** shape)


@dataclass(frozen=True, eq=False)
class ConditionFit:
    """The law R = exp(-(age / `scale`)^`shape`), with the scale in years.

    `first_scale` and `first_shape` are from the straight line on the Weibull plot. `max_gap` is the
    largest distance from the law to the curve, and `gap_limit` is Kolmogorov and Smirnov's 1.63/√n.
    The curve is not a random sample, so that comparison is no test. `curve` is `condition_curve`'s
    table, with the points that the refined fit `used`, and its `fitted` values. Unless
    `identified`, the curve cannot support a law, and `warnings` says why.
    """

    scale: float
    shape: float
    max_gap: float
    gap_limit: float
    first_scale: float
    first_shape: float
    identified: bool
    warnings: tuple[str, ...]
    states: tuple[tuple[int, int], ...] = field(repr=False)
    curve: pd.DataFrame = field(repr=False)

    def reliability(self, age: ArrayLike) -> FloatArray:
        """The law at an age in years."""
        return np.exp(-weibull_hazard(non_negative("age", age), self.scale, self.shape))

    @property
    def r_squared(self) -> float:
        """1 - Σ (R - law)² / Σ (R - mean R)², over the whole curve. It describes, and is no test.

        >>> pier = fit_condition([(85, 100), (55, 84), (25, 54), (0, 24)])
        >>> round(pier.r_squared, 3), round(pier.first_r_squared, 3)
        (0.98, 0.923)
        """
        reliability, fitted = self.curve["reliability"].to_numpy(), self.curve["fitted"].to_numpy()
        spread = reliability.var()
        return float(1 - ((reliability - fitted) ** 2).mean() / spread) if spread else math.nan

    @property
    def first_r_squared(self) -> float:
        """R² of the straight line, on the Weibull plot: ln(-ln R) against ln(age)."""
        return float(np.corrcoef(*_weibull_plot(self.curve))[0, 1] ** 2)

    def _repr_html_(self) -> str:
        law = (
            f"Weibull scale {self.scale:.4g} years and shape {self.shape:.4g}, with a largest gap "
            f"of {self.max_gap:.3f}."
        )
        return "".join(f"<p>{html.escape(words)}</p>" for words in (law, *self.warnings))


def _weibull_plot(curve: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """ln(age) and ln(-ln R), at the ages above zero."""
    age = curve["age"].to_numpy()
    beta = curve["beta"].to_numpy()[age > 0]
    # Where R rounds to 1, -ln R is the chance of failure.
    return np.log(age[age > 0]), np.where(
        beta > 8, special.log_ndtr(-beta), np.log(-special.log_ndtr(np.minimum(beta, 8)))
    )


def _straight_line(curve: pd.DataFrame) -> FloatArray:
    """ln(scale) and ln(shape), from the Weibull plot."""
    log_age, log_hazard = _weibull_plot(curve)
    if log_age.size < _FEWEST_POINTS:
        raise InputError(f"A law needs at least three ages above zero; there are {log_age.size}.")
    slope, intercept = np.polyfit(log_age, log_hazard, 1)
    if slope < 1e-6:
        raise InputError(
            "The condition does not get worse with age, so no law of ageing fits it. Check that "
            "state 1 is the best, and count the age from the last renewal."
        )
    return np.asarray(np.clip([-intercept / slope, math.log(slope)], *_LOG_BOUNDS))


def _best_on_a_grid(age: FloatArray, target: FloatArray) -> FloatArray:
    some = slice(None, None, 1 + age.size // 200)
    scales, shapes = np.geomspace(age[0], 5 * age[-1], 60), np.geomspace(0.3, 60, 30)
    grid = np.log(np.dstack(np.meshgrid(scales, shapes, indexing="ij")).reshape(-1, 2))
    grid = grid.clip(*_LOG_BOUNDS)
    laws = np.exp(-weibull_hazard(age[some], *np.exp(grid).T[..., None]))
    return np.asarray(grid[((laws - target[some]) ** 2).sum(axis=1).argmin()])


def _refined(age: FloatArray, target: FloatArray, start: FloatArray) -> tuple[FloatArray, bool]:
    """Least squares on R itself, and whether it settled on one law."""

    def gaps(logs: FloatArray) -> FloatArray:
        return np.exp(-weibull_hazard(age, *np.exp(logs))) - target

    def slopes(logs: FloatArray) -> FloatArray:
        shape = np.exp(logs[1])
        log_hazard = shape * (np.log(age) - logs[0])
        fall = np.exp(log_hazard - np.exp(log_hazard))
        return np.column_stack([shape * fall, -log_hazard * fall])

    def settled(logs: FloatArray, jacobian: FloatArray, least: float = 1e-3) -> bool:
        inside = min((logs - _LOG_BOUNDS[0]).min(), (_LOG_BOUNDS[1] - logs).min()) > least
        return bool(inside and np.linalg.svd(jacobian, compute_uv=False)[-1] > least)

    # A staircase can have two best fits, and the line may start near the worse one.
    starts = (start, _best_on_a_grid(age, target))
    # MINPACK is far quicker, but knows no bounds. It will do if both starts find one firm law.
    with np.errstate(all="ignore"):
        (one, *_, flag), (other, *_, other_flag) = (
            optimize.leastsq(gaps, x, Dfun=slopes, ftol=1e-14, xtol=1e-12, full_output=True)
            for x in starts
        )
        agreed = {flag, other_flag} <= _CONVERGED and np.abs(one - other).max() < 1e-5
        if agreed and settled(other, slopes(other), least=0.01):
            return other, True
    found = [optimize.least_squares(gaps, x, bounds=_LOG_BOUNDS, ftol=1e-12) for x in starts]
    best = min(found, key=lambda result: float(result.cost))
    return best.x, bool(best.success and settled(best.x, best.jac))


def _doubt(curve: pd.DataFrame, settled: bool) -> str | None:
    if (lowest := curve["reliability"].min()) > 0.9:
        return (
            f"The reliability never falls below {math.floor(1000 * lowest) / 1000:.3f}, so these "
            "grades cannot determine a life: any law would be a guess. It takes an inspection "
            "that finds a worse state."
        )
    if curve["state"].nunique() == 1:
        return (
            f"The state is {curve['state'].iloc[0]} at every age, so these grades cannot determine "
            "a life: the fall is only the assumed slide within a state. It takes a change of state."
        )
    if not settled:
        return (
            "Too few points lie on the falling part of the curve to determine a law, and very "
            "different ones would fit as well. Use more states, or more ages."
        )
    return None


def _cautions(curve: pd.DataFrame, identified: bool) -> Iterator[str]:
    age, state, reliability = (curve[name].to_numpy() for name in ("age", "state", "reliability"))
    better = age[1:][np.diff(state) < 0]
    if len(better):
        yield (
            f"The state improves at age {', '.join(f'{years:g}' for years in better)}. The "
            "method knows no repairs: if there was one, count the age from it."
        )
    if 0.5 < (lowest := reliability.min()) <= 0.9:
        yield f"The reliability falls only to {lowest:.2f}. The rest of the law is extrapolated."
    if (highest := reliability.max()) < 0.5:
        yield f"The reliability is never above {highest:.2f}. The start of the law is extrapolated."
    if identified and ((reliability >= 0.01) & (reliability <= 0.99)).sum() < _FEWEST_POINTS:
        yield "Fewer than three ages have a reliability of 0.01 to 0.99, so the shape is a guess."


def fit_condition(
    states: Pairs,
    design_life: float = 120,
    *,
    accuracy: float = 0.95,
    inspections: Pairs | None = None,
    step: float = 2,
    decline: float = 1,
    failure_mean: float = 25,
    failure_sd: float = 12.5,
) -> ConditionFit:
    """Fit a Weibull law to `condition_curve`, which takes the same arguments.

    As in Ftatsi Mbetmi and others (2025): regress ln(-ln R) on ln(age), then refine by least
    squares on R, over the points where R changes by 0.001 or more to the next. The last point has
    no next and is left out, unless it is a real inspection. Without `inspections`, the scale comes
    mostly from the assumed `decline`, and is no evidence about the component.

    >>> pier = fit_condition([(85, 100), (55, 84), (25, 54), (0, 24)], design_life=120)
    >>> round(pier.scale, 2), round(pier.shape, 3), round(pier.max_gap, 4)
    (74.14, 5.019, 0.1471)
    """
    ranges = tuple((low, high) for low, high in checked_states(states).tolist())
    curve = condition_curve(
        ranges,
        design_life,
        accuracy=accuracy,
        inspections=inspections,
        step=step,
        decline=decline,
        failure_mean=failure_mean,
        failure_sd=failure_sd,
    )
    age, reliability = curve["age"].to_numpy(), curve["reliability"].to_numpy()
    first = _straight_line(curve)
    used = np.append(np.abs(np.diff(reliability)) >= _FLAT, inspections is not None) & (age > 0)
    enough = used.sum() >= _FEWEST_POINTS
    logs, settled = _refined(age[used], reliability[used], first) if enough else (first, False)
    scale, shape = map(float, np.exp(logs))
    fitted = np.exp(-weibull_hazard(age, scale, shape))
    doubt = _doubt(curve, settled)
    return ConditionFit(
        scale=scale,
        shape=shape,
        max_gap=float(np.abs(fitted - reliability).max()),
        gap_limit=_KOLMOGOROV / math.sqrt(np.count_nonzero(age)),
        first_scale=math.exp(first[0]),
        first_shape=math.exp(first[1]),
        identified=doubt is None,
        warnings=(*filter(None, [doubt]), *_cautions(curve, doubt is None)),
        states=ranges,
        curve=curve.assign(used=used & enough, fitted=fitted),
    )

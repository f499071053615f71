"""Lesson 12: the Weibull plot's points, their straight line, its law, and how well that fits."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab.condition import ConditionFit, fit_condition
from breaklab.workshops._steps import Case, Step

_Curve = tuple[list[float], list[float]]
_BY_HAND: list[_Curve] = [
    ([20, 50], [0.9, 0.4]),
    ([10, 30, 60], [0.95, 0.8, 0.1]),
    ([0, 25, 70], [0.99, 0.7, 0.2]),
    ([5, 15, 40, 80], [1.0, 0.9, 0.6, 0.3]),
    ([30, 45, 60, 90], [0.85, 0.5, 0.25, 0.0]),
]
_COMPONENTS = [(85, 100), (55, 84), (25, 54), (0, 24)], [(85, 100), (70, 84), (40, 69), (0, 39)]


def _kept(ages: Any, reliabilities: Any) -> tuple[FloatArray, FloatArray]:
    t, r = np.asarray(ages, dtype=float), np.asarray(reliabilities, dtype=float)
    has_place = (t > 0) & (r > 0) & (r < 1)
    return t[has_place], r[has_place]


def _plot_points(ages: Any, reliabilities: Any) -> tuple[FloatArray, FloatArray]:
    t, r = _kept(ages, reliabilities)
    return np.log(t), np.log(-np.log(r))


def _straight_line(x: Any, y: Any) -> FloatArray:
    return np.polyfit(x, y, 1)


def _weibull_law(ages: Any, reliabilities: Any) -> tuple[float, float]:
    slope, intercept = _straight_line(*_plot_points(ages, reliabilities))
    return np.exp(-intercept / slope), slope


def _gaps(ages: Any, reliabilities: Any, scale: float, shape: float) -> FloatArray:
    return np.asarray(reliabilities - np.exp(-(np.divide(ages, scale) ** shape)))


def _largest_gap(ages: Any, reliabilities: Any, scale: float, shape: float) -> float:
    return float(np.abs(_gaps(ages, reliabilities, scale, shape)).max())


@cache
def _staircases() -> list[tuple[_Curve, ConditionFit]]:
    fits = [fit_condition(states, step=step) for step in (20, 10, 2) for states in _COMPONENTS]
    return [((fit.curve.age.tolist(), fit.curve.reliability.tolist()), fit) for fit in fits]


def _curves() -> Iterator[Case]:
    return map(Case, [*_BY_HAND, *(curve for curve, _ in _staircases())])


def _scatters() -> Iterator[Case]:
    yield Case(([1.0, 3.0], [-1.0, 5.0]))
    yield Case(([1.0, 2.0, 4.0], [-4.0, 0.0, 1.0]))
    rng = np.random.default_rng(12)
    for size in (4, 5, 8, 12, 30):
        x = np.sort(rng.uniform(1, 5, size))
        y = rng.uniform(1, 5) * (x - 4) + rng.normal(0, 0.7, size)
        yield Case((x.round(2).tolist(), y.round(2).tolist()))


def _laws() -> Iterator[Case]:
    yield from map(Case, _BY_HAND)
    yield from (Case(curve, (fit.first_scale, fit.first_shape)) for curve, fit in _staircases())


def _fitted() -> Iterator[Case]:
    yield from (Case((*curve, scale, 2.0)) for curve in _BY_HAND for scale in (40, 70))
    yield Case(([10, 30, 45, 50], [1.0, 0.6, 0.3, 0.0], 45, 2.5))
    yield from (Case((*curve, fit.scale, fit.shape), fit.max_gap) for curve, fit in _staircases())


def _of_points(slip: Callable[[FloatArray, FloatArray], Any]) -> Callable[..., Any]:
    return lambda *curve: slip(*_kept(*curve))


def _with_slope(slope: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, y: (slope(x, y), np.mean(y) - slope(x, y) * np.mean(x))


def _of_line(slip: Callable[[float, float], Any]) -> Callable[..., Any]:
    return lambda *curve: slip(*_straight_line(*_plot_points(*curve)))


def _of_gaps(slip: Callable[[FloatArray], Any]) -> Callable[..., Any]:
    return lambda *fit: slip(_gaps(*fit))


_NO_PLACE = (
    "An age of 0, or an R of exactly 0 or 1, has no place on the plot. Leave that point out."
)

STEPS = (
    Step(
        "plot_points",
        "the pair `x, y`, two sequences of one length",
        _plot_points,
        _curves,
        {
            _NO_PLACE: lambda t, r: (np.log(t), np.log(-np.log(r))),
            "Those are logarithms to base 10. Use the natural one, `np.log`.": (
                _of_points(lambda t, r: (np.log10(t), np.log10(-np.log10(r))))
            ),
            "That uses 1 − R, the chance of failure. The formula takes R itself.": (
                _of_points(lambda t, r: (np.log(t), np.log(-np.log(1 - r))))
            ),
            "y has only one logarithm, and it needs two: ln(−ln R).": (
                _of_points(lambda t, r: (np.log(t), -np.log(r)))
            ),
            "x is the age itself. It should be ln t.": (
                _of_points(lambda t, r: (t, np.log(-np.log(r))))
            ),
            "That is a list of points. Return all the x in one list, and all the y in another.": (
                lambda t, r: np.transpose(_plot_points(t, r))
            ),
            "The two are the wrong way round. Return x first, then y.": (
                lambda t, r: _plot_points(t, r)[::-1]
            ),
        },
        pitfall=f"ln R is negative, so change its sign before the second logarithm. {_NO_PLACE}",
    ),
    Step(
        "straight_line",
        "the pair `slope, intercept`",
        _straight_line,
        _scatters,
        {
            "The two are the wrong way round. Return the slope first.": (
                lambda x, y: _straight_line(x, y)[::-1]
            ),
            "That line gives x from y. It should give y from x.": (
                lambda x, y: _straight_line(y, x)
            ),
            "The means are not taken off x and y before they are multiplied.": (
                _with_slope(lambda x, y: np.dot(x, y) / np.dot(x, x))
            ),
            "That is the slope between the two ends. Least squares uses every point.": (
                _with_slope(lambda x, y: (y[-1] - y[0]) / (x[-1] - x[0]))
            ),
            "`np.cov` divides by n − 1 and `np.var` by n, so their ratio is too large.": (
                _with_slope(lambda x, y: np.cov(x, y)[0, 1] / np.var(x))
            ),
            "A sign is lost in the intercept. It is the mean of y, less slope × the mean of x.": (
                lambda x, y: (slope := _straight_line(x, y)[0], np.mean(y) + slope * np.mean(x))
            ),
        },
    ),
    Step(
        "weibull_law",
        "the pair `scale, shape`",
        _weibull_law,
        _laws,
        {
            "That is 1/η, lesson 1's rate. A minus sign is lost: the intercept is −p ln η.": (
                _of_line(lambda p, intercept: (np.exp(intercept / p), p))
            ),
            "That is ln η. Take its exponential.": (
                _of_line(lambda p, intercept: (-intercept / p, p))
            ),
            "The intercept is −p ln η, so divide it by p before the exponential.": (
                _of_line(lambda p, intercept: (np.exp(-intercept), p))
            ),
            "The two are the wrong way round. Return the scale first.": (
                lambda *curve: _weibull_law(*curve)[::-1]
            ),
        },
        pitfall="Fit the line to what `plot_points` returns.",
    ),
    Step(
        "largest_gap",
        "the gap, as one number",
        _largest_gap,
        _fitted,
        {
            "Only points above the law count here. Take each gap's size before the largest.": (
                _of_gaps(np.max)
            ),
            "Only points below the law count here. Take each gap's size before the largest.": (
                _of_gaps(lambda gaps: -gaps.min())
            ),
            "`abs` comes too late. Take each gap's size first, and then the largest.": (
                _of_gaps(lambda gaps: abs(gaps.max()))
            ),
            "That is the mean gap. Return the largest.": _of_gaps(lambda gaps: abs(gaps).mean()),
            "η is a scale, and you have used it as a rate. Divide the age by it.": (
                lambda t, r, scale, shape: _largest_gap(t, r, 1 / scale, shape)
            ),
            "The points are compared with 1 − R, the law's chance of failure.": (
                lambda t, r, scale, shape: _largest_gap(t, np.subtract(1, r), scale, shape)
            ),
            "Every point counts here, even those that had no place on the Weibull plot.": (
                lambda t, r, scale, shape: _largest_gap(*_kept(t, r), scale, shape)
            ),
        },
        pitfall="Take the power first and the minus sign after it: `-((t / scale) ** shape)`.",
    ),
)

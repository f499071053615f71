"""Lesson 8: draws, the share that fail, its standard error, and the whole simulation."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from breaklab._checks import FloatArray
from breaklab.reliability import Problem, estimate_pf, fosm, normal
from breaklab.workshops._chance import Draws, Estimate, Like, share_error
from breaklab.workshops._steps import Answer, Case, Step

_Variable = tuple[float, float]  # the mean and Cv


def _draw(mean: float, cv: float, n: int, rng: np.random.Generator) -> FloatArray:
    return rng.normal(mean, cv * mean, n)


def _failed_share(margins: Any) -> float:
    return estimate_pf(np.less_equal(margins, 0)).pf


def _simulate(g: Any, demand: _Variable, roughness: _Variable, n: int, rng: Any) -> tuple[Any, Any]:
    pf = _failed_share(g(_draw(*demand, n, rng), _draw(*roughness, n, rng)))
    return pf, share_error(pf, n)


@cache
def _exact(g: Any, demand: _Variable, roughness: _Variable) -> float:
    """Cornell's index is exact here, since g is linear and the variables are normal."""
    laws = [normal(mean, max(cv, 1e-3) * mean) for mean, cv in (demand, roughness)]
    return fosm(Problem(g, dict(zip("QC", laws, strict=True)))).pf


def _in_step(g: Any, demand: _Variable, roughness: _Variable, n: int, _: Any) -> Answer:
    """With one standard normal number for both variables."""
    centre = g(demand[0], roughness[0])
    sd = abs(g(demand[0] * (1 + demand[1]), roughness[0] * (1 + roughness[1])) - centre)
    return Estimate(special.ndtr(-centre / sd), n)


def _seeded(seed: int, *arguments: Any, expected: Answer, **written: str) -> Case:
    written["rng"] = f"np.random.default_rng({seed})"
    return Case((*arguments, np.random.default_rng(seed)), expected, written)


def _variables() -> Iterator[Case]:
    asked = (2.5, 0.1, 1000), (95, 0.05, 1500), (136, 0.25, 2000), (0.4, 0.15, 4000)
    for seed, (mean, cv, n) in enumerate(asked):
        yield _seeded(seed, mean, cv, n, expected=Draws(mean, cv * mean, n))


def _margins() -> Iterator[Case]:
    by_hand = [[1.5, -0.2, 0.7], [0.4, 2.0], [-1.0, -3.0], [1.0, 0.0, 2.0, -1.0, 3.0]]
    rng = np.random.default_rng(8)
    drawn = [rng.normal(0.5, 1, size).round(1).tolist() for size in (7, 12, 30, 200)]
    return (Case((margins,)) for margins in by_hand + drawn)


def _border(k: float) -> Callable[..., Any]:
    return lambda Q, C: k * np.asarray(C) / 95 - np.asarray(Q) / 2.5


def _designs() -> Iterator[Case]:
    asked = [(1.1, 0.1, 0.1, 1000), (1.2, 0.05, 0.15, 1500), (1.25, 0.2, 0.05, 2000)]
    for seed, (k, of_q, of_c, n) in enumerate([*asked, (1.034, 0.05, 0.05, 3000)]):
        problem = _border(k), (2.5, of_q), (95, of_c)
        expected, g = Estimate(_exact(*problem), n), f"lambda Q, C: {k} * C / 95 - Q / 2.5"
        yield _seeded(seed, *problem, n, expected=expected, g=g)


def _is_flat(got: FloatArray) -> bool:
    """A uniform variable spans √12 standard deviations, and a thousand normal draws over five."""
    return bool(3 * got.std() < np.ptp(got) < 3.8 * got.std())


def _is_of_other_draws(got: FloatArray, pf: float, n: int) -> bool:
    """Near the right Pf, yet no whole number of failures in n."""
    return bool(abs(got[0] - pf) < 0.1 and abs(got[0] * n - np.round(got[0] * n)) > 1e-6)


STEPS = (
    Step(
        "draw",
        "n draws",
        _draw,
        _variables,
        {
            "Cv is used as the standard deviation, which is Cv times the mean.": (
                lambda mean, cv, n, _: Draws(mean, cv, n)
            ),
            "The generator wants the standard deviation, and you have given it the variance.": (
                lambda mean, cv, n, _: Draws(mean, (cv * mean) ** 2, n)
            ),
            "`cv` is a share already, such as 0.05. Do not divide it by 100.": (
                lambda mean, cv, n, _: Draws(mean, cv * mean / 100, n)
            ),
            "The draws are centred on 0. Add the mean.": (
                lambda mean, cv, n, _: Draws(0, cv * mean, n)
            ),
            "One draw is repeated n times. Each must be drawn afresh.": (
                lambda *_: Like(lambda got: np.ptp(got) == 0)
            ),
            "The draws are uniform, so they lack the tails that fail. Use `rng.normal`.": (
                lambda *_: Like(_is_flat)
            ),
        },
    ),
    Step(
        "failed_share",
        "the share that fail, as one number",
        _failed_share,
        _margins,
        {
            "That is the share that are safe. A draw fails when its margin is 0 or less.": (
                lambda margins: 1 - _failed_share(margins)
            ),
            "A margin of exactly 0 is a failure too. Use `<=`.": (
                lambda margins: np.mean(np.less(margins, 0))
            ),
            "That is the number of failures. Divide it by the number of draws.": (
                lambda margins: _failed_share(margins) * len(margins)
            ),
            "That is a percentage. Return a share, from 0 to 1.": (
                lambda margins: 100 * _failed_share(margins)
            ),
            "The failures are divided by the safe draws. Divide them by all the draws.": (
                lambda margins: np.sum(np.less_equal(margins, 0)) / np.sum(np.greater(margins, 0))
            ),
        },
        pitfall="It must also work when no draw fails, and when every draw does.",
    ),
    Step(
        "standard_error",
        "s, as one number",
        share_error,
        lambda: (Case((pf, n)) for n in (100, 30_000) for pf in (0.2, 0.5, 0.01, 0.0, 0.9)),
        {
            "The square root is missing.": lambda pf, n: pf * (1 - pf) / n,
            "The factor 1 − Pf is missing. That will do only for a small Pf.": (
                lambda pf, n: np.sqrt(pf / n)
            ),
            "`** 1 / 2` raises to the power 1, and then halves. Write `** 0.5`.": (
                lambda pf, n: pf * (1 - pf) / n / 2
            ),
            "N belongs inside the square root.": lambda pf, n: np.sqrt(pf * (1 - pf)) / n,
            "That is the spread of one draw. Divide by N, inside the square root.": (
                lambda pf, n: np.sqrt(pf * (1 - pf))
            ),
            "That is the half-width of the 95 % interval. Return s itself.": (
                lambda pf, n: Answer(1.98 * share_error(pf, n), tolerance=0.011)
            ),
            "That is the relative error, s/Pf. Return s itself.": (
                lambda pf, n: share_error(pf, n) / np.float64(pf)
            ),
        },
        pitfall="Pf may be 0, so do not divide by it.",
    ),
    Step(
        "simulate",
        "the pair `pf, s`",
        _simulate,
        _designs,
        {
            "Q and C rise and fall together, so they cancel. Each needs random numbers of its "
            "own: call `draw` twice, with the one `rng`.": _in_step,
            "C stays at its mean. Draw it too.": (
                lambda g, q, c, n, _: Estimate(_exact(g, q, (c[0], 0)), n)
            ),
            "Q stays at its mean. Draw it too.": (
                lambda g, q, c, n, _: Estimate(_exact(g, (q[0], 0), c), n)
            ),
            "Every draw has the same result. Is `g` given the means, or C before Q?": (
                lambda *_: Like(lambda got: got[0] in (0, 1) and got[1] == 0)
            ),
            "That is the share that are safe.": (
                lambda g, q, c, n, _: Estimate(1 - _exact(g, q, c), n)
            ),
            "That is not a share of n draws. Pair each Q with one C, by `zip`, and not with all.": (
                lambda g, q, c, n, _: Like(lambda got: _is_of_other_draws(got, _exact(g, q, c), n))
            ),
            "The second number is 2s. Return s itself.": (
                lambda g, q, c, n, _: Estimate(_exact(g, q, c), n, times=2)
            ),
            "The two are the wrong way round. Return Pf first.": lambda g, q, c, n, _: Like(
                lambda got: Estimate(_exact(g, q, c), n).admits(got[::-1])
            ),
        },
    ),
)

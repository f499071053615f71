"""The two families of forecast, for pipes that each have three parameters of their own.

The parameters are the rows of `eta` (3 × pipes), all logarithms: the cumulative hazard at
`PIVOT_AGE`, the shape p, and either the repeat rate λ2 or the frailty's shape k.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from breaklab._checks import FloatArray
from breaklab.breaks._model.histories import Histories

PIVOT_AGE = 50.0
_NODES, _WEIGHTS = special.roots_sh_legendre(16)


class Outlook(NamedTuple):
    """Each pipe's count of breaks over the coming years, given its own history."""

    mean: FloatArray
    variance: FloatArray
    chance: FloatArray  # of at least one break


class Law(Protocol):
    def score(self, pipes: Histories, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each pipe's ln L, and its slope along each row of `eta`."""

    def outlook(self, pipes: Histories, eta: FloatArray, years: float) -> Outlook: ...


def _exp(logs: FloatArray) -> FloatArray:
    """Kept inside what can be squared, since an optimiser may try anything."""
    return np.exp(np.clip(logs, -300, 100))


def _hazard(eta: FloatArray, age: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The cumulative hazard, and the slope of its logarithm in ln p."""
    slope = _exp(eta[1]) * np.log(np.where(age > 0, age, PIVOT_AGE) / PIVOT_AGE)
    return _exp(eta[0] + slope) * (age > 0), slope


class TwoStage:
    """A Weibull first break, then exponential waits: `WeibullExponential`, pipe by pipe."""

    def _histories(self, pipes: Histories, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """ln of "intact when the record began" and of "already broken", less what they share."""
        broke = pipes.breaks > 0
        event = np.where(broke, pipes.first_break_age, pipes.end_age)
        (at_event, slope), (at_start, _) = _hazard(eta, event), _hazard(eta, pipes.start_age)
        first = eta[1] + eta[0] + slope - np.log(np.where(broke, event, 1)) - eta[2]
        with np.errstate(divide="ignore"):  # a pipe laid during the record has no hidden past
            hidden = np.log(-np.expm1(-at_start))
        return broke * first - at_event, hidden - _exp(eta[2]) * (event - pipes.start_age)

    def score(self, pipes: Histories, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        broke, rate = pipes.breaks > 0, _exp(eta[2])
        event = np.where(broke, pipes.first_break_age, pipes.end_age)
        (at_event, event_slope), (at_start, start_slope) = (
            _hazard(eta, age) for age in (event, pipes.start_age)
        )
        intact, broken = self._histories(pipes, eta)
        share = special.expit(intact - broken)
        up_intact = share * (broke - at_event)
        up_broken = (1 - share) / special.exprel(np.minimum(at_start, 700))
        after = rate * (pipes.end_age - event)
        slopes = [
            up_intact + up_broken,
            up_intact * event_slope + share * broke + up_broken * start_slope,
            pipes.breaks - after - share * broke - (1 - share) * rate * (event - pipes.start_age),
        ]
        return np.logaddexp(intact, broken) + pipes.breaks * eta[2] - after, np.array(slopes)

    def outlook(self, pipes: Histories, eta: FloatArray, years: float) -> Outlook:
        intact, broken = self._histories(pipes, eta)
        still_intact = np.where(pipes.breaks > 0, 0, special.expit(intact - broken))
        now, _ = _hazard(eta, pipes.end_age)

        def broken_within(wait: float) -> FloatArray:
            return -np.expm1(now - _hazard(eta, pipes.end_age + wait)[0])

        area, moment = np.zeros((2, len(pipes)))  # ∫G(u) du and ∫(h - u) G(u) du, over h and h²
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            part = weight * broken_within(node * years)
            area += part
            moment += part * (1 - node)
        repeats, first = _exp(eta[2]) * years, broken_within(years)

        def mixed(if_intact: FloatArray, if_broken: FloatArray) -> FloatArray:
            return np.asarray(still_intact * if_intact + (1 - still_intact) * if_broken)

        mean = mixed(first + repeats * area, repeats)
        pairs = mixed(2 * repeats * (area + repeats * moment), repeats**2)  # E[N (N - 1)]
        return Outlook(mean, pairs + mean - mean**2, mixed(first, -np.expm1(-repeats)))


class Frailty:
    """A power-law Poisson process, times a gamma frailty of mean 1 and shape k for each pipe.

    `log_ages` is each pipe's sum of ln(age / PIVOT_AGE) over its recorded breaks.
    """

    def __init__(self, log_ages: FloatArray) -> None:
        self._log_ages = log_ages

    def score(self, pipes: Histories, eta: FloatArray) -> tuple[FloatArray, FloatArray]:
        (at_end, end_slope), (at_start, start_slope) = (
            _hazard(eta, age) for age in (pipes.end_age, pipes.start_age)
        )
        n, k, due = pipes.breaks, _exp(eta[2]), at_end - at_start
        frailty, shrink = (k + n) / (k + due), np.log1p(due / k)
        at_breaks = _exp(eta[1]) * self._log_ages
        height = n * (eta[0] + eta[1] - eta[2] - np.log(PIVOT_AGE)) + at_breaks - self._log_ages
        height -= (k + n) * shrink
        along_k = k * (1 - frailty - shrink)
        broke = np.flatnonzero(n)
        before, after = k[broke], (k + n)[broke]
        height[broke] += special.gammaln(after) - special.gammaln(before)
        along_k[broke] += before * (special.digamma(after) - special.digamma(before))
        along_p = n + at_breaks - frailty * (at_end * end_slope - at_start * start_slope)
        return height, np.array([n - frailty * due, along_p, along_k])

    def outlook(self, pipes: Histories, eta: FloatArray, years: float) -> Outlook:
        start, end, later = (
            _hazard(eta, age)[0] for age in (pipes.start_age, pipes.end_age, pipes.end_age + years)
        )
        k = _exp(eta[2])
        shape, scale = k + pipes.breaks, (later - end) / (k + (end - start))
        mean = shape * scale
        return Outlook(mean, mean * (1 + scale), -np.expm1(-shape * np.log1p(scale)))

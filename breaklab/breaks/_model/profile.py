"""Profile likelihoods: hold one parameter, and let the other two do their best."""

import math

import numpy as np
from scipy import optimize

from breaklab._checks import FloatArray
from breaklab.breaks._model.likelihood import Terms
from breaklab.breaks._model.maximise import LOWER, UPPER, Summit, climb

# The other two get far more room than a fit allows, so that no bound closes an interval.
_ROOM_LOWER = np.array([-300.0, math.log(1e-3), math.log(1e-12)])
_ROOM_UPPER = np.array([300.0, math.log(200.0), math.log(1e3)])


class Profile:
    """The highest ln L at a given logarithm of one parameter."""

    def __init__(self, terms: Terms, index: int, peak: FloatArray) -> None:
        self._terms, self._index, self._peak = terms, index, peak
        self._ridge = [peak]

    def __call__(self, held: float) -> float:
        i = self._index
        lower, upper = _ROOM_LOWER.copy(), _ROOM_UPPER.copy()
        lower[i] = upper[i] = held
        # Start from a point between here and the peak: one further out may have left the ridge.
        inner = [t for t in self._ridge if (t[i] - held) * (t[i] - self._peak[i]) <= 0]
        nearest = min(inner, key=lambda theta: abs(theta[i] - held))
        summit = climb(self._terms, nearest[None], lower, upper)
        self._ridge.append(summit.theta[0])
        return float(summit.log_likelihood[0])


def _interval_end(terms: Terms, peaks: Summit, index: int, side: int, floor: float) -> float:
    # Start from the outermost peak that is high enough, so that the interval holds them all.
    outwardness = np.where(peaks.log_likelihood > floor, side * peaks.theta[:, index], -np.inf)
    peak = int(outwardness.argmax())
    profile = Profile(terms, index, peaks.theta[peak])
    inside, bound = float(peaks.theta[peak, index]), (UPPER if side > 0 else LOWER)[index]
    variance = np.linalg.pinv(peaks.information[peak])[index, index]
    stride = min(max(math.sqrt(abs(variance)), 1e-3), 0.25)
    while side * (bound - inside) > 0:
        outside = inside + side * min(stride, abs(bound - inside) + 1e-9)
        if profile(outside) < floor:
            end = optimize.brentq(lambda held: profile(held) - floor, inside, outside, xtol=1e-5)
            return math.exp(end)
        inside, stride = outside, min(1.5 * stride, 1.0)
    return math.inf if side > 0 else 0.0


def profile_interval(terms: Terms, peaks: Summit, index: int, drop: float) -> tuple[float, float]:
    """Where the profile is within `drop` of the maximum. An end that never closes is 0 or inf."""
    top = peaks.best()
    # Where a fit stopped at a bound, the profile, with its greater room, stands a little higher.
    floor = Profile(terms, index, top.theta[0])(top.theta[0, index]) - drop
    floor = min(floor, float(top.log_likelihood[0]) - 1e-6)
    low, high = (_interval_end(terms, peaks, index, side, floor) for side in (-1, 1))
    return low, high

"""Random factors, with a mean of 1, on a network's demands or on its roughnesses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from breaklab import reliability
from breaklab._checks import BoolArray, FloatArray
from breaklab._errors import InputError
from breaklab.reliability._marginals import Marginals
from breaklab.reliability._nataf import normal_factor

FIXED = "fixed"
LAWS: dict[str, Callable[[float, float], object]] = {
    "uniform": reliability.uniform,
    "triangular": reliability.triangular,
    "normal": reliability.normal,
    "lognormal": reliability.lognormal,
    "beta": lambda mean, sd: reliability.beta(mean, sd, low=mean - 2 * sd, high=mean + 5 * sd),
    "Weibull": reliability.weibull,
}
_LEAST_CV, _GREATEST_CV = 0.001, 1.0
_GRID = np.linspace(-7, 7, 2801)  # of a standard normal variable


@dataclass(frozen=True)
class Scatter:
    """A law, its coefficient of variation, and the correlation between any two places.

    A correlation of 1 is one value for all.
    """

    law: str = FIXED
    cv: float = 0.0
    correlation: float = 1.0

    @property
    def is_random(self) -> bool:
        return self.law != FIXED and self.cv != 0

    def check(self, what: str) -> None:
        if self.law not in (FIXED, *LAWS):
            raise InputError(f"The law of the {what} must be one of {FIXED}, {', '.join(LAWS)}.")
        if self.is_random and not _LEAST_CV <= self.cv <= _GREATEST_CV:
            raise InputError(
                f"The spread of the {what} must be from {100 * _LEAST_CV:g} to "
                f"{100 * _GREATEST_CV:g} %; got {100 * self.cv:g} %."
            )
        if not 0 <= self.correlation <= 1:
            raise InputError(
                f"The correlation of the {what} must be from 0 to 1; got {self.correlation:g}."
            )


class Factors:
    """A stream of draws, which does not depend on how many are taken at a time."""

    def __init__(
        self, scatter: Scatter, places: int, floor: float, rng: np.random.Generator
    ) -> None:
        self._places, self._floor, self._rng = places, floor, rng
        self._shared, self._quantiles = scatter.correlation, np.ones_like(_GRID)
        if not scatter.is_random:
            self._shared = 1.0
            return
        law = LAWS[scatter.law](1, scatter.cv)
        # Looked up in a table, since the beta law's own quantiles cost more than the network.
        self._quantiles = Marginals({"factor": law}).from_normal(_GRID[:, None])[:, 0]
        if 0 < self._shared < 1 - 1e-6:  # Nataf: the normals need a little more than was asked for
            wanted = np.array([[1, self._shared], [self._shared, 1]])
            self._shared = normal_factor(wanted, Marginals({"a": law, "b": law}), ("a", "b"))[1, 0]

    def take(self, draws: int) -> tuple[FloatArray, BoolArray]:
        """Draws × places, none under the floor, and which were raised to it."""
        if self._shared == 1:
            z = self._rng.standard_normal((draws, 1))
        else:
            z = self._rng.standard_normal((draws, 1 + self._places))
            z = np.sqrt(self._shared) * z[:, :1] + np.sqrt(1 - self._shared) * z[:, 1:]
        factors = np.broadcast_to(np.interp(z, _GRID, self._quantiles), (draws, self._places))
        return np.maximum(factors, self._floor), factors < self._floor

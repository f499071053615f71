"""Right answers that are random.

None depends on how the generator is used. Each is held to its law, by tests that each reject a
sound result with a chance of at most 2 × `_LUCK`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from breaklab._checks import FloatArray
from breaklab.workshops._steps import Answer, in_figures

_LUCK = 1e-12


def share_error(pf: float, n: int) -> Any:
    return np.sqrt(pf * (1 - pf) / n)


def _is_plausible(below: Any, above: Any) -> bool:
    """From the chances of a result at most, and at least, as large as the one seen."""
    return bool(np.all(np.minimum(below, above) >= _LUCK))


def _could_count(count: Any, n: int, chance: Any) -> bool:
    return _is_plausible(special.bdtr(count, n, chance), special.bdtr(n - count, n, 1 - chance))


class Draws(Answer):
    """n independent normal draws."""

    def __init__(self, mean: float, sd: float, n: int) -> None:
        super().__init__(np.full(n, mean))
        self.mean, self.sd, self.n = mean, sd, n

    def _is_near(self, got: FloatArray) -> bool:
        z, edges = (got - self.mean) / self.sd, np.arange(-2, 3)
        centre, squares = z.sum() / np.sqrt(self.n), z @ z
        return (
            _is_plausible(special.ndtr(centre), special.ndtr(-centre))
            and _is_plausible(special.chdtr(self.n, squares), special.chdtrc(self.n, squares))
            and _could_count((z[:, None] < edges).sum(axis=0), self.n, special.ndtr(edges))
            and len(np.unique(got)) > self.n / 2
        )

    def describe(self, got: FloatArray) -> str:
        if got.ndim != 1 or got.size < 100 or not np.isfinite(got).all():
            return in_figures(got)
        return (
            f"{got.size:,} draws from {got.min():.4g} to {got.max():.4g}, with a mean of "
            f"{got.mean():.4g} and a standard deviation of {got.std():z.3g}"
        )

    def __str__(self) -> str:
        return (
            f"{self.n:,} normal draws, with a mean near {self.mean:g} and a standard deviation "
            f"near {self.sd:.3g}"
        )


class Like(Answer):
    """Whatever passes a test: for a slip that is known by its look."""

    def __init__(self, test: Callable[[FloatArray], Any]) -> None:
        super().__init__(np.nan)
        self._test = test

    def admits(self, got: FloatArray) -> bool:
        return got.ndim == 1 and got.size > 1 and bool(self._test(got))


class Estimate(Answer):
    """A share of n draws that each fail with the chance `pf`, and `times` its standard error."""

    def __init__(self, pf: float, n: int, times: float = 1) -> None:
        super().__init__([pf, share_error(pf, n)])
        self.pf, self.n, self.times = pf, n, times

    def _is_near(self, got: FloatArray) -> bool:
        failures = got[0] * self.n
        return bool(
            0 <= got[0] <= 1
            and abs(failures - round(failures)) < 1e-6
            and _could_count(round(failures), self.n, self.pf)
            and np.isclose(got[1], self.times * share_error(got[0], self.n), rtol=1e-6)
        )

    def __str__(self) -> str:
        return (
            f"a share of {self.n:,} draws near {self.pf:.3g}, and the standard error of that "
            f"share, near {self.values[1]:.2g}"
        )

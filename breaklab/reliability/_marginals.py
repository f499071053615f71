"""Each variable to and from a standard normal one, without losing precision in either tail."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special, stats

from breaklab._checks import FloatArray
from breaklab._errors import InputError

# x = loc + scale * formula(z, shape). scipy's own ppf costs a hundred times more on a small array.
_FORMULAS: dict[type, Callable[[FloatArray, FloatArray], FloatArray]] = {
    type(stats.norm): lambda z, _: z,
    type(stats.lognorm): lambda z, shape: np.exp(shape * z),
    type(stats.uniform): lambda z, _: special.ndtr(z),
    type(stats.expon): lambda z, _: -special.log_ndtr(-z),
    type(stats.gumbel_r): lambda z, _: -np.log(-special.log_ndtr(z)),
    type(stats.gumbel_l): lambda z, _: np.log(-special.log_ndtr(-z)),
    type(stats.invweibull): lambda z, shape: (-special.log_ndtr(z)) ** (-1 / shape),
    type(stats.weibull_min): lambda z, shape: (-special.log_ndtr(-z)) ** (1 / shape),
}
_NEWER_NAMES = {"ppf": "icdf", "isf": "iccdf", "sf": "ccdf", "std": "standard_deviation"}


def method(distribution: Any, name: str) -> Any:
    """A method by its classic name, of a frozen distribution or one like `scipy.stats.Normal()`."""
    return getattr(distribution, name, None) or getattr(distribution, _NEWER_NAMES[name])


def _shape_loc_scale(frozen: Any) -> tuple[float, float, float]:
    shapes = [frozen.dist.shapes] if frozen.dist.shapes else []
    given = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    return given[shapes[0]] if shapes else 1, given.get("loc", 0), given.get("scale", 1)


def _check(name: str, distribution: Any) -> None:
    try:
        method(distribution, "isf")
        low, _ = distribution.support()
    except (AttributeError, TypeError):
        raise InputError(
            f"{name} must be a distribution with its parameters, such as normal(mean=10, sd=2) or "
            f"scipy.stats.gamma(3); got {distribution!r}. A fixed value belongs inside g."
        ) from None
    if np.ndim(low) or np.isnan(low):
        raise InputError(
            f"The distribution of {name} has impossible parameters. Each must be a single number, "
            "and a scale or standard deviation must be greater than zero."
        )


def _is_discrete(distribution: Any) -> bool:
    family = getattr(distribution, "dist", distribution)
    return any("discrete" in kind.__name__.lower() for kind in type(family).__mro__)


class Marginals:
    """Arrays have one row per point and one column per variable."""

    def __init__(self, variables: Mapping[str, Any]) -> None:
        self.distributions = list(variables.values())
        families: dict[type, list[int]] = {}
        for column, (name, distribution) in enumerate(variables.items()):
            _check(name, distribution)
            families.setdefault(type(getattr(distribution, "dist", None)), []).append(column)
        self.discrete = [name for name, each in variables.items() if _is_discrete(each)]
        self._others = [c for f, columns in families.items() if f not in _FORMULAS for c in columns]
        self._groups = [
            (
                _FORMULAS[family],
                np.array(columns),
                np.array([_shape_loc_scale(self.distributions[c]) for c in columns], float).T,
            )
            for family, columns in families.items()
            if family in _FORMULAS
        ]

    def from_normal(self, z: FloatArray) -> FloatArray:
        if len(self._groups) == 1 and not self._others:
            formula, _, (shape, loc, scale) = self._groups[0]
            return np.asarray(loc + scale * formula(z, shape))
        x = np.empty_like(z)
        for formula, columns, (shape, loc, scale) in self._groups:
            x[:, columns] = loc + scale * formula(z[:, columns], shape)
        for column in self._others:
            # Φ(8) rounds to within a few bits of 1, so the upper tail is counted from the top.
            tail, upper = special.ndtr(-np.abs(z[:, column])), z[:, column] > 0
            for rows, inverse in ((~upper, "ppf"), (upper, "isf")):
                if rows.any():
                    x[rows, column] = method(self.distributions[column], inverse)(tail[rows])
        return x

    def to_normal(self, x: FloatArray) -> FloatArray:
        z = np.empty_like(x)
        for column, distribution in enumerate(self.distributions):
            below, above = distribution.cdf(x[:, column]), method(distribution, "sf")(x[:, column])
            z[:, column] = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        return z

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """Means and standard deviations; not finite where a heavy tail leaves them undefined."""
        means, sds = np.array([(d.mean(), method(d, "std")()) for d in self.distributions]).T
        return means, sds

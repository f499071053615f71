"""The limit state in standard normal space, with a memory of what a search has seen."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.reliability._problem import Problem

FARTHEST = 37.0  # Φ(-37) is about the smallest probability that a float can hold
Margin = Callable[[FloatArray], FloatArray]  # g at rows of standard space


def length(vector: FloatArray) -> float:
    return math.sqrt(vector @ vector)


class Search(NamedTuple):
    path: list[FloatArray]
    converged: bool
    corner: bool = False

    @property
    def end(self) -> FloatArray:
        return self.path[-1]

    @property
    def distance(self) -> float:
        return length(self.end)


class Surface:
    """g, with the sign that makes it positive at the origin, and NaN wherever it is not finite.

    A point is "beyond" the surface if this is zero or less. That is failure, unless the origin
    itself fails.
    """

    def __init__(self, problem: Problem, step: float) -> None:
        if problem._marginals.discrete:
            raise InputError(
                f"FORM needs continuous variables, and {problem._marginals.discrete[0]} is "
                "discrete. Use monte_carlo."
            )
        self.size, self.step, self._problem = len(problem.names), step, problem
        self.origin = np.zeros(self.size)
        at_origin = float(problem._margin(self.origin[None])[0])
        if not math.isfinite(at_origin):
            raise InputError(
                f"g is not finite at the variables' medians, {problem._describe(self.origin)}. "
                "Look for a division by zero, or the root or logarithm of a negative number."
            )
        self.sign, self.at_origin = math.copysign(1, at_origin), abs(at_origin)
        self.evaluations = 1
        self.nearest_beyond: FloatArray | None = None
        self.nearest_undefined: FloatArray | None = None
        self.normals: list[FloatArray] = []
        self._stencil = step * np.eye(self.size)

    def __call__(self, u: FloatArray) -> FloatArray:
        self.evaluations += len(u)
        values = self.sign * self._problem._margin(u)
        if not (finite := np.isfinite(values)).all():
            values[~finite] = np.nan
            self.nearest_undefined = _nearest(u[~finite], self.nearest_undefined)
        if (beyond := values <= 0).any():
            self.nearest_beyond = _nearest(u[beyond], self.nearest_beyond)
        return values

    def margin(self, u: FloatArray) -> FloatArray:
        """With g's own sign, so that zero or less is failure."""
        return self.sign * self(u)

    def at(self, u: FloatArray) -> float:
        return float(self(u[None])[0])

    def gradient(self, u: FloatArray, value: float) -> FloatArray:
        """By forward differences, or backward ones where g gives out ahead."""
        slopes = (self(u + self._stencil) - value) / self.step
        if (missing := np.isnan(slopes)).any():
            slopes[missing] = (value - self(u - self._stencil[missing])) / self.step
        normal, size = direction_and_size(slopes)
        self.normals += [normal] * bool(size)
        return slopes


def _nearest(points: FloatArray, so_far: FloatArray | None) -> FloatArray:
    point: FloatArray = points[(points**2).sum(axis=1).argmin()]
    return point if so_far is None or point @ point < so_far @ so_far else so_far


def direction_and_size(gradient: FloatArray) -> tuple[FloatArray, float]:
    """The size is zero if the gradient is of no use. Squaring it first could overflow."""
    size = math.hypot(*gradient)
    return (gradient / size, size) if 0 < size < math.inf else (gradient, 0.0)

"""A limit state and its random variables: what every method works on."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from breaklab._checks import FloatArray, Seed, count, floats, generator
from breaklab._errors import InputError
from breaklab.reliability._distributions import Distribution
from breaklab.reliability._formulas.formula import Formula
from breaklab.reliability._limit_state import LimitState
from breaklab.reliability._marginals import Marginals
from breaklab.reliability._nataf import checked_correlation, normal_factor
from breaklab.reliability._system import System, SystemState, as_system


class Problem:
    """Failure is g ≤ 0. `g` is called with the variables as keywords.

    `variables` maps each name to a `scipy.stats` distribution. `correlation` is Pearson's, between
    the variables themselves (Nataf's model): a matrix in the order of `variables`, or a data frame
    labelled with their names. `g` gets arrays if it can take them, and otherwise one point at a
    time, which is slower. Four trial calls, before its first use, find out which.

    >>> from breaklab.reliability import normal
    >>> problem = Problem(lambda R, S: R - S, {"R": normal(300, 30), "S": normal(200, 40)})
    >>> problem.to_physical([-1, 2])
    array([270., 280.])
    >>> float(problem.evaluate([270, 280]))
    -10.0
    """

    def __init__(
        self,
        g: Callable[..., Any],
        variables: Mapping[str, Distribution],
        correlation: ArrayLike | None = None,
    ) -> None:
        named = isinstance(variables, Mapping) and all(isinstance(key, str) for key in variables)
        if not (named and variables):
            raise InputError(
                'variables must map one or more names to distributions: {"R": normal(300, 30)}.'
            )
        self._g, self._variables, self._names = g, dict(variables), tuple(variables)
        self._marginals = Marginals(variables)
        self._correlation, self._factor = np.eye(len(variables)), None
        if correlation is not None:
            self._correlation = checked_correlation(correlation, self._names)
            if np.triu(self._correlation, 1).any():
                self._factor = normal_factor(self._correlation, self._marginals, self._names)
        trial = self._physical(np.random.default_rng(0).uniform(-1, 1, (12, len(variables))))
        if isinstance(g, Formula):
            g._require(self._names)
            g._refuse_others(self._names)
        self._limit_state = (
            SystemState(system, self._names, trial)
            if isinstance(system := as_system(g), System)
            else LimitState(g, self._names, trial[:3])
        )

    @property
    def g(self) -> Callable[..., Any]:
        return self._g

    @property
    def variables(self) -> dict[str, Distribution]:
        return dict(self._variables)

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def correlation(self) -> FloatArray:
        return self._correlation.copy()

    def __repr__(self) -> str:
        kind = "independent" if self._factor is None else "correlated"
        return f"Problem in {kind} variables {', '.join(self._names)}"

    def sample(self, samples: int, seed: Seed = 0) -> pd.DataFrame:
        """Random draws, a column per variable: those that `monte_carlo` makes from this seed."""
        shape = count("samples", samples), len(self._names)
        u = generator(seed).standard_normal(shape)
        return pd.DataFrame(self._physical(u), columns=list(self._names))

    def evaluate(self, x: ArrayLike) -> FloatArray:
        """g at points in the variables' own units. The last axis runs over the variables."""
        points, shape = self._rows(x)
        return self._limit_state(points).reshape(shape[:-1])

    def to_physical(self, u: ArrayLike) -> FloatArray:
        """From independent standard normal coordinates to the variables: x = F⁻¹(Φ(L u))."""
        points, shape = self._rows(u)
        return self._physical(points).reshape(shape)

    def to_standard(self, x: ArrayLike) -> FloatArray:
        """The inverse of `to_physical`. A value that a variable cannot take is not finite here."""
        points, shape = self._rows(x)
        z = self._marginals.to_normal(points)
        if self._factor is not None:
            z = linalg.solve_triangular(self._factor, z.T, lower=True, check_finite=False).T
        return z.reshape(shape)

    def _physical(self, u: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self._marginals.from_normal(u if self._factor is None else u @ self._factor.T)

    def _margin(self, u: FloatArray) -> FloatArray:
        """g in standard space, but with a system's modes in like units."""
        state, x = self._limit_state, self._physical(u)
        return state.balanced(x) if isinstance(state, SystemState) else state(x)

    def _modes(self) -> dict[str, "Problem"]:
        """Each mode of a system as a problem in its own variables. A plain g has none."""
        if not isinstance(state := self._limit_state, SystemState):
            return {}
        problems = {}
        for label, mode in state.system._modes():
            columns = state.columns[label]
            variables = {self._names[c]: self._variables[self._names[c]] for c in columns}
            problems[label] = Problem(mode, variables, self._correlation[np.ix_(columns, columns)])
        return problems

    def _describe(self, u: FloatArray) -> str:
        return self._limit_state.describe(self._physical(u[None])[0])

    def _rows(self, points: Any) -> tuple[FloatArray, tuple[int, ...]]:
        labelled = isinstance(points, pd.DataFrame | pd.Series | Mapping)
        if labelled and set(self._names) <= set(points.keys()):
            points = np.stack(np.broadcast_arrays(*(points[name] for name in self._names)), -1)
        array = floats("The points", points)
        if array.shape[-1:] != (len(self._names),):
            raise InputError(
                f"Each point needs {len(self._names)} values, one for each variable; the points "
                f"have the shape {array.shape}."
            )
        return array.reshape(-1, len(self._names)), array.shape

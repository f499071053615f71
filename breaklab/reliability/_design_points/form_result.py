"""What FORM returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import linalg

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.surface import Search, Surface, direction_and_size
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.mixture import Mixture
from breaklab.reliability._sampling.monte_carlo import Estimate


@dataclass(frozen=True, repr=False, eq=False)
class DesignPoint:
    """A point of g = 0 that is nearer the origin of standard space than its neighbours.

    `x` is in the variables' own units. In standard space it is `u` = `beta` × `alpha`, where the
    unit vector `alpha` points into failure. `importance` sums to 1; for independent variables it
    is α². At a `corner`, two or more faces of the limit state meet.
    """

    beta: float
    x: "pd.Series[float]"
    u: FloatArray
    alpha: FloatArray
    importance: "pd.Series[float]"
    corner: bool

    def __repr__(self) -> str:
        table = pd.DataFrame({"x": self.x, "u": self.u, "importance": self.importance})
        return f"Design point at β = {self.beta:.3f}\n{table.to_string(float_format='%.4g')}"


@dataclass(frozen=True, repr=False, eq=False)
class FirstOrder:
    """`beta` is negative if the medians fail, and `pf` is Φ(-β). Both are NaN unless `converged`.

    `design_points` are the nearest and any within 5 % of it; `farther_points` are the others that
    were met. `paths` holds every search's iterates, as rows in standard space, and `iterates` is
    the path that led to the nearest point. Always read `warnings`.

    `sampled` is the rough estimate against which `pf` was checked, if it was. For a `series` or
    `parallel` system, `modes` has each mode's own result, and `pf` is that of the whole system.
    """

    beta: float
    pf: float
    converged: bool
    design_points: tuple[DesignPoint, ...]
    farther_points: tuple[DesignPoint, ...]
    iterates: FloatArray
    paths: tuple[FloatArray, ...]
    evaluations: int
    warnings: tuple[str, ...]
    sampled: Estimate | None = None
    modes: Mapping[str, "FirstOrder"] = field(default_factory=dict)
    _mixture: Mixture | None = None  # where that check found most failures

    @property
    def importance(self) -> "pd.Series[float]":
        """Each variable's share at the nearest design point; empty if there is none."""
        return self.design_points[0].importance if self.converged else pd.Series(dtype=float)

    def __repr__(self) -> str:
        found = f"β = {self.beta:.3f}, Pf ≈ {self.pf:.3g}" if self.converged else "no answer"
        lines = [f"FORM: {found} after {self.evaluations:,} evaluations"]
        lines += [
            f"Mode {name}: " + (f"β = {mode.beta:.3f}" if mode.converged else "no answer")
            for name, mode in self.modes.items()
        ]
        return "\n".join([*lines, *map(repr, self.design_points[:1]), *self.warnings])


def design_point(problem: Problem, surface: Surface, search: Search) -> DesignPoint:
    u, beta = search.end, surface.sign * search.distance + 0.0
    if beta:
        alpha = u / beta
    else:
        alpha, slope = direction_and_size(-surface.sign * surface.gradient(u, surface.at_origin))
        if not slope:  # on a corner, where only the faces have one
            beside = -10 * surface.step * np.arange(1.0, 1 + u.size)
            gradient = surface.gradient(beside, surface.at(beside))
            alpha, _ = direction_and_size(-surface.sign * gradient)
    # With a correlation, α depends on the order of the variables; the slopes along them do not.
    factor = problem._factor
    slopes = alpha if factor is None else linalg.solve_triangular(factor.T, alpha)
    names = pd.Index(problem.names)
    x, shares = problem.to_physical(u), slopes**2 / (slopes @ slopes)
    return DesignPoint(beta, pd.Series(x, names), u, alpha, pd.Series(shares, names), search.corner)

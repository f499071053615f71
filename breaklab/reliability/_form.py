"""The first-order reliability method."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special

from breaklab._checks import FloatArray, Seed, count, generator, positive
from breaklab._errors import InputError
from breaklab.reliability._global_search import Explorer, check
from breaklab.reliability._local_search import hl_rf
from breaklab.reliability._problem import Problem
from breaklab.reliability._surface import FARTHEST, Search, Surface, direction_and_size, length

_AS_NEAR = 1.05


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

    @property
    def importance(self) -> "pd.Series[float]":
        """Each variable's share at the nearest design point; empty if there is none."""
        return self.design_points[0].importance if self.converged else pd.Series(dtype=float)

    def __repr__(self) -> str:
        found = f"β = {self.beta:.3f}, Pf ≈ {self.pf:.3g}" if self.converged else "no answer"
        lines = [f"FORM: {found} after {self.evaluations:,} evaluations"]
        return "\n".join([*lines, *map(repr, self.design_points[:1]), *self.warnings])


def _design_point(problem: Problem, surface: Surface, search: Search) -> DesignPoint:
    u, beta = search.end, surface.sign * search.distance + 0.0
    if beta:
        alpha = u / beta
    else:
        alpha, _ = direction_and_size(-surface.sign * surface.gradient(u, surface.at_origin))
    # With a correlation, α depends on the order of the variables; the slopes along them do not.
    factor = problem._factor
    slopes = alpha if factor is None else linalg.solve_triangular(factor.T, alpha)
    names = pd.Index(problem.names)
    x, shares = problem.to_physical(u), slopes**2 / (slopes @ slopes)
    return DesignPoint(beta, pd.Series(x, names), u, alpha, pd.Series(shares, names), search.corner)


def _why_no_answer(problem: Problem, surface: Surface, first: Search, alone: bool) -> str:
    seen = surface.nearest_beyond
    kind = "failure" if surface.sign > 0 else "safe point"
    if not surface.at_origin:
        return (
            "g is zero at the variables' medians and has no slope there, so there is no tangent "
            "to take. Use monte_carlo."
        )
    if alone:
        stuck = len(first.path) == 1
        what = "g is flat at the start" if stuck else f"it took {len(first.path) - 1} steps"
        return (
            f"The search did not converge: {what}, and reached no design point. Use the default "
            "search, which has several starts and a line search."
        )
    if seen is None:
        return (
            f"No {kind} was found up to {FARTHEST:g} standard deviations out, so g "
            f"{'never' if surface.sign > 0 else 'always'} fails as far as the search can tell. "
            "Check its sign (failure is g ≤ 0), its units and the bounds of the distributions."
        )
    return (
        f"The search did not converge. The nearest {kind} seen is at a distance of "
        f"{length(seen):.3f}, at {problem._describe(seen)}. g may be noisy or undefined there: "
        "try a larger step, or use monte_carlo."
    )


def _doubts(points: list[DesignPoint], tied: int) -> list[str]:
    doubts = []
    tails = special.ndtr([-abs(point.beta) for point in points])
    if tied > 1 or tails[1:].sum() > 0.05 * tails[0]:
        listed = ", ".join(f"{point.beta:.3f}" for point in points[:6]) + ", …" * (len(points) > 6)
        doubts.append(
            f"There are several design points, at β = {listed}. Φ(-β) counts only the nearest: use "
            "importance sampling for Pf."
        )
    if points[0].corner:
        doubts.append(
            "The design point is at a corner of the limit state, which no plane fits. β is the "
            "distance to it, but Φ(-β) can be far from Pf: use importance_sampling."
        )
    return doubts


def _start(problem: Problem, start: ArrayLike) -> FloatArray:
    u = problem.to_standard(start)
    if u.ndim != 1 or not np.isfinite(u).all():
        raise InputError(f"start must be one point that the variables can take; got {start!r}.")
    return u


def form(
    problem: Problem,
    *,
    starts: int = 10,
    checks: int = 600,
    line_search: bool = True,
    start: ArrayLike | None = None,
    max_iterations: int = 100,
    step: float = 1e-5,
    seed: Seed = 0,
) -> FirstOrder:
    """Hasofer and Lind's index β: the least distance from the origin of standard space to g = 0.

    The first search is HL-RF from `start` (in the variables' units; by default their medians).
    Rays then look for failures that it does not explain, which give up to `starts` - 1 more
    searches. Last, `checks` points are tried inside the sphere of radius β; a failure there is
    followed up, or with `starts=1` reported. `starts=1, checks=0` is the textbook method, and
    `line_search=False` makes it plain HL-RF. `step` is that of the finite differences, in standard
    deviations: raise it if g is noisy.

    >>> from breaklab.reliability import normal
    >>> problem = Problem(lambda R, S: R / S - 1, {"R": normal(300, 30), "S": normal(200, 40)})
    >>> result = form(problem)
    >>> round(result.beta, 3), result.importance.round(2).to_dict()
    (2.0, {'R': 0.36, 'S': 0.64})
    """
    starts, checks = count("starts", starts), count("checks", checks, least=0)
    most_steps, rng = count("max_iterations", max_iterations), generator(seed)
    surface = Surface(problem, positive("step", step))
    on_surface = surface.at_origin == 0
    u = surface.origin if start is None or on_surface else _start(problem, start)
    first = hl_rf(surface, u, line_search, most_steps)
    explorer = Explorer(surface, rng, 3 * most_steps)
    explorer.add(first)
    alone = starts == 1 or on_surface or (first.converged and not first.distance)
    if not alone:
        explorer.widen(starts, checks)
    elif first.converged:
        check(surface, explorer.points, checks, rng)
    nearer = explorer.nearer_point()
    found = explorer.points if alone or nearer is None else []
    points = [_design_point(problem, surface, search) for search in found]
    beta = points[0].beta if points else math.nan
    tied = sum(abs(point.beta) <= _AS_NEAR * abs(beta) for point in points)
    warnings = _doubts(points, tied) if points else [_why_no_answer(problem, surface, first, alone)]
    if points and nearer is not None:
        warnings.append(
            f"This is not the nearest design point: g has changed sign at a distance of only "
            f"{length(nearer):.3f}, at {problem._describe(nearer)}. Use more starts."
        )
    undefined = surface.nearest_undefined
    if undefined is not None and not length(undefined) > abs(beta) + 1.5:
        warnings.append(
            f"g is not finite at {problem._describe(undefined)}, at a distance of "
            f"{length(undefined):.2f}. The search left such points out: if they are failures, make "
            "g return a negative number there."
        )
    return FirstOrder(
        beta=beta,
        pf=float(special.ndtr(-beta)),
        converged=bool(points),
        design_points=(*points[:tied],),
        farther_points=(*points[tied:],),
        iterates=np.array((found[0] if found else first).path),
        paths=tuple(np.array(search.path) for search in explorer.searches),
        evaluations=surface.evaluations,
        warnings=(*warnings,),
    )

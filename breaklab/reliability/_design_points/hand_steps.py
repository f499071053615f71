"""Plain HL-RF from the means, with every number that one would write down by hand."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import linalg, stats

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.surface import FARTHEST, direction_and_size, length
from breaklab.reliability._problem import Problem

MOST_STEPS, SETTLED = 30, 1e-3
Ending = Literal["converged", "cycles", "unsettled", "flat", "undefined"]


class Step(NamedTuple):
    """At `x`, each variable is `z` standard deviations from the `mean` of its equivalent normal.

    z = L u, where L is the identity unless the variables are correlated. `slopes` are ∂g/∂x, and
    the `gradient` is ∂g/∂u. The next u is `beta` × `alpha`.
    """

    x: FloatArray
    mean: FloatArray
    sd: FloatArray
    z: FloatArray
    u: FloatArray
    g: float
    slopes: FloatArray
    gradient: FloatArray
    alpha: FloatArray
    beta: float
    next_x: FloatArray


class HandSearch(NamedTuple):
    steps: list[Step]
    ending: Ending


def value_and_slopes(problem: Problem, x: FloatArray, sd: FloatArray) -> tuple[float, FloatArray]:
    """g and ∂g/∂x, by central differences."""
    nudges = np.maximum(1e-5 * sd, 1e-10 * np.abs(x))
    values = problem.evaluate(np.vstack([x, x + np.diag(nudges), x - np.diag(nudges)]))
    with np.errstate(all="ignore"):
        return float(values[0]), np.subtract(*values[1:].reshape(2, -1)) / (2 * nudges)


def _step(problem: Problem, x: FloatArray, linear: bool) -> Step | Ending:
    factor = np.eye(x.size) if problem._factor is None else problem._factor
    z = problem._marginals.to_normal(x[None])[0]
    densities = [law.pdf(value) for law, value in zip(problem.variables.values(), x, strict=True)]
    sd = stats.norm.pdf(z) / densities  # Rackwitz and Fiessler's: the same F and f at x
    g, slopes = value_and_slopes(problem, x, sd)
    if not np.isfinite([g, *z, *sd, *slopes]).all():
        return "undefined"
    u, gradient = linalg.solve_triangular(factor, z, lower=True), (slopes * sd) @ factor
    alpha, size = direction_and_size(-gradient)
    if not size or abs(beta := float(g / size + alpha @ u)) > 1e6 * FARTHEST:
        return "flat"
    mean = x - z * sd
    next_x = mean + sd * (factor @ (beta * alpha)) if linear else problem.to_physical(beta * alpha)
    return Step(x, mean, sd, z, u, g, slopes, gradient, alpha, beta, next_x)


def hand_search(problem: Problem, *, linear: bool = False) -> HandSearch:
    """It stops when u moves less than `SETTLED`, and has no line search and no check.

    The next x is F⁻¹(Φ(z)), or if `linear` mean + sd × z, as many textbooks have it. The iterates
    differ, and a point at which they come to rest is the same.
    """
    x, _ = problem._marginals.moments()
    steps: list[Step] = []
    while len(steps) < MOST_STEPS:
        with np.errstate(all="ignore"):
            step = _step(problem, x, linear)
        if not isinstance(step, Step):
            return HandSearch(steps, step)
        steps.append(step)
        if length(step.beta * step.alpha - step.u) < SETTLED:
            return HandSearch(steps, "converged")
        x = step.next_x
    last, before, *earlier = (step.u for step in steps[:-8:-1])
    returns = min(length(last - u) for u in earlier) < 0.01 * length(last - before)
    return HandSearch(steps, "cycles" if returns else "unsettled")

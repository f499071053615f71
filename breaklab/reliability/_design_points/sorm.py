"""The second-order reliability method: FORM's plane bent into a paraboloid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from breaklab._checks import FloatArray, positive
from breaklab.reliability._design_points.form import form
from breaklab.reliability._design_points.form_result import DesignPoint, FirstOrder
from breaklab.reliability._design_points.form_warnings import against_sampling
from breaklab.reliability._design_points.surface import Surface
from breaklab.reliability._problem import Problem

_OUT_BY = 1.5  # more is asked of SORM than of FORM


@dataclass(frozen=True, repr=False, eq=False)
class SecondOrder:
    """Breitung's `pf`, which is NaN unless the formula is `valid`.

    `curvatures` are the principal ones at the nearest design point, positive where the limit state
    bends into the failure side and makes it smaller. `evaluations` includes FORM's.
    """

    pf: float
    valid: bool
    curvatures: FloatArray
    first_order: FirstOrder
    evaluations: int
    warnings: tuple[str, ...]

    @property
    def beta(self) -> float:
        """The generalised reliability index, -Φ⁻¹(Pf)."""
        return float(-special.ndtri(self.pf))

    def __repr__(self) -> str:
        found = f"Pf ≈ {self.pf:.3g} (FORM: {self.first_order.pf:.3g})"
        found = found if self.valid else "no answer"
        return "\n".join([f"SORM: {found} after {self.evaluations:,} evaluations", *self.warnings])


def _curvatures(surface: Surface, point: DesignPoint) -> tuple[FloatArray, float]:
    """The eigenvalues of g's second derivatives along the tangent plane, over its slope.

    Also how far the limit state strays from that paraboloid, one standard deviation away.
    """
    tangents = surface.step * linalg.null_space(point.alpha[None]).T
    middle = surface.at(point.u)

    def second_differences(steps: FloatArray) -> FloatArray:
        return surface(point.u + steps) + surface(point.u - steps) - 2 * middle

    if not tangents.size:
        return np.empty(0), 0
    straight = second_differences(tangents)
    hessian = np.diag(straight)
    for i in range(1, len(tangents)):
        across = second_differences(tangents[i] + tangents[:i])
        hessian[i, :i] = (across - straight[i] - straight[:i]) / 2
    before, after = surface(point.u + surface.step * np.outer([-1, 1], point.alpha))
    slope = (before - after) / (2 * surface.step)
    with np.errstate(all="ignore"):
        hessian /= slope * surface.step**2
    kinked = abs(before + after - 2 * middle) > 0.2 * abs(before - after)
    if kinked or not np.isfinite(hessian).all():
        return np.full(len(tangents), np.nan), 0
    curvatures, axes = np.linalg.eigh(hessian, UPLO="L")
    aside, centres = (
        axes.T @ tangents / surface.step,
        point.u + np.outer(curvatures / 2, point.alpha),
    )
    strays = (surface(centres + aside) + surface(centres - aside)) / (2 * slope)
    return curvatures.astype(float), float(np.abs(np.nan_to_num(strays)).max())


def _fault(point: DesignPoint, curvatures: FloatArray) -> str:
    where = f"at the design point with β = {point.beta:.3f}"
    if point.corner or np.isnan(curvatures).any():
        return f"the limit state is not smooth {where}, so it has no curvature there"
    for curvature in curvatures[1 + point.beta * curvatures < 0.01][:1]:
        return (
            f"{where} the curvature is κ = {curvature:.3g}, and 1 + βκ is not clear of zero. The "
            "limit state wraps round the origin"
        )
    return ""


def sorm(
    problem: Problem, first_order: FirstOrder | None = None, *, step: float = 0.001
) -> SecondOrder:
    """Breitung's (1984) Pf ≈ Φ(-β) Π (1 + β κᵢ)^(-1/2), summed over FORM's design points.

    The curvatures κ are in standard space, with no unit. The formula needs a smooth g and every
    β κᵢ > -1, and is exact as β grows large. The κ take about n² evaluations per point, at `step`
    standard deviations. Pass `first_order` to reuse a result of `form` on this problem.

    >>> from breaklab.reliability import normal
    >>> bowl = Problem(lambda a, b: 3 - a + b**2 / 2, {"a": normal(0, 1), "b": normal(0, 1)})
    >>> result = sorm(bowl)
    >>> result.curvatures.round(3), round(result.pf / result.first_order.pf, 3)
    (array([1.]), 0.5)
    """
    first = first_order or form(problem)
    if not first.converged:
        return SecondOrder(math.nan, False, np.empty(0), first, first.evaluations, first.warnings)
    surface = Surface(problem, positive("step", step))
    least_tail = 1e-3 * special.ndtr(-abs(first.beta))
    farther = [p for p in first.farther_points if special.ndtr(-abs(p.beta)) > least_tail]
    points = [*first.design_points, *farther]
    curvatures, strays = zip(*(_curvatures(surface, point) for point in points), strict=True)
    faults = [fault for fault in map(_fault, points, curvatures) if fault]
    warnings, tail = list(first.warnings), math.nan
    if not faults:
        factors = [
            math.exp(-np.log1p(point.beta * each).sum() / 2)
            for point, each in zip(points, curvatures, strict=True)
        ]
        tail = float(special.ndtr([-abs(point.beta) for point in points]) @ factors)
        if tail >= 1:
            faults.append("it gives a probability above 1")
        elif strays[0] * max(abs(first.beta), 1) > 1:
            warnings.append(
                "The limit state is no paraboloid: it soon leaves the one that fits at the design "
                "point. Confirm Pf with importance_sampling."
            )
        elif not 1 / 3 < factors[0] < 3:
            warnings.append(
                f"The curvature changes FORM's answer by a factor of {factors[0]:.2g}. So large a "
                "correction is itself rough: confirm it with importance_sampling."
            )
    for fault in faults[:1]:
        warnings.append(f"Breitung's formula is not valid: {fault}. Use importance_sampling.")
    pf = math.nan if faults else tail if first.beta >= 0 else 1 - tail
    if first.sampled and not faults:
        warnings += against_sampling("Breitung's formula", pf, first.sampled, _OUT_BY)
    evaluations = first.evaluations + surface.evaluations
    return SecondOrder(pf, not faults, curvatures[0], first, evaluations, (*warnings,))

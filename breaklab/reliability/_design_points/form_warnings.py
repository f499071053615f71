"""Why FORM's answer may not be the one that was wanted, in words."""

from collections.abc import Mapping

from scipy import special

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.form_result import DesignPoint, FirstOrder
from breaklab.reliability._design_points.surface import FARTHEST, Search, Surface, length
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.monte_carlo import Estimate

_ROUNDING = 1e-14  # of 1 - Pf


def skipped(checks: str) -> str:
    return (
        f"g takes only numbers, so to keep the evaluations few, this skipped {checks}. For every "
        "check, write g for arrays: np.minimum and np.where in place of min and if."
    )


SKIPPED = skipped(
    "the wide draws that look for a hidden way to fail, and the check of Pf by sampling"
)


def why_no_answer(problem: Problem, surface: Surface, first: Search, alone: bool) -> str:
    seen = surface.nearest_beyond
    kind = "failure" if surface.sign > 0 else "safe point"
    if not surface.at_origin:
        return (
            "g is zero at the variables' medians and has no slope there, so there is no tangent "
            "to take. Use monte_carlo."
        )
    if alone:
        steps = len(first.path) - 1
        what = f"it took {steps} step{'s' * (steps > 1)}" if steps else "g is flat at the start"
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


def about_the_points(points: list[DesignPoint], tied: int) -> list[str]:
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


def about_the_search(
    problem: Problem, surface: Surface, beta: float, nearer: FloatArray | None
) -> list[str]:
    doubts = []
    if nearer is not None:
        doubts.append(
            f"This is not the nearest design point: g has changed sign at a distance of only "
            f"{length(nearer):.3f}, at {problem._describe(nearer)}. Use more starts."
        )
    undefined = surface.nearest_undefined
    if undefined is not None and not length(undefined) > abs(beta) + 1.5:
        doubts.append(
            f"g is not finite at {problem._describe(undefined)}, at a distance of "
            f"{length(undefined):.2f}. The search left such points out: if they are failures, make "
            "g return a negative number there."
        )
    return doubts


def about_the_modes(modes: Mapping[str, FirstOrder], as_planes: bool) -> list[str]:
    """How well a plane fits a mode matters only if the system's Pf rests on the planes."""
    return [
        f"Mode {name}: {text}"
        for name, mode in modes.items()
        for text in mode.warnings
        if text != SKIPPED and (as_planes or not mode.converged)
    ]


def against_sampling(method: str, pf: float, sampled: Estimate, factor: float) -> list[str]:
    """A warning if Pf, or the chance of safety, is out by more than `factor`."""
    low, high = sampled.interval
    pairs = (pf, sampled.pf), (1 - pf + _ROUNDING, 1 - sampled.pf + _ROUNDING)
    if low <= pf <= high or all(max(pair) <= factor * min(pair) for pair in pairs):
        return []
    style = ".2g" if max(pf, sampled.pf) < 0.9 else ".7g"
    found = f"about {sampled.pf:{style}}" if sampled.failures else f"under {high:{style}}"
    return [
        f"{method} gives Pf = {pf:{style}}, but a check by sampling gives {found}. The limit state "
        "bends, or fails in more ways, than this method allows for. β is still the distance to the "
        "design point; for Pf, use importance_sampling or subset_simulation."
    ]


def about_the_check(sampled: Estimate) -> list[str]:
    if not sampled.warnings:
        return []
    return [
        "Sampling could not confirm Pf: too few of its draws counted. The region may be very thin, "
        "or far from the design points. Raise checks, or use importance_sampling with more samples."
    ]

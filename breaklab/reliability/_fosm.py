"""Cornell's index: the first-order, second-moment method."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import positive
from breaklab._errors import InputError
from breaklab.reliability._design_points.surface import FARTHEST
from breaklab.reliability._problem import Problem
from breaklab.reliability._system import System, SystemState


@dataclass(frozen=True, repr=False, eq=False)
class SecondMoment:
    """`beta` = `mean` / `sd`, the moments of g's tangent at the means. `pf`, Φ(-β), is nominal.

    `importance` is each variable's share of the variance; a correlation can make one negative.
    """

    beta: float
    pf: float
    mean: float
    sd: float
    importance: "pd.Series[float]"
    evaluations: int
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        if math.isnan(self.beta):
            return "\n".join(["FOSM: no answer", *self.warnings])
        found = f"FOSM: β = {self.mean:.4g} / {self.sd:.4g} = {self.beta:.3f}. Shares of variance:"
        return "\n".join([found, self.importance.round(3).to_string(), *self.warnings])


def _of_system(problem: Problem, system: System, step: float) -> SecondMoment:
    """One tangent fits one mode, so take the mode that governs, judged by β and not by its unit."""
    modes = {name: fosm(mode, step=step) for name, mode in problem._modes().items()}
    beta = system._combine(mode.beta for mode in modes.values())  # NaN if any of them is
    name = next(n for n, mode in modes.items() if mode.beta == beta or math.isnan(mode.beta))
    listed = ", ".join(
        f"{each}: " + ("none" if math.isnan(mode.beta) else f"{mode.beta:.3f}")
        for each, mode in modes.items()
    )
    note = (
        f"This is the index of mode {name} alone, since one tangent cannot describe a system "
        f"({listed}). For the system's Pf, use form."
    )
    return replace(
        modes[name],
        importance=modes[name].importance.reindex(problem.names, fill_value=0),
        evaluations=sum(mode.evaluations for mode in modes.values()),
        warnings=(*modes[name].warnings, note),
    )


def fosm(problem: Problem, *, step: float = 0.01) -> SecondMoment:
    """β = g(m) / σ, with σ² = Σᵢ Σⱼ (∂g/∂xᵢ)(∂g/∂xⱼ) Cov(xᵢ, xⱼ) at the means m (Cornell, 1969).

    β has no unit. Slopes are central differences of ± `step` standard deviations. It is exact for a
    linear g of normal variables. Otherwise it ignores the distributions' shapes, and depends on how
    g is written:

    >>> from breaklab.reliability import normal
    >>> variables = {"R": normal(300, 30), "S": normal(200, 40)}
    >>> round(fosm(Problem(lambda R, S: R - S, variables)).beta, 3)
    2.0
    >>> round(fosm(Problem(lambda R, S: R / S - 1, variables)).beta, 3)
    1.491
    """
    if isinstance(state := problem._limit_state, SystemState):
        return _of_system(problem, state.system, step)
    step, (means, sds) = positive("step", step), problem._marginals.moments()
    for column in np.flatnonzero(~np.isfinite(means + sds))[:1]:
        raise InputError(
            f"FOSM needs a mean and a standard deviation, and the distribution of "
            f"{problem.names[column]} has no finite ones. Use form or monte_carlo."
        )
    points = np.vstack([means, means + step * np.diag(sds), means - step * np.diag(sds)])
    values = problem.evaluate(points)
    for row in np.flatnonzero(~np.isfinite(values))[:1]:
        where = problem._limit_state.describe(points[row])
        raise InputError(f"g is not finite {'beside' if row else 'at'} the means: {where}.")
    above, below = values[1:].reshape(2, -1)
    slopes = (above - below) / (2 * step)
    unit = float(np.abs(slopes).max()) or 1.0  # so that no square overflows or vanishes
    parts = slopes / unit * (problem.correlation @ (slopes / unit))
    mean, sd, warnings = float(values[0]), unit * math.sqrt(parts.sum()), []
    flat = sd <= 1e-11 * np.abs(values).max()
    beta = math.nan if flat else mean / sd
    if flat or abs(beta) > FARTHEST:
        warnings.append(
            f"The gradient of g at the means is {'zero' if flat else 'nearly zero beside g'}, "
            "so its tangent there says nothing about failure. Use form or monte_carlo."
        )
    shares = pd.Series(parts * math.nan if flat else parts / parts.sum(), problem.names)
    pf = float(special.ndtr(-beta))
    return SecondMoment(beta, pf, mean, sd, shares, len(points), (*warnings,))

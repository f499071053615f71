"""The probability that a limit state fails: one problem, and methods that can be swapped.

A `Problem` is a limit state g and its random variables; `formula` makes a g from text, and
`series` and `parallel` from several modes. `fosm` approximates Pf at the means, and `form` and
`sorm` at the `_design_points`. `monte_carlo`, `importance_sampling` and `subset_simulation`
estimate it by `_sampling`, with an interval. Read their `warnings`.

>>> problem = Problem(lambda R, S: R - S, {"R": normal(300, 30), "S": normal(200, 40)})
>>> round(form(problem).pf, 2), round(monte_carlo(problem).pf, 2)
(0.02, 0.02)
"""

from breaklab.reliability._design_points.form import form
from breaklab.reliability._design_points.form_result import DesignPoint, FirstOrder
from breaklab.reliability._design_points.sorm import SecondOrder, sorm
from breaklab.reliability._distributions import (
    beta,
    exponential,
    gumbel,
    lognormal,
    normal,
    triangular,
    uniform,
    weibull,
)
from breaklab.reliability._formulas.formula import formula
from breaklab.reliability._fosm import SecondMoment, fosm
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.importance import importance_sampling
from breaklab.reliability._sampling.monte_carlo import Estimate, estimate_pf, monte_carlo
from breaklab.reliability._sampling.subset import subset_simulation
from breaklab.reliability._system import parallel, series

__all__ = [
    "DesignPoint",
    "Estimate",
    "FirstOrder",
    "Problem",
    "SecondMoment",
    "SecondOrder",
    "beta",
    "estimate_pf",
    "exponential",
    "form",
    "formula",
    "fosm",
    "gumbel",
    "importance_sampling",
    "lognormal",
    "monte_carlo",
    "normal",
    "parallel",
    "series",
    "sorm",
    "subset_simulation",
    "triangular",
    "uniform",
    "weibull",
]

"""The probability that a limit state fails: one problem, and methods that can be swapped.

A `Problem` is a limit state g and its random variables; `series` and `parallel` make a g from
several modes. `fosm`, `form` and `sorm` approximate Pf from g's slopes and bends. `monte_carlo`,
`importance_sampling` and `subset_simulation` estimate it, with an interval. Read their `warnings`.

>>> problem = Problem(lambda R, S: R - S, {"R": normal(300, 30), "S": normal(200, 40)})
>>> round(form(problem).pf, 2), round(monte_carlo(problem).pf, 2)
(0.02, 0.02)
"""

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
from breaklab.reliability._first_order import DesignPoint, FirstOrder
from breaklab.reliability._form import form
from breaklab.reliability._fosm import SecondMoment, fosm
from breaklab.reliability._importance import importance_sampling
from breaklab.reliability._monte_carlo import Estimate, estimate_pf, monte_carlo
from breaklab.reliability._problem import Problem
from breaklab.reliability._sorm import SecondOrder, sorm
from breaklab.reliability._subset import subset_simulation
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

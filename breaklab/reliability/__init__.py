"""The probability that a limit state fails: one problem, and methods that can be swapped."""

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

"""The variables as they were understood, with the parameters that a calculator needs."""

import math

import pandas as pd

from breaklab.reliability._marginals import _shape_loc_scale
from breaklab.tables._reading.limit_states import TypedProblem
from breaklab.tables._reading.typed_variables import Variable

_COLUMNS = ["Variable", "Distribution", "Mean", "SD", "CoV", "5 % fractile", "95 % fractile"]


def _parameters(variable: Variable) -> str:
    shape, loc, scale = _shape_loc_scale(variable.law)
    bounds = f"from {loc:.5g} to {loc + scale:.5g}"
    return {
        "Lognormal": f"ln x has mean {math.log(scale):.5g} and SD {shape:.5g}",
        "Gumbel": f"of maxima, mode {loc:.5g}, scale {scale:.5g}",
        "Weibull": f"from 0, shape {shape:.5g}, scale {scale:.5g}",
        "Uniform": bounds,
        "Triangular": f"symmetric, {bounds}",
        "Exponential": f"from {loc:.5g}, scale {scale:.5g}",
    }.get(variable.kind, "")


def _row(variable: Variable) -> tuple[object, ...]:
    stated = variable.label, variable.kind, variable.mean
    if not variable.law:
        return *stated, *[math.nan] * 4, ""
    cov = variable.sd / abs(variable.mean) if variable.mean else math.nan
    return *stated, variable.sd, cov, *variable.law.ppf([0.05, 0.95]), _parameters(variable)


def variable_table(typed: TypedProblem) -> pd.DataFrame:
    return pd.DataFrame(map(_row, typed._variables.values()), columns=[*_COLUMNS, "Parameters"])

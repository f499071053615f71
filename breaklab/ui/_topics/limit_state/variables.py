"""The variables as they were understood, with the parameters that a calculator needs."""

import math

import pandas as pd

from breaklab.reliability._marginals import _shape_loc_scale
from breaklab.tables._reading.limit_states import TypedProblem
from breaklab.tables._reading.typed_variables import Variable
from breaklab.ui._topics.limit_state.words import beside, exactly, in_figures

_COLUMNS = ["Variable", "Distribution", "Mean", "SD", "CoV", "5 % fractile", "95 % fractile"]


def _parameters(variable: Variable) -> str:
    if variable.kind == "Beta":
        return "from 0 to 1, shapes {:.5g} and {:.5g}".format(*variable.law.args)
    shape, loc, scale = _shape_loc_scale(variable.law)
    start, end = (beside(each, variable.sd, 5) for each in (loc, loc + scale))
    from_zero = f"from 0, shape {shape:.5g}, scale {scale:.5g}"
    return {
        "Lognormal": f"ln x has mean {math.log(scale):.5g} and SD {shape:.5g}",
        "Gumbel": f"of maxima, mode {start}, scale {scale:.5g}",
        "Gumbel of minima": f"mode {start}, scale {scale:.5g}",
        "Fréchet": f"of maxima, {from_zero}",
        "Weibull": from_zero,
        "Gamma": from_zero,
        "Uniform": f"from {start} to {end}",
        "Triangular": f"symmetric, from {start} to {end}",
        "Exponential": f"from {start if loc else 0}, scale {scale:.5g}",
    }.get(variable.kind, "")


def _row(variable: Variable) -> tuple[object, ...]:
    stated = variable.label, variable.kind, variable.mean
    if not variable.law:
        return *stated, *[math.nan] * 4, ""
    cov = variable.sd / abs(variable.mean) if variable.mean else math.nan
    return *stated, variable.sd, cov, *variable.law.ppf([0.05, 0.95]), _parameters(variable)


def variable_table(typed: TypedProblem) -> pd.DataFrame:
    return pd.DataFrame(map(_row, typed._variables.values()), columns=[*_COLUMNS, "Parameters"])


def variables_as_shown(typed: TypedProblem) -> pd.DataFrame:
    table = variable_table(typed)
    shown = in_figures(table, 4, values=_COLUMNS[-2:], sds=table["SD"])
    return shown.assign(Mean=table["Mean"].map(exactly))

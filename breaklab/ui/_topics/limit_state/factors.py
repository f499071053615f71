"""A design point in the variables' own units: importance and partial factors."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import linalg

from breaklab.reliability import DesignPoint, Problem
from breaklab.tables._reading.typed_variables import Variable
from breaklab.ui._kit.panels import caution
from breaklab.ui._topics.limit_state.words import in_figures, index

_IDLE = 1e-4  # an α below this is the search's rounding


def _row(variable: Variable, design: float, alpha: float) -> tuple[object, ...]:
    """A load is a variable that does harm by being large in size, whatever its sign."""
    typical = variable.mean if variable.characteristic is None else variable.characteristic
    basis = "mean" if math.isclose(typical, variable.mean) else "as typed"
    basis = f"{100 * variable.fractile:g} % fractile" if variable.fractile else basis
    harm = alpha if variable.mean >= 0 else -alpha
    role = "neither" if abs(alpha) < _IDLE else "load" if harm > 0 else "resistance"
    factor = math.nan
    if role != "neither" and typical * design > 0:
        factor = design / typical if role == "load" else typical / design
    return variable.label, role, alpha, alpha**2, design, typical, basis, factor


def factor_table(
    problem: Problem, point: DesignPoint, variables: Mapping[str, Variable]
) -> pd.DataFrame:
    factor = problem._factor
    slopes = point.alpha if factor is None else linalg.solve_triangular(factor.T, point.alpha)
    rows = [
        _row(variables[name], float(point.x[name]), float(alpha))
        for name, alpha in zip(problem.names, slopes / np.linalg.norm(slopes), strict=True)
    ]
    columns = ["Variable", "Acts as", "α", "Importance", "Design value", "Characteristic"]
    return pd.DataFrame(rows, columns=[*columns, "Taken as", "Partial factor"])


def as_shown(table: pd.DataFrame, variables: Sequence[Variable]) -> pd.DataFrame:
    styles = {"Importance": "{:.3f}", "Partial factor": "{:.3f}"}
    shown = {
        name: table[name].map(style.format, na_action="ignore") for name, style in styles.items()
    }
    return in_figures(
        table.assign(α=table["α"].map(index), **shown),
        4,
        values=["Design value", "Characteristic"],
        sds=[variable.sd for variable in variables],
    )


def wrong_sides(table: pd.DataFrame, variables: Sequence[Variable]) -> Iterator[str]:
    for variable, alpha in zip(variables, table["α"], strict=True):
        fractile = variable.fractile
        if fractile and abs(alpha) >= _IDLE and alpha * (fractile - 0.5) < 0:
            yield caution(
                f"{variable.name} does harm by being {'high' if alpha > 0 else 'low'}, so its "
                f"{100 * fractile:g} % fractile is on the favourable side. Did you mean "
                f"{100 * (1 - fractile):.6g} %?"
            )


def about_factors(problem: Problem, point: DesignPoint, table: pd.DataFrame) -> Iterator[str]:
    if problem._factor is not None:
        yield (
            "With correlations, α here is each variable's σN × ∂g/∂x, reversed and scaled to a "
            "length of 1. Unlike the α of the iterations, it does not depend on the variables' "
            "order. Its square ranks their direct effects, but is no share of the variance. A "
            "variable is also pulled along by its partners, even to its safe side, so the design "
            "values and the factors hold only together, and only with these correlations."
        )
    if point.corner:
        yield "This point is a corner, where α is only its direction, and the slope of no one face."
    if point.beta < 0:
        yield caution(
            "With β below zero, the design point is the likeliest way to survive. These are no "
            "factors to design with: first meet a target."
        )
    elif (table["Partial factor"] < 1).any():
        yield (
            "A factor under 1 means that the characteristic value is already more cautious than "
            "the design value."
        )
    if table["Partial factor"].isna().any():
        yield (
            "There is no factor for a variable that plays no part, or whose design and "
            "characteristic values are not of one sign. Use its design value."
        )

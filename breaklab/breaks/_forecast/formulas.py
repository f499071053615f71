"""Each model's formula, and its fitted coefficients in that formula's own terms."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab.breaks._forecast.pipe_laws import PIVOT_AGE

_AGEING = f"(t/{PIVOT_AGE:g})^p"
_RECORD = (
    " Take a pipe that was on record from age Tb (0 if it was laid during the record) to age Ta, "
    "and had n breaks. In the next h years it expects "
)
_TWO_STAGE = (
    "A pipe is still intact at age t (years) with probability S(t) = exp(−H), where H = {}. After "
    "its first break it has {} breaks a year."
    f"{_RECORD}(1 − w) λ₂ h + w [G(h) + λ₂ ∫G(u) du], with u from 0 to h. Here w is the chance "
    "that it is still intact: 0 if n > 0, and otherwise "
    "S(Ta) / [S(Ta) + (1 − S(Tb)) exp(−λ₂ (Ta − Tb))]. If intact, it breaks within u years with "
    "probability G(u) = 1 − S(Ta + u) / S(Ta)."
)
_FRAILTY = (
    f"A pipe expects z Λ(t) breaks by age t (years), where Λ(t) = exp(b·x) {_AGEING}. Its frailty "
    "z follows a gamma distribution of mean 1 and shape k."
    f"{_RECORD}[Λ(Ta + h) − Λ(Ta)] (k + n) / (k + Λ(Ta) − Λ(Tb))."
)
_GROUPS = " A pipe takes the law of its own group if that is listed, or else that of all pipes."
_TERMS = (
    " The dot in b·x multiplies each coefficient by the pipe's own x, and adds them up. For the "
    "constant, x is 1. For a material it is 1 if the pipe is of it, and otherwise 0. For a "
    "length or diameter it is the logarithm shown, or 0 if unknown."
)
_VINTAGES = (
    " For a laying year it is 1 if the pipe was laid then, and falls evenly to 0 at 20 years away."
    " A term that names both a material and a year has the product of their two x."
)
FORMULAS = {
    "pooled": _TWO_STAGE.format("(λ₁ t)^p", "λ₂") + _GROUPS,
    "covariates": _TWO_STAGE.format(f"exp(a·x) {_AGEING}", "λ₂ = exp(b·x)") + _TERMS,
    "frailty": _FRAILTY + _TERMS,
    "vintage": _FRAILTY + _TERMS + _VINTAGES,
}

_Estimate = tuple[float, float, float]  # with its 95 % interval
Row = tuple[str, str, float, float, float]


def _with_interval(centre: float, variance: float) -> _Estimate:
    margin = 1.96 * np.sqrt(variance)
    return centre, centre - margin, centre + margin


def _from_log(centre: float, variance: float) -> _Estimate:
    with np.errstate(over="ignore"):  # an interval along a ridge has no end
        value, low, high = np.exp(_with_interval(centre, variance))
    return value, low, high


def table_of(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["symbol", "term", "value", "low", "high"])


def law_rows(group: str, eta: FloatArray, covariance: FloatArray, *, identified: bool) -> list[Row]:
    """λ₁, p and λ₂ of one group. They get no interval if the records cannot determine the law."""
    log_scale = eta[0] / np.exp(eta[1])
    logs = log_scale - np.log(PIVOT_AGE), eta[1], eta[2]
    slopes = np.array([[np.exp(-eta[1]), -log_scale, 0], [0, 1, 0], [0, 0, 1]])
    variances = np.diag(slopes @ covariance @ slopes.T) if identified else np.full(3, np.nan)
    return [
        (symbol, group, *_from_log(log, variance))
        for symbol, log, variance in zip(("λ₁", "p", "λ₂"), logs, variances, strict=True)
    ]


def regression_rows(
    terms: Mapping[str, FloatArray], found: FloatArray, covariance: FloatArray, *, two_stage: bool
) -> list[Row]:
    """`terms` weighs the columns. `found` has their coefficients, ln p, then more or else ln k."""
    columns = len(next(iter(terms.values())))

    def linear(symbol: str, part: slice) -> list[Row]:
        values, spread = found[part], covariance[part, part]
        return [
            (symbol, term, *_with_interval(float(w @ values), float(w @ spread @ w)))
            for term, w in terms.items()
        ]

    def shape(symbol: str, term: str, at: int) -> Row:
        return (symbol, term, *_from_log(found[at], covariance[at, at]))

    ageing, first = shape("p", "ageing", columns), slice(columns)
    if two_stage:
        return [ageing, *linear("a", first), *linear("b", slice(columns + 1, None))]
    return [ageing, shape("k", "frailty", -1), *linear("b", first)]

"""What the bands of the index mean for the owner: when to act, and where parts are replaced."""

import math

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import floats, positive
from breaklab._errors import InputError

# Best first, each with its lowest index.
_ZONES = {"none": 70, "economic analysis of repairs": 40, "detailed evaluation": 0}
_BANDS = {
    "excellent": 85,
    "good": 70,
    "fair": 55,
    "marginal": 40,
    "poor": 25,
    "very poor": 10,
    "failed": 0,
}


def _ranges(kind: str, lows: dict[str, int]) -> pd.DataFrame:
    low = list(lows.values())
    return pd.DataFrame({kind: list(lows), "low": low, "high": [100, *(x - 1 for x in low[:-1])]})


def action_zones(curve: pd.DataFrame) -> pd.DataFrame:
    """The three zones of Ftatsi Mbetmi and others (2025), and when a component enters each.

    `curve` is a fit's or `condition_curve`'s. The columns are `action`, `low`, `high` and `age`:
    the first of the curve's ages (years) with a mean index in that zone or a worse one, or NaN if
    there is none. An index between two zones, such as 69.5, has left the better one.

    >>> from breaklab.condition import condition_curve
    >>> action_zones(condition_curve([(85, 100), (70, 84), (40, 69), (0, 39)]))
                             action  low  high   age
    0                          none   70   100   0.0
    1  economic analysis of repairs   40    69  32.0
    2           detailed evaluation    0    39  62.0
    """
    if not isinstance(curve, pd.DataFrame) or not {"age", "mean"} <= set(curve):
        raise InputError("curve must be a table with the columns age and mean, like a fit's curve.")
    age, mean = floats("age", curve["age"]), floats("mean", curve["mean"])
    if not np.isfinite([age, mean]).all():
        raise InputError("The curve has an age or a mean that is missing or infinite.")
    tops = [math.inf, *_ZONES.values()][:-1]
    entered = [min(age[mean < top], default=math.nan) for top in tops]
    return _ranges("action", _ZONES).assign(age=entered)


def replacement_shares(failure_mean: float = 25, failure_sd: float = 12.5) -> pd.DataFrame:
    """The share of components that fail, and are replaced, in each of the index's seven bands.

    As in Ftatsi Mbetmi and others (2025), the index at failure is a normal cut to 0 to 100:

        share = [F(top) - F(low)] / [F(100) - F(0)],  F(x) = Φ((x - failure_mean) / failure_sd)

    A band's top is the low end of the next better one. The columns are `band`, `low`, `high` and
    `share`. The reliability of `condition_curve` uses the normal uncut, as that paper does.

    >>> replacement_shares().set_index("band").share[["poor", "very poor"]].round(3).tolist()
    [0.394, 0.394]
    """
    mean = positive("failure_mean", failure_mean, or_zero=True)
    if mean >= 100:
        raise InputError(f"failure_mean is an index, under 100; got {failure_mean}.")
    edges = np.array([100, *_BANDS.values()])
    # erf is 2Φ - 1, which keeps its digits when the normal is very wide.
    areas = -np.diff(special.erf((edges - mean) / positive("failure_sd", failure_sd) / 2**0.5))
    return _ranges("band", _BANDS).assign(share=np.abs(areas) / areas.sum())

"""Survival read from the data alone, with no law assumed."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import floats, non_negative, same_length
from breaklab._errors import InputError


def kaplan_meier(age: ArrayLike, broke: ArrayLike, *, intervals: bool = False) -> pd.DataFrame:
    """The estimate of Kaplan and Meier (1958): S(t) = Π (1 - d / n) over ages up to t.

    At each age, d of the n pipes at risk break. For pipes watched since they were laid. `age`
    (years) is at the first break where `broke`, and at the end of the record elsewhere. Columns:
    `age`, `at_risk`, `breaks`, `survival`.

    `intervals` adds Greenwood's (1926) `standard_error`, s = S √Σ d / (n (n - d)), and the 95 %
    interval at each age, from `low` to `high`. It is S^exp(±1.96 s / (S ln S)): symmetric in
    ln(-ln S), so that it stays between 0 and 1. All three are NaN where S is 1 or 0, since the
    formula would claim certainty there.

    >>> kaplan_meier([5, 8, 12, 20], [True, False, True, False]).survival.tolist()
    [1.0, 0.75, 0.75, 0.375, 0.375]
    >>> last = kaplan_meier([5, 8, 12, 20], [True, False, True, False], intervals=True).iloc[-1]
    >>> last[["standard_error", "low", "high"]].round(3).tolist()
    [0.286, 0.011, 0.808]
    """
    ages, events = same_length(age=non_negative("age", age), broke=floats("broke", broke))
    if ages.size == 0 or not np.isin(events, (0, 1)).all():
        raise InputError("kaplan_meier needs at least one pipe, and broke must be true or false.")
    steps = np.union1d(ages, [0.0])
    breaks = np.bincount(np.searchsorted(steps, ages[events == 1]), minlength=steps.size)
    at_risk = ages.size - np.searchsorted(np.sort(ages), steps)
    survival = np.cumprod(1 - breaks / at_risk)
    table = pd.DataFrame({"age": steps, "at_risk": at_risk, "breaks": breaks, "survival": survival})
    if not intervals:
        return table
    inside = np.where((survival > 0) & (survival < 1), survival, np.nan)
    relative = np.sqrt(np.cumsum(breaks / at_risk / np.maximum(at_risk - breaks, 1)))
    stretch = np.exp(special.ndtri(0.975) * relative / -np.log(inside))
    return table.assign(
        standard_error=inside * relative, low=inside**stretch, high=inside ** (1 / stretch)
    )

"""Survival read from the data alone, with no law assumed."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import floats, non_negative, same_length
from breaklab._errors import InputError


def kaplan_meier(age: ArrayLike, broke: ArrayLike) -> pd.DataFrame:
    """The estimate of Kaplan and Meier (1958): S(t) = Π (1 - breaks / at risk) over ages up to t.

    For pipes watched since they were laid. `age` (years) is at the first break where `broke`, and
    at the end of the record elsewhere. Columns: `age`, `at_risk`, `breaks`, `survival`.

    >>> kaplan_meier([5, 8, 12, 20], [True, False, True, False]).survival.tolist()
    [1.0, 0.75, 0.75, 0.375, 0.375]
    """
    ages, events = same_length(age=non_negative("age", age), broke=floats("broke", broke))
    if ages.size == 0 or not np.isin(events, (0, 1)).all():
        raise InputError("kaplan_meier needs at least one pipe, and broke must be true or false.")
    steps = np.union1d(ages, [0.0])
    breaks = np.bincount(np.searchsorted(steps, ages[events == 1]), minlength=steps.size)
    at_risk = ages.size - np.searchsorted(np.sort(ages), steps)
    survival = np.cumprod(1 - breaks / at_risk)
    return pd.DataFrame({"age": steps, "at_risk": at_risk, "breaks": breaks, "survival": survival})

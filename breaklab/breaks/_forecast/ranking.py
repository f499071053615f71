"""Putting pipes in order, and measuring along that order."""

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, IntArray
from breaklab.breaks._forecast.covariates import known


def extents(pipes: pd.DataFrame) -> tuple[FloatArray, str]:
    """Each pipe's `length`, the median where unknown; or, with no lengths, 1 for all `pipes`."""
    metres = known(pipes, "length")
    if metres.isna().all():
        return np.ones(len(pipes)), "pipes"
    return metres.fillna(metres.median()).to_numpy(float), "length"


def length_notes(pipes: pd.DataFrame) -> list[str]:
    missing = int(known(pipes, "length").isna().sum())
    if missing == len(pipes):
        return ["The pipes have no lengths, so they are ranked by breaks per pipe, not per metre."]
    if missing:
        return [f"Pipes with no length ({missing:,}) are ranked as if they had the median length."]
    return []


def worst_first(score: FloatArray, pipes: pd.DataFrame) -> IntArray:
    """Positions by falling score. Ties go to the older pipe, then to the earlier row."""
    # Single precision, so that rounding errors do not break a tie.
    return np.lexsort((pipes["laid"].to_numpy(), -score.astype(np.float32)))


def running_share(values: FloatArray | IntArray) -> FloatArray:
    total = values.sum()
    return np.asarray(np.cumsum(values) / total if total else np.full(len(values), np.nan))


def within(shares: FloatArray | pd.Series, limit: float) -> int:
    """How many pipes lead the list before one would cross `limit`."""
    return int(np.searchsorted(shares, limit * (1 + 1e-9), side="right"))

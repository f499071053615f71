"""Synthetic exports, ways to read them from memory, and what Kitchener's real one must give."""

from pathlib import Path

import numpy as np
import pandas as pd

from breaklab.tables import read_records
from breaklab.tables._reading.table import read_table

CASES = Path(__file__).parents[1] / "cases" / "records"
# Counted and fitted independently: pipes, breaks, λ1, p, λ2 and ln L.
KITCHENER_DROPPED = {
    "no laying date": 135,
    "laid after the record ends": 7,
    "not on a main": 30,
    "cancelled": 30,
    "outside the record": 13,
    "no such pipe": 389,
    "on a pipe that was dropped": 12,
    "on or before the laying date": 327,
    "same pipe, same day": 22,
}
KITCHENER_FITS = {
    "all": (15761, 1943, 0.0072371, 2.00966, 0.066224, -9723.12),
    "DI": (4976, 508, 0.0074903, 2.39693, 0.047268, -2929.34),
    "PVC": (7652, 54, 0.000186, 0.870, 0.02840, -416.06),
}


def case(*names):
    return [CASES / f"{name}.csv" for name in names]


def records(pipes, breaks, **options):
    texts = [t if isinstance(t, str) else t.to_csv(index=False) for t in (pipes, breaks)]
    tables = map(read_table, (text.encode() for text in texts), ("pipes.csv", "breaks.csv"))
    return read_records(*tables, **options)


def days(rng, first_year, last_year, size):
    start, stop = np.datetime64(f"{first_year}-01-01"), np.datetime64(f"{last_year + 1}-01-01")
    return pd.Series(start + rng.integers(0, (stop - start).astype(int), size))


def town(seed=0, size=300, breaks=120):
    """Pipes (`pipe_id`, `install_year`) and breaks (`pipe_id`, `break_date`), 2000 to 2009."""
    rng = np.random.default_rng(seed)
    ids = np.array([f"P{number}" for number in range(size)])
    pipes = pd.DataFrame({"pipe_id": ids, "install_year": rng.integers(1920, 1996, size)})
    log = {"pipe_id": rng.choice(ids, breaks), "break_date": days(rng, 2000, 2009, breaks)}
    return pipes, pd.DataFrame(log)

"""Synthetic exports for the tests of the reader, and ways to read them from memory."""

from pathlib import Path

import numpy as np
import pandas as pd

from breaklab.tables import read_records
from breaklab.tables._files import read_table

CASES = Path(__file__).parent / "cases" / "records"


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

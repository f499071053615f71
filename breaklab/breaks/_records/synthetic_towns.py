"""Synthetic towns, simulated from published figures."""

import numpy as np
import pandas as pd

from breaklab._checks import Seed, generator
from breaklab.breaks._model.weibull_exponential import WeibullExponential
from breaklab.breaks._records.records import age_on, new_year

# Assumed: lengths are lognormal about the published mean, and have no effect on breaks.
_LOG_LENGTH_SD = 0.8


def simulate_town(groups: pd.DataFrame, seed: Seed) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A pipe table and a break table, from one town's rows of `data/published/towns.csv`.

    Laying dates are uniform over each group's years, since their real spread is not published.
    """
    rng = generator(seed)
    pipe_tables: list[pd.DataFrame] = []
    break_tables = []
    for group in groups.to_dict("records"):
        size, opening = group["pipes"], new_year(group["laid_from"])
        days = (new_year(group["laid_to"] + 1) - opening).astype(int)
        laid = opening + np.sort(rng.integers(days, size=size))
        numbers = sum(map(len, pipe_tables)) + np.arange(1, size + 1)
        ids = np.array([f"SYN-{number:04d}" for number in numbers])
        spread = rng.lognormal(-(_LOG_LENGTH_SD**2) / 2, _LOG_LENGTH_SD, size)
        pipe_tables.append(
            pd.DataFrame(
                {
                    "pipe_id": ids,
                    "laid": laid,
                    "material": group["material"],
                    "length_m": (group["mean_length_m"] * spread).round(1),
                }
            )
        )
        model = WeibullExponential(group["lambda1"], group["p"], group["lambda2"])
        closing = new_year(group["record_to"] + 1)
        events = model.simulate_breaks(age_on(closing, pd.Series(laid)), rng)
        date = laid[events["pipe"]] + (events["age"].to_numpy() * 365.25).astype(int)
        table = pd.DataFrame({"pipe_id": ids[events["pipe"]], "break_date": date})
        break_tables.append(table[date >= new_year(group["record_from"])])
    breaks = pd.concat(break_tables).sort_values(["break_date", "pipe_id"], ignore_index=True)
    return pd.concat(pipe_tables, ignore_index=True), breaks

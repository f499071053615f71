"""A network's Monte Carlo as tables, in the network's own units."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd

from breaklab.hydraulics._monte_carlo.simulation import Simulation
from breaklab.hydraulics._monte_carlo.study import (
    ANY,
    FAST,
    HIGH,
    LOW,
    NIGHT,
    PEAK,
    PRESSURES,
    SLOW,
    Study,
)
from breaklab.reliability import Estimate
from breaklab.reliability._sampling.monte_carlo import _from_counts

TIMES = {PEAK: "At the peak", NIGHT: "At night"}
_EVERY = 12  # of the 200 points on a curve of convergence, in a sheet
_WAYS = {
    HIGH: "pressure over",
    LOW: "pressure under",
    FAST: "velocity over",
    SLOW: "velocity under",
}


def limit_words(study: Study, state: str) -> str:
    if state == ANY:
        return "Any limit"
    units = study.network.units
    unit = units.pressure if state in PRESSURES else units.velocity
    return f"{state}: {_WAYS[state]} {unit.say(study.limits[state], '.6g')}"


def _share(value: float) -> str:
    """Three digits, and more where they would round it up to 1."""
    digits = max(3, math.ceil(-math.log10(1 - value)) + 1) if 0 < value < 1 else 3
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def pf_words(pf: float, low: float, high: float) -> str:
    """Draws that all agree give only a bound."""
    if pf in (0, 1):
        return f"over {_share(low)}" if pf else f"under {_share(high)}"
    return f"{_share(pf)} ({_share(low)} to {_share(high)})"


def _estimates(result: Simulation) -> list[tuple[str, str, Estimate]]:
    found = [
        (TIMES[time], limit_words(result.study, state), estimate)
        for time, period in result.periods.items()
        for state, estimate in period.pf.items()
    ]
    if result.either and len(result.periods) > 1:
        found.append(("Peak or night", limit_words(result.study, ANY), result.either))
    return found


def pf_tables(result: Simulation) -> list[pd.DataFrame]:
    """Each limit state's Pf, for the network as a whole. A table for each time fits on a phone."""
    rows = defaultdict(list)
    for when, limit, estimate in _estimates(result):
        rows[when].append((limit, pf_words(estimate.pf, *estimate.interval), estimate.failures))
    columns = ["Pf (95 % interval)", "Failed draws"]
    return [pd.DataFrame(lines, columns=[when, *columns]) for when, lines in rows.items()]


def _by_place(result: Simulation, time: str, state: str) -> pd.DataFrame:
    failures = result.periods[time].failures[state]
    draws, failed = np.full(len(failures), result.draws), np.asarray(failures, dtype=float)
    found = _from_counts(draws, failed).history
    return found.set_index(failures.index).assign(failures=failures)


def place_table(result: Simulation, state: str) -> pd.DataFrame:
    """Pf at each node or in each pipe, worst first, and those that are not counted last."""
    times = [time for time, period in result.periods.items() if state in period.failures]
    found = {time: _by_place(result, time, state) for time in times}
    worst = pd.concat([each.pf for each in found.values()], axis=1).sum(axis=1)
    counted = result.study.counted(state)[worst.index]
    order = worst.index[np.lexsort([-worst, ~counted])]
    names = [name if counted[name] else f"{name} (not counted)" for name in order]
    table = {"Node" if state in PRESSURES else "Pipe": names}
    for time, each in found.items():
        rows = each.loc[order, ["pf", "low", "high"]].to_numpy()
        table[f"Pf {TIMES[time].lower()}"] = [pf_words(*row) for row in rows]
    return pd.DataFrame(table)


def scatter_table(result: Simulation, time: str, quantity: str) -> pd.DataFrame:
    """The "flow" in each pipe, or the "pressure" at each node that has one."""
    found = getattr(result.periods[time], quantity).dropna()
    unit = getattr(result.study.network.units, quantity)
    words = {"mean": f"Mean {quantity}", "sd": "SD", "least": "Least", "greatest": "Greatest"}
    table = pd.DataFrame({unit.label(w): found[name] / unit.size for name, w in words.items()})
    if quantity == "flow":
        table["Runs backwards (% of draws)"] = 100 * found.negative
    return table.rename_axis("Pipe" if quantity == "flow" else "Node").reset_index()


def _numbers(found: pd.DataFrame) -> dict[str, "pd.Series[float]"]:
    """Pf is left empty where no draw failed: only its upper end is known."""
    return {
        "Draws": found.samples,
        "Failed draws": found.failures,
        "Pf": found.pf.where(found.pf > 0),
        "95 % interval, from": found.low,
        "95 % interval, to": found.high,
    }


def risk_sheets(result: Simulation) -> dict[str, pd.DataFrame]:
    """Every result as numbers. A sheet with nothing in it is left out."""
    sheets: dict[str, list[pd.DataFrame]] = {
        name: [] for name in ("Pf", "Pf by node", "Pf by pipe", "Pressures", "Flows", "Convergence")
    }
    for when, limit, estimate in _estimates(result):
        some = estimate.history.iloc[::-_EVERY].iloc[::-1]
        run = some.assign(failures=lambda h: (h.pf * h.samples).round().astype(int))
        sheets["Convergence"].append(
            pd.DataFrame({"When": when, "Failure": limit, **_numbers(run)})
        )
        sheets["Pf"].append(sheets["Convergence"][-1].tail(1))
    for time, period in result.periods.items():
        for state in period.failures:
            found, place = _by_place(result, time, state), "node" if state in PRESSURES else "pipe"
            counted = result.study.counted(state)[found.index].map({True: "yes", False: "no"})
            about = {"When": TIMES[time], "Failure": limit_words(result.study, state)}
            columns = {**about, place.title(): found.index, "Counted": counted, **_numbers(found)}
            sheets[f"Pf by {place}"].append(pd.DataFrame(columns))
        for quantity in ("pressure", "flow"):
            table = scatter_table(result, time, quantity)
            table.insert(0, "When", TIMES[time])
            sheets[f"{quantity.title()}s"] += [table] * (not table.empty)
    return {name: pd.concat(parts, ignore_index=True) for name, parts in sheets.items() if parts}

"""A network's solution as an engineer tabulates it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics import Network, Solution
from breaklab.hydraulics._units import Unit

LOW, HIGH = "too low", "too high"


class Limits(NamedTuple):
    """The least and the greatest that are allowed, in SI. A limit that is not set is infinite."""

    pressure: tuple[float, float] = (-np.inf, np.inf)
    velocity: tuple[float, float] = (-np.inf, np.inf)


def _table(
    kind: str, names: pd.DataFrame, columns: dict[str, tuple["pd.Series[float]", Unit]], keep: bool
) -> pd.DataFrame:
    shown = {
        unit.label(name): values / unit.size if unit.size != 1e-3 else 1000 * values
        for name, (values, unit) in columns.items()
        if keep or values.notna().any()
    }
    return names.assign(**shown).rename_axis(kind).reset_index()


def solution_tables(network: Network, solution: Solution) -> dict[str, pd.DataFrame]:
    """A solution's `nodes` and `links`, to read or to save, in the network's `units`.

    For a textbook's problem, a column that it leaves undefined is left out.
    """
    if not solution.converged:
        raise InputError(" ".join(solution.warnings))
    nodes, links, units = network.nodes, network.links, network.units
    drop = solution.head[links.start].to_numpy() - solution.head[links.end].to_numpy()
    demand, falls = nodes.demand.where(nodes["head"].isna()), {"Fall in head": drop}
    if network._is_textbook:
        flow, losses = solution.flow, network._losses()
        arriving, leaving = (flow.groupby(links[end]).sum() for end in ("end", "start"))
        demand = demand.fillna(arriving.sub(leaving, fill_value=0))
        lift = np.where(
            links.index.isin(list(network._pumps)),
            losses.lift(np.asarray(flow, dtype=float))[0],
            np.nan,
        )
        falls = {
            "Head loss": losses.friction(np.asarray(flow, dtype=float))[0],
            "Pump's head": lift,
        }
    by_node = {
        "Elevation" if network._is_textbook else "Ground": (nodes.elevation, units.head),
        "Outflow" if network._is_textbook else "Demand": (demand, units.flow),
        "Head": (solution.head, units.head),
        "Pressure": (solution.pressure, units.pressure),
    }
    by_link = {"Flow": (solution.flow, units.flow), "Velocity": (solution.velocity, units.velocity)}
    by_link |= {name: (pd.Series(fall, links.index), units.head) for name, fall in falls.items()}
    ends = links[["start", "end"]].set_axis(["From", "To"], axis=1)
    return {
        "nodes": _table("Node", nodes[[]], by_node, keep=not network._is_textbook),
        "links": _table("Link", ends, by_link, keep=not network._is_textbook),
    }


def _judged(values: "pd.Series[float]", low: float, high: float) -> "pd.Series[str]":
    room = 1e-9 * values.abs()  # a known pressure may be the limit itself
    verdicts = np.select([values < low - room, values > high + room], [LOW, HIGH], "")
    return pd.Series(verdicts, values.index, dtype=object)


def verdicts(network: Network, solution: Solution, limits: Limits) -> dict[str, "pd.Series[str]"]:
    """For each pressure and velocity that is defined. A reservoir's pressure is not judged."""
    served = [*network.junctions.index, *network._gauged]
    return {
        "nodes": _judged(solution.pressure[served].dropna(), *limits.pressure),
        "links": _judged(solution.velocity[network.pipes.open].dropna(), *limits.velocity),
    }


def judged_tables(network: Network, solution: Solution, limits: Limits) -> dict[str, pd.DataFrame]:
    """`solution_tables`, with a last column for what is outside the limits."""
    tables = solution_tables(network, solution)
    headings = {"nodes": "Pressure is", "links": "Velocity is"}
    for name, verdict in verdicts(network, solution, limits).items():
        if verdict.any():
            tables[name][headings[name]] = tables[name].iloc[:, 0].map(verdict).fillna("")
    return tables

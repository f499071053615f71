"""A network's working and its result, on its plan."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from breaklab.hydraulics import HardyCross, Network, Solution
from breaklab.hydraulics._network import listed
from breaklab.hydraulics._units import Unit
from breaklab.tables._presenting.figures import figures_like
from breaklab.tables._presenting.hand_tables import Working
from breaklab.tables._presenting.solutions import HIGH, LOW, Limits, judged_tables, verdicts
from breaklab.ui._kit.panels import caution
from breaklab.ui._kit.style import colours
from breaklab.ui._topics.network.plan_labels import Labeller
from breaklab.ui._topics.network_plan import draw_network, plan_of

_MOST_LABELLED = 45  # links
_FEW = 12  # links, up to which there is room for names beside the figures
_MOST_FORMULAS = 4
_BY_HAND = 0.01  # of the greatest loss: close enough to stop
_SHADES = {LOW: colours.first, HIGH: colours.rival}


def _short(name: str) -> str:
    return name if len(name) <= 12 else f"{name[:11]}…"


def _short_number(size: float) -> str:
    return f"{size:.{3 if size < 1 else 5}g}"


def _label(
    ax: Axes,
    network: Network,
    flows: "pd.Series[float]",
    notes: Mapping[str, str],
    loops: Sequence[Working] = (),
) -> None:
    """These flows on their links, these nodes over their notes, and the way round these loops."""
    plan, few = plan_of(network), len(network._links) <= _FEW
    labels = Labeller(ax, np.vstack([plan.points, plan.places]), *((10, 44) if few else (8.5, 26)))
    paths = []
    for work in loops:
        if (stops := work.stops)[0] != stops[-1]:
            paths.append(f"{work.name}: {_short(stops[0])} → {_short(stops[-1])}")
            continue
        words = f"{work.loop} {'↻' if plan.is_clockwise(work.steps.loops[work.loop - 1]) else '↺'}"
        middle = plan.middles[work.pipes].mean(axis=0)
        labels.put(words, middle, 0, color=colours.first, size=16 if few else 11)
    if paths:
        labels.put("\n".join(paths[:_MOST_FORMULAS]), labels.corner, 4, color=colours.first)
    for node, note in notes.items():
        place = plan.places[network._nodes.index.get_loc(node)]
        labels.put(f"{_short(node)}\n{note}".strip(), place, 8, color=colours.data, weight="bold")
    sizes = flows.abs() / network.units.flow.size
    style = figures_like(sizes, 4 if few else 3)
    for link, size in sizes.items():
        words = f"{_short(str(link))}\n" * few + (
            f"{size:,.0f}" if 1000 <= size < 1e9 else style(size)
        )
        labels.put(words, plan.middles[network._links.index.get_loc(link)], 6, color=colours.model)


def _givens(network: Network) -> dict[str, str]:
    nodes, units, notes = network.nodes, network.units, {}
    for name, demand, head in zip(nodes.index, nodes.demand, nodes["head"], strict=True):
        notes[name] = (
            f"{'out' if demand > 0 else 'in'} {_short_number(abs(demand) / units.flow.size)}"
        )
        if not demand:
            notes[name] = "" if np.isnan(head) else units.head.say(head, ".5g")
    return notes if len(network._links) <= _FEW else dict.fromkeys(notes, "")


def _progress(steps: HardyCross, iteration: int) -> str:
    network, worst = steps._system.network, steps.misclosure[iteration - 1]
    flows = f"Flows{f' in {network.units.flow.name}' * bool(network.units.flow.name)}"
    words = (
        f"{flows} as iteration {iteration} begins. The worst loop is out by "
        f"{network.units.head.say(worst, ',.5g' if worst > 100 else '.3g')}."
    )
    looped = abs(steps._system.matrix).sum(axis=0) > 0
    losses = steps._system.losses.friction(steps.flows.to_numpy()[iteration - 1])[0]
    if worst < _BY_HAND * np.abs(losses[looped]).max():
        words += " That is under 1 % of the greatest loss: by hand, you could stop."
    return words


def draw_iteration(ax: Axes, steps: HardyCross, iteration: int, loop: int | None = None) -> str:
    """Draw the flows as an iteration begins, and the way round every loop, or round one.

    Returns a caption, with the corrections worked out. Figures are in the network's `units`.
    """
    network = steps._system.network
    numbers = range(1, len(steps.loops) + 1) if loop is None else [loop]
    shown = [Working(steps, iteration, number) for number in numbers]
    flows, chosen = steps.flows.iloc[iteration - 1], list(steps.loops[loop - 1]) if loop else []
    shades = dict.fromkeys(chosen, colours.model) if loop else colours.model
    draw_network(ax, network, flow=flows, pipe_colour=shades)
    if len(flows) <= _MOST_LABELLED:
        _label(ax, network, flows, _givens(network), shown)
    elif loop:
        _label(ax, network, flows[chosen], {}, shown)
    sums = [work.formula() for work in shown] if len(shown) <= _MOST_FORMULAS else []
    return " ".join([_progress(steps, iteration), *(sums or ["Choose one loop to see its sum."])])


def _range(what: str, values: "pd.Series[float]", verdict: "pd.Series[str]", unit: Unit) -> str:
    values, place = values[verdict.index], "at" if what == "Pressure" else "in"
    style = figures_like(values / unit.size, 4)
    low, high = (
        f"{style(values[name] / unit.size)} {unit.name}".strip() + f" {place} {name}"
        for name in map(str, (values.idxmin(), values.idxmax()))
    )
    said = f"{what} is {low}." if low == high else f"{what} runs from {low} to {high}."
    for kind, colour in ((LOW, "red"), (HIGH, "pink")):
        if len(outside := verdict.index[verdict == kind]):
            said += f" It is {kind} ({colour}) {place} {listed(outside)}."
    return said


def _in_words(network: Network, solution: Solution, limits: Limits) -> str:
    judged, units, said = verdicts(network, solution, limits), network.units, []
    if len(judged["nodes"]):
        said.append(_range("Pressure", solution.pressure, judged["nodes"], units.pressure))
    elif not network._has_datum:
        said.append("No head or pressure is given at any node, so none can be worked out.")
    elif len(network.junctions):
        said.append("No junction has an elevation, so there are heads but no pressures.")
    if len(judged["links"]):
        said.append(_range("Velocity", solution.velocity, judged["links"], units.velocity))
    else:
        said.append("Without diameters there are no velocities.")
    tested = [v for v, ends in zip(judged.values(), limits, strict=True) if np.isfinite(ends).any()]
    if any(map(len, tested)) and not any(verdict.any() for verdict in tested):
        said.append("None of these is outside the limits.")
    return " ".join(said)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    """In a long table, what is outside the limits comes first."""
    if len(table) > _MOST_LABELLED and str(table.columns[-1]).endswith(" is"):
        table = table.sort_values(table.columns[-1], ascending=False, kind="stable")
    figures = table.select_dtypes(float)
    return table.assign(
        **{str(n): c.map(figures_like(c, 5 - ("Velocity" in str(n)))) for n, c in figures.items()}
    )


def _findings(network: Network, solution: Solution, small: bool) -> dict[str, str]:
    """For each node its pressure, or else its head. In a large network, the lowest pressure."""
    pressure, units = verdicts(network, solution, Limits())["nodes"].index, network.units
    if not small:
        pressure = solution.pressure[pressure].nsmallest(1).index
    notes = _givens(network) if small else {}
    if small and len(network._links) <= _FEW:
        for node, head in solution.head.dropna().items():
            notes[str(node)] = f"head {head / units.head.size:z.4g}"
    style = figures_like(solution.pressure[pressure] / units.pressure.size, 3)
    for node in pressure:
        notes[node] = (
            f"{style(solution.pressure[node] / units.pressure.size)} {units.pressure.name}"
        )
    return notes


def draw_solution(
    ax: Axes, network: Network, solution: Solution, limits: Limits
) -> tuple[Any, ...]:
    """Draw the flows and pressures, and mark what is outside the `limits` of a `network_form`.

    Returns a caption, any warnings, and the tables of links and nodes, for `explore` to show.
    """
    tables, judged = judged_tables(network, solution, limits), verdicts(network, solution, limits)
    fills = judged["nodes"].map(_SHADES).dropna().to_dict()
    fills |= dict.fromkeys(solution.cut_off, colours.data)
    shades = judged["links"].map(_SHADES).reindex(solution.flow.index).fillna(colours.model)
    marked: dict[str, Any] = {"node_colour": fills, "node_size": dict.fromkeys(fills, 8)}
    draw_network(ax, network, flow=solution.flow, pipe_colour=shades, **marked)
    small = len(solution.flow) <= _MOST_LABELLED
    _label(ax, network, solution.flow[: None if small else 0], _findings(network, solution, small))
    flows = f"Flows are in {network.units.flow.name}. " * bool(small and network.units.flow.name)
    return (
        flows + _in_words(network, solution, limits),
        *map(caution, solution.warnings),
        *(_readable(tables[name]) for name in ("links", "nodes")),
    )

"""Where a network fails, and how the estimate of its Pf settles."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from breaklab.hydraulics._monte_carlo.simulation import Simulation
from breaklab.hydraulics._monte_carlo.study import ANY, NIGHT, PEAK, PRESSURES, SLOW
from breaklab.tables._presenting.network_risk_notes import undefined
from breaklab.tables._presenting.network_risks import (
    TIMES,
    limit_words,
    pf_words,
    place_table,
    scatter_table,
)
from breaklab.ui._kit.controls import NotReady
from breaklab.ui._kit.style import colours
from breaklab.ui._topics.network_plan import _PAD, draw_network

_ALL_LABELLED, _WORST_LABELLED, _CROWDED = 14, 3, 60  # places


def _draw_marks(
    ax: Axes,
    result: Simulation,
    on_nodes: bool,
    weight: "pd.Series[float]",
    words: "pd.Series[str]",
    colour: "pd.Series[str]",
) -> None:
    """`weight`, from 0 to 1, sets each mark's size. Of many places, the first are labelled."""
    network, nodes = result.study.network, result.study.network.nodes.index
    few = len(nodes if on_nodes else network.links) <= _ALL_LABELLED
    shown = weight.index if few else weight.index[weight > 0][:_WORST_LABELLED]
    names = {name: name for name in nodes} if few else {}
    scale, root = 0.4 if len(nodes) > _CROWDED else 1, np.sqrt(weight)
    marks: dict[str, Any]
    if on_nodes:
        names |= {name: f"{name}\n{words[name]}".strip() for name in shown}
        marks = {"node_colour": colour, "node_size": scale * (8 + 16 * root)}
    else:
        labels = {name: words[name] if few else f"{name}: {words[name]}" for name in shown}
        marks = {
            "pipe_colour": colour,
            "pipe_width": scale * (2.5 + 6 * root),
            "pipe_labels": labels,
        }
    draw_network(ax, network, node_labels=names, **marks)
    for text in ax.texts:  # a thick pipe would hide its own label
        text.set(bbox=_PAD, size=9)


def _draw_scatter(ax: Axes, result: Simulation, time: str, quantity: str) -> tuple[Any, ...]:
    unit = getattr(result.study.network.units, quantity)
    found = getattr(result.periods[time], quantity).dropna().sort_values("sd", ascending=False)
    if found.empty:
        raise NotReady(f"{TIMES[time]}, no draw has a solution, so there is no scatter to show.")
    table = scatter_table(result, time, quantity)
    numbers = table.columns[1:5]
    # A solver's last digits are noise, which would pass for scatter where there is none.
    largest = max(table[numbers].abs().to_numpy().max(), 1e-2 * result.study.network._scale.flow)
    digits = 3 - int(np.floor(np.log10(largest)))
    table[numbers] = table[numbers].round(digits)
    mean, sd = ((found[name] / unit.size).round(digits) for name in ("mean", "sd"))
    words = mean.map("{:z,.4g}".format) + "\n± " + sd.map(lambda x: f"{float(f'{x:.2g}'):g}")
    colour = pd.Series(colours.band, found.index)
    _draw_marks(ax, result, quantity == "pressure", sd / (sd.max() or 1), words, colour)
    sign = " A flow is positive from its pipe's start to its end." * (quantity == "flow")
    what = unit.label(f"the mean {quantity}")
    return f"{TIMES[time]}: {what} ± its standard deviation, SD.{sign}", table


def _label(pf: float) -> str:
    if pf in (0, 1):
        return "all" * int(pf)
    return f"{pf:.2g}" if pf < 0.99 else "≥ 0.99"


def _why_unchecked(result: Simulation, state: str) -> str:
    if state not in result.study.limits or not result.study.defined(state).any():
        return undefined(result.study, state) or "No such limit is set above."
    return ""


def draw_places(ax: Axes, result: Simulation, shown: str, time: str) -> tuple[Any, ...]:
    """`shown` is a limit state, "pressure" or "flow". What is lacking gives way to the flows."""
    study, before = result.study, ""
    if time not in result.periods:
        time, before = PEAK, "Nothing flows at night."
    if shown == "pressure" and not undefined(study, PRESSURES[0]):
        return before, *_draw_scatter(ax, result, time, shown)
    if shown == "flow":
        return before, *_draw_scatter(ax, result, time, shown)
    if why := _why_unchecked(result, PRESSURES[0] if shown == "pressure" else shown):
        return before, why, "Here are the flows.", *_draw_scatter(ax, result, time, "flow")
    if (shown, time) == (SLOW, NIGHT):
        time, before = PEAK, "The least velocity is checked at the peak only."
    pf = result.periods[time].failures[shown] / result.draws
    counted = study.counted(shown)[pf.index]
    pf = pf.iloc[np.lexsort([-pf.to_numpy(), ~counted.to_numpy()])]
    words = pf.map(_label)
    colour = counted.map({True: colours.first, False: colours.muted})[pf.index[pf > 0]]
    _draw_marks(ax, result, shown in PRESSURES, pf, words, colour)
    grey = " Grey nodes draw no water, and are not counted." * bool((colour == colours.muted).any())
    return (
        before,
        f"{TIMES[time]}, {limit_words(study, shown)}. Red marks each place that failed, and a "
        f"figure is the share of the {result.draws:,} draws in which it did.{grey} The table has "
        "the 95 % intervals.",
        place_table(result, shown),
    )


def draw_convergence(ax: Axes, result: Simulation, state: str) -> str:
    found = {time: each.pf[state] for time, each in result.periods.items() if state in each.pf}
    if not found:
        why = "No limit is checked." if state == ANY else _why_unchecked(result, state)
        raise NotReady(f"{why or 'No node with a pressure draws water.'} There is no Pf to follow.")
    floor, said = 0.1 / max(result.study.draws, 10), []
    for (time, estimate), colour in zip(found.items(), colours.models, strict=False):
        run, style = estimate.history, "-" if time == PEAK else "--"
        marker = "o" if len(run) == 1 else ""
        ax.fill_between(run.samples, run.low.clip(floor), run.high, color=colour, alpha=0.2, lw=0)
        line = run.pf.where(run.pf > 0)
        ax.plot(run.samples, line, style, marker=marker, color=colour, label=TIMES[time])
        said.append(f"{TIMES[time]}, Pf is {pf_words(estimate.pf, *estimate.interval)}.")
    lows = [estimate.interval[0] for estimate in found.values()]
    ax.set(xlabel="Draws so far", ylabel="Probability of failure", xscale="log", yscale="log")
    bottom = max(10 ** np.floor(np.log10(max(min(lows), floor) / 3)), floor)
    ax.set(xlim=(min(10, result.draws / 2), max(result.study.draws, 10)), ylim=(bottom, 1.3))
    ax.legend(loc="lower left")
    return (
        f"{limit_words(result.study, state)}. {' '.join(said)} A band is the 95 % interval, and "
        "its line starts at the first failure."
    )

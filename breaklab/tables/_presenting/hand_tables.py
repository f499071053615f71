"""One iteration of Hardy-Cross as it is set out on paper, in the problem's own units."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, count
from breaklab._errors import InputError
from breaklab.hydraulics import HardyCross
from breaklab.hydraulics._by_hand import Terms, terms
from breaklab.hydraulics._network import DARCY_WEISBACH
from breaklab.tables._presenting.figures import figures_like


@dataclass(frozen=True)
class Working:
    """One loop in one iteration. Flows and losses are signed the way round, in the units shown."""

    steps: HardyCross
    iteration: int
    loop: int

    def __post_init__(self) -> None:
        limits = {"iteration": self.steps.iterations, "loop": len(self.steps.loops)}
        for name, most in limits.items():
            if count(name, getattr(self, name)) > most:
                raise InputError(f"There is no {name} {getattr(self, name)}: there are {most}.")

    @property
    def signs(self) -> FloatArray:
        return np.array(list(self.steps.loops[self.loop - 1].values()), dtype=float)

    @property
    def pipes(self) -> list[int]:
        return list(self.steps._system.loops[self.loop - 1])

    @property
    def fall(self) -> float:
        """From the first level of a path to its last. Round a loop it is zero."""
        system = self.steps._system
        return float(system.fall[self.loop - 1] / system.network.units.head.size)

    @property
    def correction(self) -> float:
        size = self.steps._system.network.units.flow.size
        return float(self.steps.corrections.to_numpy()[self.iteration - 1, self.loop - 1] / size)

    def flow(self, after_loops: int | None = None, iteration: int | None = None) -> FloatArray:
        """Once so many loops have been corrected. Unless told, as this loop finds it."""
        steps, row = self.steps, (iteration or self.iteration) - 1
        if after_loops is None:
            after_loops = 0 if steps._simultaneous else self.loop - 1
        done = steps.corrections.to_numpy()[row] * (np.arange(len(steps.loops)) < after_loops)
        flow = steps.flows.to_numpy()[row] + done @ steps._system.matrix
        return np.asarray(self.signs * flow[self.pipes] / steps._system.network.units.flow.size)

    def terms(self, flow: FloatArray) -> Terms:
        system, signs = self.steps._system, self.signs
        q, h = system.network.units.flow.size, system.network.units.head.size
        found = terms(system.network, system.losses[self.pipes], signs * flow * q)
        slopes = found.ratio * q / h, found.lift_slope * q / h
        return Terms(signs * found.loss / h, slopes[0], signs * found.lift / h, slopes[1])

    def totals(self, flow: FloatArray) -> tuple[float, float, float]:
        """Σh, with the pumps and levels; Σ|h/Q|; and Σ|dH/dQ|."""
        loss, ratio, lift, lift_slope = (float(column.sum()) for column in self.terms(flow))
        return loss - lift - self.fall, ratio, lift_slope

    @property
    def stops(self) -> list[str]:
        """The nodes on the way, whatever the order in which its pipes were given."""
        system = self.steps._system
        names = system.network._nodes.index
        legs = [
            (names[system.start[pipe]], names[system.end[pipe]])[::sign]
            for pipe, sign in system.loops[self.loop - 1].items()
        ]
        arrivals = {end for _, end in legs}
        stops = [next((start for start, _ in legs if start not in arrivals), legs[0][0])]
        while legs:
            leg = next((leg for leg in legs if leg[0] == stops[-1]), legs[0])
            legs.remove(leg)
            stops.append(leg[1])
        return stops

    @property
    def name(self) -> str:
        stops = self.stops
        return f"{'Loop' if stops[0] == stops[-1] else 'Path'} {self.loop}"

    def formula(self) -> str:
        """The correction, with its numbers."""
        network, flow = self.steps._system.network, self.flow()
        answer = figures_like([self.correction], 4)(self.correction)
        answer = f"{answer} {network.units.flow.name}".strip()
        if not flow.any():
            return f"{self.name} is still, so the formula fails. It is started with ΔQ = {answer}."
        total, ratio, pumps = (f"{x:z,.5g}".replace("-", "−") for x in self.totals(flow))
        below = f"{network._exponent:g} × {ratio}" + f" + {pumps}" * (pumps != "0")
        return f"{self.name}: ΔQ = −({total}) / ({below}) = {answer}."


def _rows(work: Working) -> Iterator[dict[str, Any]]:
    steps, flow = work.steps, work.flow()
    network, found = steps._system.network, work.terms(flow)
    new = work.flow(len(steps.loops) if steps._simultaneous else work.loop)
    # K is the same at any flow, unless f follows the flow or there is a minor loss.
    usual = np.where(flow == 0, network._scale.flow / network.units.flow.size, np.abs(flow))
    k = work.terms(usual).ratio / usual ** (network._exponent - 1)
    k[(flow == 0) & (network.formula == DARCY_WEISBACH)] = np.nan
    for i, pipe in enumerate(steps.loops[work.loop - 1]):
        row = {"Pipe": pipe, "K": k[i], "Q": flow[i], "h": found.loss[i], "|h/Q|": found.ratio[i]}
        yield row | {"ΔQ": new[i] - flow[i], "New Q": new[i]}
        if pipe in network._pumps:
            yield {"Pipe": "its pump", "h": -found.lift[i], "|dH/dQ|": found.lift_slope[i]}
    if (stops := work.stops)[0] != stops[-1]:
        yield {"Pipe": f"Level {stops[-1]} − {stops[0]}", "h": -work.fall}
    total, ratio, pumps = work.totals(flow)
    sums = {"h": total, "|h/Q|": ratio, "|dH/dQ|": pumps or np.nan, "ΔQ": work.correction}
    yield {"Pipe": f"Σ {work.name.lower()}"} | sums


def hand_figures(steps: HardyCross, iteration: int, loop: int | None = None) -> pd.DataFrame:
    """`hand_table` as numbers, with the units in its headings."""
    network = steps._system.network
    numbers = range(1, len(steps.loops) + 1) if loop is None else [loop]
    rows = [row for number in numbers for row in _rows(Working(steps, iteration, number))]
    names = ["Pipe", "K", "Q", "h", "|h/Q|", *["|dH/dQ|"] * bool(network._pumps), "ΔQ", "New Q"]
    headings = {"Q": network.units.flow.label("Q"), "h": network.units.head.label("h")}
    return pd.DataFrame(rows, columns=names).rename(columns=headings)


def hand_table(steps: HardyCross, iteration: int, loop: int | None = None) -> pd.DataFrame:
    """One iteration to read, for every loop or for one, in the network's `units`.

    Each pipe has K, Q, h, |h/Q|, the change that it takes from all its loops, and its new Q. Q and
    h are signed the way round. Pumps and the levels at a path's ends have rows of their own, and
    each loop ends with its sums and its own ΔQ.

    >>> from breaklab.hydraulics import hardy_cross, textbook_network
    >>> net = textbook_network({"1": ("A", "B", 1), "2": ("A", "B", 4)}, {"A": 30, "B": -30})
    >>> hand_table(hardy_cross(net, guess={"1": 15}), 1).iloc[-1].tolist()
    ['Σ loop 1', '', '', '675.00', '75.00', '−4.500', '']
    """
    table = hand_figures(steps, iteration, loop)
    _, _, flow, loss, *_ = table.columns
    styles = {name: figures_like(table[name], 4) for name in table.columns[1:]}
    styles |= dict.fromkeys([flow, "ΔQ", "New Q"], figures_like(table[flow]))
    styles[loss] = figures_like(table[loss])
    styles["K"] = lambda k: figures_like([k], 4)(k)  # too unlike to share their decimals
    return table.assign(**{name: table[name].map(style) for name, style in styles.items()})

"""A steady state, and what must be said about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import BoolArray
from breaklab._errors import InputError
from breaklab.hydraulics._network import (
    HAIR,
    HAZEN_WILLIAMS,
    LEVEL,
    PRESSURE_DRIVEN,
    Network,
    listed,
    too_rough,
)
from breaklab.hydraulics._solution_check import Balance, State
from breaklab.hydraulics._units import Unit

_VACUUM, _BURSTING = -10.3, 1000  # m


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """`head` and `pressure` (m) by node; `flow` (m³/s, from start to end) by link.

    `velocity` (m/s, never negative) is by pipe. All are NaN unless `converged`, and a node in
    `cut_off` has no head or pressure. `misclosure` is the largest error round any loop (m), before
    the first iteration and after each; EPANET gives none. What a textbook's problem leaves
    undefined is NaN too.
    """

    converged: bool
    solver: str
    iterations: int
    head: "pd.Series[float]"
    pressure: "pd.Series[float]"
    flow: "pd.Series[float]"
    velocity: "pd.Series[float]"
    cut_off: tuple[str, ...]
    misclosure: tuple[float, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        state = "converged" if self.converged else "did not converge"
        lines = [f"Solution: {self.solver} {state} in {self.iterations:,} iterations."]
        if self.converged:
            lines.append(pd.DataFrame({"head": self.head, "pressure": self.pressure}).__repr__())
        return "\n".join([*lines, *self.warnings])


def _in_the_way(network: Network, supplied: BoolArray) -> str:
    start, end = network._ends(network._links)
    shut = network._links[supplied[start] != supplied[end]]
    return f" The way is shut at {listed(shut.kind + ' ' + shut.index)}." if len(shut) else ""


def refuse_unserved(network: Network, supplied: BoolArray, notes: Sequence[str] = ()) -> None:
    unserved = ~supplied & (network._nodes.demand != 0)
    if unserved.any():
        raise InputError(
            f"Node {listed(network._nodes.index[unserved])}: cut off from every source, so the "
            f"demand there cannot be met.{' '.join([_in_the_way(network, supplied), *notes])} "
            "Open or add a pipe, or set that demand to zero. Or solve the rest without it, with "
            "allow_cut_off=True (in a command, --allow-cut-off)."
        )


def odd_pipes(network: Network) -> list[str]:
    """Open pipes that cannot be what they say."""
    pipes, said = network._pipes[network._pipes.open], []
    if len(narrow := pipes.index[pipes.diameter < HAIR]):
        said.append(
            f"Pipe {listed(narrow)} is under 3 mm across, and carries next to nothing. Was a "
            "diameter given in metres? If it stands for a pipe not yet laid, close it."
        )
    if len(choked := pipes.index[too_rough(pipes, network.formula)]):
        said.append(
            f"Pipe {listed(choked)} has a roughness as great as its diameter. For Darcy-Weisbach "
            "it is a height, not a C."
        )
    if network.formula == HAZEN_WILLIAMS and len(rough := pipes.index[pipes.roughness < 10]):
        said.append(
            f"Pipe {listed(rough)} has a Hazen-Williams C under 10. If that is a height of "
            "roughness, choose Darcy-Weisbach."
        )
    return said


def odd_tanks(network: Network) -> list[str]:
    spare = network._tank_room()
    return [
        f"Tank {listed(spare.index[spare < -LEVEL])} cannot hold the level that it was given, so "
        "it was taken for a reservoir."
    ] * bool((spare < -LEVEL).any())


def _odd_pressures(pressure: "pd.Series[float]", draws: "pd.Series[bool]", unit: Unit) -> list[str]:
    ordered, said = pressure.sort_values(), []
    if len(starved := ordered.index[(ordered < -1e-6) & draws[ordered.index]]):
        said.append(
            f"The pressure is negative at {listed(starved)}. The network cannot deliver "
            "these demands: in reality less water would be drawn."
        )
    elif unit.name and len(sucked := ordered.index[ordered < _VACUUM]):
        said.append(
            f"The pressure at {listed(sucked)} is below a vacuum, so water could not flow there. "
            "Check the ground levels."
        )
    if unit.name and len(bursting := ordered.index[ordered > _BURSTING][::-1]):
        said.append(
            f"The pressure is over {unit.say(_BURSTING, ',.0f')} at {listed(bursting)}, more than "
            "a main can hold. Check the levels, and any inflow or pump of constant power."
        )
    return said


def _failure(balance: Balance, state: State, solver: str) -> str:
    if faults := balance.faults(state):
        return f"The solver ({solver}) did not converge to a true solution. {faults}"
    network = balance.network
    return " ".join(
        f"Water would run backwards through the pump in pipe {name}. It pushes from "
        f"{network._pipes.start[name]} to {network._pipes.end[name]}, and gives "
        f"{network.units.head.say(pump.shut_off)} with no flow. Either it is too weak for the "
        "lift, or it faces the wrong way, and the pipe's ends must change places."
        for name, pump in compress(network._pumps.items(), balance.backwards(state))
    )


def solution_fields(
    network: Network,
    state: State,
    solver: str,
    iterations: int,
    *,
    misclosure: tuple[float, ...] = (),
    notes: tuple[str, ...] = (),
    slack: float = 0,
) -> dict[str, Any]:
    """Every solver's result comes through here, and is `converged` only if it balances."""
    nodes, links, supplied = network._nodes, network._links, state.supplied
    failure = state.failure or _failure(Balance(network, slack), state, solver)
    known = network._has_datum and not failure
    heads = pd.Series(np.where(supplied & known, state.head, np.nan), nodes.index)
    flow = np.where(supplied[network._ends(links)[0]], state.flow + 0.0, 0.0)
    flows = pd.Series(np.nan if failure else flow, links.index, name="flow")
    pressure = (heads - nodes.elevation).rename("pressure")
    area = np.pi * network._pipes.diameter**2 / 4
    cut_off, warnings = tuple(nodes.index[~supplied]), [*network._notes, *notes]
    if failure:
        warnings.append(f"{failure} No heads or flows are given.")
    if cut_off:
        lost = nodes.demand[~supplied].clip(lower=0).sum()
        warnings.append(
            f"Cut off from every source, and so with no pressure: {listed(cut_off)}."
            + f" A demand of {network.units.flow.say(lost, '.3g')} there is not met." * bool(lost)
            + _in_the_way(network, supplied)
        )
    # A pressure-driven demand draws nothing under a negative pressure, and has its own warning.
    draws = (nodes.demand > 0) & (PRESSURE_DRIVEN not in network.epanet_only)
    warnings += _odd_pressures(pressure, draws, network.units.pressure) + network._remarks(flows)
    warnings += odd_pipes(network) + odd_tanks(network)
    return {
        "converged": not failure,
        "solver": solver,
        "iterations": iterations,
        "head": heads.rename("head"),
        "pressure": pressure,
        "flow": flows,
        "velocity": (flows[area.index].abs() / area).rename("velocity"),
        "cut_off": cut_off,
        "misclosure": misclosure,
        "warnings": tuple(warnings),
    }

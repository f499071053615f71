"""What the network cannot deliver while each pipe in turn is shut for repair."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, positive
from breaklab._errors import InputError
from breaklab.hydraulics import Network, Solution, solve
from breaklab.hydraulics._network import listed

_MOST_PRESSURES = 30_000_000  # pipes × junctions
_TRICKLE = 1e-6  # m³/s; EPANET models a shut pipe as a very great resistance


@dataclass(frozen=True, eq=False, repr=False)
class Closures:
    """`pressure` (m) at each junction (columns) with each pipe shut (rows); NaN where cut off.

    `normal` is the pressure with no pipe shut. `unsolved` names the pipes with which shut the
    solver failed: they count as cutting off every junction. `reopened` names those that one of the
    file's controls opens again, so that their closure seems harmless. `remarks` are the solver's
    warnings with no pipe shut.
    """

    network: Network
    normal: "pd.Series[float]"
    pressure: pd.DataFrame
    unsolved: tuple[str, ...]
    reopened: tuple[str, ...]
    remarks: tuple[str, ...] = ()

    def lost(self, min_pressure: float = 20) -> pd.DataFrame:
        """By pipe, the demand (m³/s) that is `cut_off`, that has `low_pressure`, and the `total`.

        A junction that is under `min_pressure` (m) anyway counts only when it is cut off.
        """
        cut_off, low = self._lost(positive("min_pressure", min_pressure, or_zero=True))
        parts = {"cut_off": cut_off, "low_pressure": low, "total": cut_off + low}
        return pd.DataFrame(parts, index=self.pressure.index)

    @cached_property
    def _demand(self) -> FloatArray:
        """Not the inflows, nor what is cut off with no pipe shut."""
        demand = self.network.junctions["demand"].clip(lower=0)
        return demand.where(self.normal.notna(), 0).to_numpy()

    @cached_property
    def _cut_off(self) -> FloatArray:
        return np.asarray(self.pressure.isna().to_numpy() @ self._demand)

    def _lost(self, limit: float) -> tuple[FloatArray, FloatArray]:
        served = self._demand * (self.normal.to_numpy() >= limit)
        return self._cut_off, (self.pressure.to_numpy() < limit) @ served

    def _warnings(self, min_pressure: float) -> list[str]:
        warnings = [f"With no pipe shut: {remark}" for remark in self.remarks]
        weak = self.normal[(self.normal < min_pressure) & (self.network.junctions["demand"] > 0)]
        if len(weak):
            warnings.append(
                f"With no pipe shut, the pressure is already under {min_pressure:g} m at "
                f"{listed(weak.index)}. That demand counts as lost only when it is cut off."
            )
        if self.unsolved:
            warnings.append(
                f"The network could not be solved with pipe {listed(self.unsolved)} shut. Each is "
                "counted as cutting off all demand, which may be far too much."
            )
        if self.reopened:
            warnings.append(
                f"A control opens pipe {listed(self.reopened)} again, so its consequence is "
                "missed. Remove the control from the file to see it."
            )
        return warnings

    def __repr__(self) -> str:
        return f"Closures({len(self.pressure):,} pipes, {len(self.normal):,} junctions)"


def _normal_state(network: Network) -> Solution:
    if not isinstance(network, Network):
        raise InputError(f"Closing pipes needs a Network, not {type(network).__name__}.")
    pipes, junctions = len(network.pipes), len(network.junctions)
    if pipes * junctions > _MOST_PRESSURES:
        raise InputError(
            f"{pipes:,} pipes and {junctions:,} junctions are too many to shut one by one: their "
            f"product may be {_MOST_PRESSURES:,} at most. Take one pressure zone at a time."
        )
    if not (network.junctions["demand"] > 0).any():
        raise InputError("No junction has a demand at time zero, so no closure can do any harm.")
    normal = solve(network, allow_cut_off=True)
    if not normal.converged:
        raise InputError(f"The network cannot be solved as it stands. {' '.join(normal.warnings)}")
    if not (normal.pressure.notna() & (network.nodes["demand"] > 0)).any():
        raise InputError(f"No demand is met, even with no pipe shut. {' '.join(normal.warnings)}")
    return normal


def closing(network: Network) -> Iterator[float | Closures]:
    """The share of the pipes done, after each, and lastly the result."""
    normal, pipes, junctions = _normal_state(network), network.pipes.index, network.junctions.index
    pressure, unsolved, reopened = np.full((len(pipes), len(junctions)), np.nan), [], []
    for row, pipe in enumerate(pipes):
        shut = solve(network.with_pipes(open={pipe: False}), allow_cut_off=True)
        pressure[row] = shut.pressure[junctions]
        unsolved += [pipe] * (not shut.converged)
        reopened += [pipe] * bool(abs(shut.flow[pipe]) > _TRICKLE)
        yield (row + 1) / len(pipes)
    table = pd.DataFrame(pressure, index=pipes, columns=junctions)
    remarks = tuple(said for said in normal.warnings if not said.startswith("EPANET solved"))
    yield Closures(
        network, normal.pressure[junctions], table, tuple(unsolved), tuple(reopened), remarks
    )


def close_each_pipe(network: Network) -> Closures:
    """Solve the network once for each pipe, with that pipe alone shut.

    This assumes a valve at each end of each pipe, and demands that do not fall with the pressure.
    A demand that is cut off with no pipe shut is left out.

    >>> nodes = {"id": ["R", "A", "B"], "head": [50, None, None], "demand": [0, 0.002, 0.001]}
    >>> pipes = {"id": ["main", "spur"], "start": ["R", "A"], "end": ["A", "B"]}
    >>> network = Network(nodes, pipes | {"length": 200, "diameter": 0.1, "roughness": 120})
    >>> close_each_pipe(network).lost().total.to_dict()
    {'main': 0.003, 'spur': 0.001}
    """
    *_, closures = closing(network)
    assert isinstance(closures, Closures)
    return closures

"""Many steady states of one network at once, for Monte Carlo."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from breaklab._checks import BoolArray, FloatArray, floats
from breaklab._errors import InputError
from breaklab.hydraulics._batch_balancing import Batch
from breaklab.hydraulics._epanet import toolkit_codes as en
from breaklab.hydraulics._epanet.pumps_and_valves import Remarks
from breaklab.hydraulics._epanet.solver import running
from breaklab.hydraulics._loops import LoopSystem, TooLarge
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._solution import odd_pipes, odd_tanks, refuse_unserved

_CHUNK = 64_000  # flows, so that the working arrays stay in the processor's cache
_CUT_OFF = "Cut off from every source: {}."
_NEGATIVE = "The pressure is negative at {}, where in reality less water would be drawn."


@dataclass(frozen=True, eq=False, repr=False)
class Solutions:
    """`head` (m) is draws × junctions and `flow` (m³/s) is draws × pipes, in the network's order.

    The row of a draw that has not `converged` is NaN, and so is the head of a cut-off junction.
    """

    head: FloatArray
    flow: FloatArray
    converged: BoolArray
    solver: str
    warnings: tuple[str, ...]
    _network: Network = field(repr=False)

    @property
    def pressure(self) -> FloatArray:
        """Draws × junctions (m)."""
        return np.asarray(self.head - self._network.junctions.elevation.to_numpy())

    @property
    def velocity(self) -> FloatArray:
        """Draws × pipes (m/s, never negative)."""
        area = np.pi * self._network._pipes.diameter.to_numpy() ** 2 / 4
        return np.asarray(np.abs(self.flow) / area)

    def __repr__(self) -> str:
        counts = f"{self.converged.sum():,} of {self.converged.size:,} draws converged"
        return "\n".join([f"Solutions({counts}, by {self.solver})", *self.warnings])


def _factors(network: Network, demand: Any, roughness: Any) -> tuple[FloatArray, FloatArray]:
    """Both at full size. A broadcast takes no memory, and min and max make no copy."""
    tables = []
    for name, given, what, width, floor in (
        ("demand_factor", demand, "junctions", len(network.junctions), -np.inf),
        ("roughness_factor", roughness, "pipes", len(network._pipes), 0),
    ):
        table = floats(name, 1.0 if given is None else given)
        table = table.reshape(1, 1) if table.ndim == 0 else table
        if table.ndim != 2 or table.shape[1] not in (1, width):
            raise InputError(
                f"{name} must be draws × {width} {what}, or draws × 1; its shape is {table.shape}."
            )
        if table.size and not floor < table.min() <= table.max() < np.inf:
            row, column = np.argwhere(~((table > floor) & (table < np.inf)))[0]
            raise InputError(
                f"{name} must be finite{' and greater than zero' * (floor == 0)}; got "
                f"{table[row, column]:g} in draw {row}, column {column}."
            )
        tables.append((table, width))
    lengths = {len(table) for table, _ in tables} - {1}
    if len(lengths) > 1:
        given = " and ".join(f"{len(table):,}" for table, _ in tables)
        raise InputError(f"The two factors need the same number of draws; they have {given}.")
    draws = lengths.pop() if lengths else 1
    first, second = (np.broadcast_to(table, (draws, width)) for table, width in tables)
    return first, second


# Which draws, their heads and flows, and what EPANET remarked on.
_Rows = Iterator[tuple[slice | int, FloatArray, FloatArray, Remarks]]


def _in_loop_space(
    system: LoopSystem, demand: FloatArray, roughness: FloatArray, allow_cut_off: bool
) -> _Rows:
    if not allow_cut_off:
        refuse_unserved(system.network, system.supplied)
    size = max(_CHUNK // max(system.start.size, 1), 8)
    with np.errstate(all="ignore"):  # a draw that runs away is solved again, with more care
        batch = Batch(system)
    for start in range(0, len(demand), size):
        rows = slice(start, start + size)
        with np.errstate(all="ignore"):
            head, flow = batch.solve(demand[rows], roughness[rows])
        yield rows, head, flow, {}


def _with_epanet(
    network: Network, demand: FloatArray, roughness: FloatArray, allow_cut_off: bool
) -> _Rows:
    junction = network._nodes["head"].isna().to_numpy()
    thirsty = network._nodes.demand.to_numpy() != 0
    is_pipe = (network._links.kind == "pipe").to_numpy()
    with running(network) as runner:
        project = runner.project
        if not (allow_cut_off := allow_cut_off or runner.fittings.is_pressure_driven):
            refuse_unserved(network, network._supplied(network._links))
        columns = network.junctions.index.get_indexer(project.node_ids())
        demands = [
            (i, k, base, column)
            for i, column in enumerate(columns.tolist(), start=1)
            if column >= 0
            for k, (base, _) in enumerate(project.demand_parts(i), start=1)
        ]
        columns = network._pipes.index.get_indexer(project.link_ids())
        walls = [
            (i, project.getlinkvalue(i, en.ROUGHNESS), column)
            for i, column in enumerate(columns.tolist(), start=1)
            if column >= 0
        ]
        for draw in range(len(demand)):
            on_demand, on_wall = demand[draw].tolist(), roughness[draw].tolist()
            for i, k, base, column in demands:
                project.setbasedemand(i, k, base * on_demand[column])
            for i, base, column in walls:
                project.setlinkvalue(i, en.ROUGHNESS, base * on_wall[column])
            state = runner.run(network._losses(roughness[draw]))
            refused = not allow_cut_off and (thirsty & ~state.supplied).any()
            spoilt = np.nan if state.failure or refused else 0
            head = np.where(state.supplied, state.head, np.nan)
            remarks = runner.remarks(state)
            yield draw, head[junction] + spoilt, state.flow[is_pipe] + spoilt, remarks


class _Tally:
    """What a single solution would warn of, and in how many draws."""

    def __init__(self, network: Network) -> None:
        self._junctions = junctions = network.junctions
        self._floor = np.where(junctions.demand > 0, junctions.elevation - 1e-3, -np.inf)
        self._draws: Counter[str] = Counter()
        self._names: dict[str, dict[str, None]] = {}

    def _count(self, sentence: str, names: Iterable[str], draws: int = 1) -> None:
        self._draws[sentence] += draws
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def add(self, head: FloatArray, demand: FloatArray, remarks: Remarks) -> None:
        for sentence, names in remarks.items():
            self._count(sentence, names)
        if (head >= self._floor).all():
            return
        dry = np.isnan(head)
        marks = {
            _CUT_OFF: dry & ~dry.all(axis=1, keepdims=True),
            _NEGATIVE: (head < self._floor) & (demand > 0),
        }
        for sentence, where in marks.items():
            if draws := int(where.any(axis=1).sum()):
                self._count(
                    sentence, self._junctions.index[np.flatnonzero(where.any(axis=0))], draws
                )

    def warnings(self, draws: int) -> list[str]:
        return [
            f"{sentence.format(listed(names))} ({self._draws[sentence]:,} of {draws:,} draws.)"
            for sentence, names in self._names.items()
        ]


def solve_many(
    network: Network,
    demand_factor: ArrayLike | None = None,
    roughness_factor: ArrayLike | None = None,
    *,
    allow_cut_off: bool = False,
) -> Solutions:
    """Solve the network once for each row of factors on its demands and its roughnesses.

    The factors are draws × junctions and draws × pipes, in the network's order. A single column
    applies to all, and one left out is 1. Every loop of every draw closes within 0.5 mm. A network
    with pumps or valves goes to EPANET draw by draw, which is much slower. Each draw is checked
    as `solve` checks its result, and `allow_cut_off` is as it is there.

    The roughness is the number that the pipe's law takes: C, the roughness height, or a textbook's
    K, f or n. A textbook's loops close within 0.001 % of its greatest loss, and its pumps are
    solved with its pipes.

    >>> nodes = {"id": ["R", "A"], "head": [50, None], "demand": [0, 0.0025]}
    >>> pipes = {"start": ["R"], "end": "A", "length": 200, "diameter": 0.06, "roughness": 95}
    >>> solve_many(Network(nodes, pipes), demand_factor=[[0], [1], [2]]).head.round(2).ravel()
    array([50.  , 43.71, 27.28])
    """
    demand, roughness = _factors(network, demand_factor, roughness_factor)
    special = network.epanet_only + network._dormant
    reason, system = f"the network has {listed(special)}", None
    try:
        system = None if special else LoopSystem(network)
    except TooLarge:
        reason = "the network is so large"
    solved = (
        _in_loop_space(system, demand, roughness, allow_cut_off)
        if system
        else _with_epanet(network, demand, roughness, allow_cut_off)
    )

    heads, flows = np.empty(demand.shape), np.empty(roughness.shape)
    converged, tally = np.empty(len(demand), dtype=bool), _Tally(network)
    for rows, head, flow, remarks in solved:
        heads[rows], flows[rows], converged[rows] = head, flow, np.isfinite(flow).all(axis=-1)
        tally.add(np.atleast_2d(head), np.atleast_2d(demand[rows]), remarks)
    if not network._has_datum:
        heads[:] = np.nan

    warnings = [*network._notes, *[f"EPANET solved these draws, because {reason}."] * (not system)]
    if not converged.all():
        warnings.append(
            f"{(~converged).sum():,} of {converged.size:,} draws did not converge, or cut off a "
            f"demand{', or ran a pump backwards' * bool(network._pumps)}. Their rows are NaN: do "
            "not count them as safe."
        )
    warnings += tally.warnings(len(demand)) + odd_pipes(network) + odd_tanks(network)
    solver = "newton" if system else "epanet"
    return Solutions(heads, flows, converged, solver, tuple(warnings), network)

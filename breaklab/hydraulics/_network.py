"""A network at one moment: what is where, checked once."""

import copy
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from breaklab._checks import BoolArray, FloatArray, IntArray, positive
from breaklab._errors import InputError
from breaklab.hydraulics._head_loss import EXPONENT, WATER_VISCOSITY, Losses
from breaklab.hydraulics._units import LITRES, Units

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = "hazen-williams", "darcy-weisbach", "chezy-manning"
_NODE_DEFAULTS = {"elevation": 0.0, "demand": 0.0, "head": np.nan, "x": np.nan, "y": np.nan}
_PIPE_NUMBERS = ["length", "diameter", "roughness", "minor_loss"]
_MOST_NAMED = 8
HAIR = 0.003  # m. A narrower pipe is a slip of the unit, or holds the place of one not yet laid.
LEVEL = 1e-6  # m. Two levels that are no farther apart are the same.
PRESSURE_DRIVEN = "pressure-driven demand"


def listed(names: Iterable[Any]) -> str:
    names = [str(name) for name in names]
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _table(what: str, given: Any, needed: list[str], defaults: Mapping[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame(given).copy()
    table = table.set_index("id") if "id" in table else table
    table.index = pd.Index(table.index.map(str), name="id", dtype=object)
    if missing := [name for name in needed if name not in table]:
        raise InputError(f"The table of {what}s needs a column for {listed(missing)}.")
    if unknown := [name for name in table if name not in (*needed, *defaults, "kind")]:
        known = ", ".join([*needed, *defaults])
        raise InputError(f"A {what} has no {listed(unknown)}. Its columns are {known}.")
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()].unique()
        raise InputError(f"More than one {what} is named {listed(twice)}.")
    for name, default in defaults.items():
        table[name] = table[name].where(table[name].notna(), default) if name in table else default
    return table[[*needed, *defaults]]


def _refuse(what: str, values: "pd.Series[Any]", bad: Any, rule: str) -> None:
    if bad.any():
        name = str(values.name).replace("_", " ")
        raise InputError(f"{what} {listed(values.index[bad])}: the {name} must be {rule}.")


def _numbers(what: str, values: "pd.Series[Any]") -> "pd.Series[float]":
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    _refuse(what, values, values.notna() & ~np.isfinite(numbers), "a finite number")
    return numbers


def _checked_nodes(given: Any) -> pd.DataFrame:
    nodes = _table("node", given, [], _NODE_DEFAULTS)
    nodes = nodes.assign(**{name: _numbers("Node", nodes[name]) for name in _NODE_DEFAULTS})
    source = nodes["head"].notna()
    if not source.any():
        raise InputError("The network has no source. It needs at least one reservoir or tank.")
    if source.all():
        raise InputError("The network has no junction: every node is a reservoir or a tank.")
    _refuse("Source", nodes.demand, source & (nodes.demand != 0), "zero, since its level is fixed")
    return nodes


def _checked_pipes(
    given: Any, nodes: pd.Index, formula: str, excused: Iterable[str] = ()
) -> pd.DataFrame:
    needed = ["start", "end", *_PIPE_NUMBERS[:3]]
    pipes = _table("pipe", given, needed, {"minor_loss": 0.0, "open": True})
    for end in ("start", "end"):
        pipes[end] = pipes[end].map(str).astype(object)
        for pipe, node in pipes[end][~pipes[end].isin(nodes)].items():
            raise InputError(f"Pipe {pipe} {end}s at node {node}, which does not exist.")
    _refuse("Pipe", pipes.end, pipes.start == pipes.end, "another node than its start")
    for name in _PIPE_NUMBERS:
        pipes[name] = values = _numbers("Pipe", pipes[name])
        if name == "minor_loss" or (name, formula) == ("roughness", DARCY_WEISBACH):
            _refuse("Pipe", values, ~(values >= 0), "zero or more")
        else:
            _refuse("Pipe", values, ~(values > 0), "greater than zero")
    _refuse("Pipe", pipes.open.rename("value of open"), ~pipes.open.isin([0, 1]), "True or False")
    pipes = pipes.astype({"open": bool})
    choked = too_rough(pipes, formula) & pipes.open & ~pipes.index.isin(excused)
    rule = "less than the diameter. For Darcy-Weisbach it is a height, not a C"
    _refuse("Pipe", pipes.roughness, choked, rule)
    return pipes


def too_rough(pipes: pd.DataFrame, formula: str) -> "pd.Series[bool]":
    return (pipes.roughness >= pipes.diameter) & (formula == DARCY_WEISBACH)


def _changed(what: str, table: pd.DataFrame, changes: Mapping[str, Any]) -> pd.DataFrame:
    table = table.copy()
    for name, new in changes.items():
        if name not in table or name in ("start", "end"):
            can = [column for column in table if column not in ("start", "end")]
            raise InputError(f"A {what}'s {name} cannot be changed. These can: {listed(can)}.")
        if isinstance(new, Mapping | pd.Series):
            by_id = {str(key): value for key, value in new.items()}
            if unknown := [key for key in by_id if key not in table.index]:
                raise InputError(f"There is no {what} {listed(unknown)}.")
            new = [by_id.get(str(key), old) for key, old in table[name].items()]
        elif np.ndim(new) and np.shape(new) != (len(table),):
            raise InputError(f"{name} needs one value, or one for each of {len(table)} {what}s.")
        table[name] = new
        if name not in ("head", "x", "y"):
            _refuse(what.title(), table[name], table[name].isna(), "given")
    return table


class Origin(NamedTuple):
    """The file that a network came from, its units in SI, and the tables as they were read."""

    text: str
    units: dict[str, float]
    nodes: pd.DataFrame
    pipes: pd.DataFrame


class Scale(NamedTuple):
    """What the solvers' tolerances for flow and for head are multiplied by."""

    flow: float = 1.0
    head: float = 1.0
    loops: float = 1.0  # for Hardy-Cross: 1 at most, and less if the loops lose little


class Network:
    """Nodes and pipes, each a table indexed by id (or with an `id` column), in SI units.

    Nodes: `elevation` (m), `demand` (m³/s), `head` (m), and `x`, `y` for drawing. All are optional.
    A node with a `head` is a source, whose water stands at that level.

    Pipes: `start` and `end` nodes, `length` (m), `diameter` (m), `roughness`, and optionally
    `minor_loss` (K) and `open`. The roughness is C if `formula` is "hazen-williams", and a height
    in metres if it is "darcy-weisbach".

    A network never changes: its tables are copies, and `with_nodes` and `with_pipes` make new ones.

    >>> nodes = {"id": ["R", "A"], "head": [50, None], "demand": [0, 0.01]}
    >>> pipes = {"start": ["R"], "end": "A", "length": 500, "diameter": 0.1, "roughness": 120}
    >>> Network(nodes, pipes)
    Network(junctions: 1, sources: 1, pipes: 1, hazen-williams)
    """

    # A textbook's problem has its own.
    _is_textbook, _has_datum = False, True
    _by_hand = False  # whether Hardy-Cross divides by n Σ|h/Q|, even where that is not Σ dh/dQ
    _units, _scale, _exponent = LITRES, Scale(), EXPONENT
    _pumps: Mapping[str, Any] = MappingProxyType({})  # those that stand in a pipe
    _gauged: tuple[str, ...] = ()

    def __init__(
        self,
        nodes: Any,
        pipes: Any,
        formula: str = HAZEN_WILLIAMS,
        viscosity: float = WATER_VISCOSITY,
    ) -> None:
        if formula not in (HAZEN_WILLIAMS, DARCY_WEISBACH):
            raise InputError(
                f"formula must be {HAZEN_WILLIAMS!r} or {DARCY_WEISBACH!r}; got {formula!r}."
            )
        self._formula, self._viscosity = formula, positive("viscosity", viscosity)
        nodes = _checked_nodes(nodes)
        self._hold(nodes, _checked_pipes(pipes, nodes.index, formula))

    def _hold(self, nodes: pd.DataFrame, pipes: pd.DataFrame) -> None:
        self._nodes, self._pipes = nodes, pipes
        self._links = self._pipes[["start", "end"]].assign(kind="pipe")
        # The rest is for networks read from a file.
        self._origin: Origin | None = None
        self._notes: tuple[str, ...] = ()
        self._epanet_only: tuple[str, ...] = ()
        self._dormant: tuple[str, ...] = ()  # idle as the file stands, but may act after a change
        self._tanks: dict[str, tuple[float, float]] = {}  # the least and greatest depth of each

    @property
    def nodes(self) -> pd.DataFrame:
        """Junctions and sources."""
        return self._nodes.copy()

    @property
    def junctions(self) -> pd.DataFrame:
        """The nodes that are not sources."""
        return self._nodes[self._nodes["head"].isna()].drop(columns="head")

    @property
    def pipes(self) -> pd.DataFrame:
        return self._pipes.copy()

    @property
    def links(self) -> pd.DataFrame:
        """The `start`, `end` and `kind` of every pipe, pump and valve."""
        return self._links.copy()

    @property
    def formula(self) -> str:
        return self._formula

    @property
    def units(self) -> Units:
        """The units to show it in: L/s and metres, or a textbook's own. Its values are in SI."""
        return self._units

    @property
    def epanet_only(self) -> tuple[str, ...]:
        """The elements, such as pumps, that only EPANET can solve."""
        return self._epanet_only

    def with_nodes(self, **changes: Any) -> "Network":
        """A copy with other values in some columns: one for all, one for each, or some by id."""
        nodes = _changed("node", self._nodes, changes)
        source = self._nodes["head"].notna()
        if "demand" in changes and np.isscalar(changes["demand"]):
            nodes.loc[source, "demand"] = 0.0
        if "head" in changes and np.isscalar(changes["head"]):
            nodes["head"] = nodes["head"].where(source)
        rule = "given for the sources, and only for them"
        _refuse("Node", nodes["head"], nodes["head"].notna() != source, rule)
        return self._with(_checked_nodes(nodes), self._pipes)

    def with_pipes(self, **changes: Any) -> "Network":
        """As `with_nodes`. For example, `with_pipes(roughness=95, open={"P7": False})`."""
        pipes = _changed("pipe", self._pipes, changes)
        odd = pipes.index[too_rough(self._pipes, self._formula) & (self._origin is not None)]
        pipes = _checked_pipes(pipes, self._nodes.index, self._formula, excused=odd)
        return self._with(self._nodes, pipes)

    def _with(self, nodes: pd.DataFrame, pipes: pd.DataFrame) -> "Network":
        other = copy.copy(self)
        other._nodes, other._pipes = nodes, pipes
        switches = [*self._epanet_only, *self._dormant]
        if self._tanks and nodes is not self._nodes:
            switches += other._tanks_at_a_limit()
        other._epanet_only, other._dormant = tuple(dict.fromkeys(switches)), ()
        return other

    def _tank_room(self) -> "pd.Series[float]":
        """How far each tank is from being empty or full (m); negative beyond that."""
        depth = self._nodes["head"] - self._nodes.elevation
        room = {n: min(depth[n] - low, high - depth[n]) for n, (low, high) in self._tanks.items()}
        return pd.Series(room, dtype=float)

    def _tanks_at_a_limit(self, beyond: float = LEVEL) -> list[str]:
        room = self._tank_room()
        at_a_limit = room.between(-beyond, 1e-3)
        return [f"the full or empty tank {name}" for name in room.index[at_a_limit]]

    def _ends(self, links: pd.DataFrame) -> tuple[IntArray, IntArray]:
        start, end = (self._nodes.index.get_indexer(pd.Index(links[e])) for e in ("start", "end"))
        return start.astype(np.int64), end.astype(np.int64)

    def _supplied(self, open_links: pd.DataFrame) -> BoolArray:
        """Which nodes these links join to a source."""
        size, ends = len(self._nodes), self._ends(open_links)
        graph = sparse.coo_array((np.ones(len(open_links)), ends), shape=(size, size))
        _, part = sparse.csgraph.connected_components(graph, directed=False)
        return np.isin(part, part[self._nodes["head"].notna()])

    def _losses(self, roughness_factor: FloatArray | float = 1.0) -> Losses:
        length, diameter, roughness, minor = (self._pipes[n].to_numpy() for n in _PIPE_NUMBERS)
        roughness = roughness * roughness_factor
        if self._formula == CHEZY_MANNING:
            return Losses.manning(length, diameter, roughness, minor)
        viscosity = self._viscosity if self._formula == DARCY_WEISBACH else None
        return Losses.of(length, diameter, roughness, minor, viscosity)

    def _remarks(self, flow: "pd.Series[float]") -> list[str]:
        """What must be said of the pumps that stand in its pipes."""
        return []

    def __repr__(self) -> str:
        sources = int(self._nodes["head"].notna().sum())
        counts = {"junctions": len(self._nodes) - sources, "sources": sources}
        counts |= {f"{kind}s": int(n) for kind, n in self._links.kind.value_counts().items()}
        return f"Network({', '.join(f'{k}: {n:,}' for k, n in counts.items())}, {self._formula})"

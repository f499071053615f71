"""A pipe network in plan."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy import sparse

from breaklab._checks import FloatArray
from breaklab.hydraulics import Network
from breaklab.ui._kit.style import colours

_PIVOTS, _RELAXED_UP_TO = 40, 200  # nodes
_STILL = 1e-7  # m³/s. A solver can leave this much in a pipe that carries nothing.
_PAD = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def _schematic(ends: Any, size: int) -> FloatArray:
    """Places whose distances follow the number of links between them (classical scaling)."""
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    small = size <= _RELAXED_UP_TO
    pivots = np.arange(size) if small else np.linspace(0, size - 1, _PIVOTS).astype(int)
    hops = sparse.csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, strength, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    places: FloatArray = axes[:, :2] * np.sqrt(strength[:2] / 2)
    if small:  # scaling alone puts twin branches on top of each other
        places += np.random.default_rng(0).normal(0, 0.05, places.shape)
        weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)[..., None]
        for _ in range(60):
            apart = places[:, None] - places
            wanted = places + apart * (hops / (np.hypot(*apart.T).T + 1e-9))[..., None]
            places = (places + (weight * wanted).sum(axis=1) / weight.sum(axis=1)) / 2
    return places


def _places(nodes: pd.DataFrame, ends: Any) -> FloatArray:
    places = nodes[["x", "y"]].to_numpy(copy=True)
    if np.isnan(places).any() or not np.ptp(places, axis=0).any():
        return _schematic(ends, len(nodes))
    return places


def _bowed(ends: Any, start: FloatArray, end: FloatArray) -> FloatArray:
    """Each link's midpoint, pushed sideways where several join the same two nodes."""
    pairs = pd.DataFrame(np.sort(ends.T)).groupby([0, 1])
    lane = (pairs.cumcount() - pairs.cumcount(ascending=False)).to_numpy() * np.sign(
        ends[1] - ends[0]
    )
    return np.asarray((start + end) / 2 + 0.13 * lane[:, None] * (end - start) @ [[0, 1], [-1, 0]])


def _curves(start: FloatArray, middle: FloatArray, end: FloatArray) -> list[FloatArray]:
    t = np.linspace(0, 1, 11)[:, None, None]
    points = start + t * (end - start) + 4 * t * (1 - t) * (middle - (start + end) / 2)
    return list(points.swapaxes(0, 1))


class Plan:
    """Where a network's nodes and the middles of its links are drawn."""

    def __init__(self, network: Network) -> None:
        self._links, self.ends = network._links.index, np.array(network._ends(network._links))
        self.places = _places(network._nodes, self.ends)
        self.starts, self.stops = self.places[self.ends]
        self.middles = _bowed(self.ends, self.starts, self.stops)
        self.middles_and_places = np.vstack([self.places, self.middles])
        self.lines = _curves(self.starts, self.middles, self.stops)

    @property
    def points(self) -> FloatArray:
        """Closely spaced, along every link."""
        lines = np.array(self.lines)
        between = [(lines[:, 1:] * t + lines[:, :-1] * (1 - t)) for t in (0, 1 / 3, 2 / 3, 1)]
        return np.concatenate(between).reshape(-1, 2)

    def is_clockwise(self, loop: Mapping[str, int]) -> bool:
        """By the sign of the area that it goes round."""
        lines = np.array(self.lines)[self._links.get_indexer(pd.Index(list(loop)))]
        x, y = (lines - lines[0, 0]).T
        return bool((x[:-1] * y[1:] - x[1:] * y[:-1]).sum(axis=0) @ list(loop.values()) <= 0)


_plans: "WeakKeyDictionary[Network, Plan]" = WeakKeyDictionary()


def plan_of(network: Network) -> Plan:
    """Kept, since a layout is slow to make and a network never changes."""
    if network not in _plans:
        _plans[network] = Plan(network)
    return _plans[network]


def _each(value: Any, index: pd.Index, default: Any) -> list[Any]:
    if isinstance(value, Mapping | pd.Series):
        return [value.get(name, default) for name in index]
    return [default if value is None else value] * len(index)


def _frame(ax: Axes, places: FloatArray, margin: float) -> None:
    room = margin * np.ptp(places, axis=0).max()
    (left, bottom), (right, top) = places.min(axis=0) - room, places.max(axis=0) + room
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()


def draw_network(
    ax: Axes,
    network: Network,
    *,
    flow: "pd.Series[float] | None" = None,
    pipe_colour: Any = None,
    pipe_width: Any = None,
    pipe_labels: Any = None,
    node_colour: Any = None,
    node_size: Any = None,
    node_labels: Any = None,
) -> pd.DataFrame:
    """Draw a network, with an arrow on each link for its `flow`.

    Sources are squares, a pump is a plus sign and a valve a cross.
    The other options are one value for all, or a mapping or Series by id; sizes are in points. A
    network without coordinates gets a schematic layout. Returns each node's `x` and `y` as drawn.
    """
    nodes, links = network.nodes, network.links
    plan, crowded = plan_of(network), len(nodes) > 60
    places, lines = plan.places, plan.lines
    shades = _each(pipe_colour, links.index, colours.muted)
    widths = _each(pipe_width, links.index, 1.2 if crowded else 2.5)
    middle, along = plan.middles, plan.stops - plan.starts
    ax.add_collection(LineCollection(lines, colors=shades, linewidths=widths, capstyle="round"))
    in_pipes = [lines[i][3] for i in np.flatnonzero(links.index.isin(list(network._pumps)))]
    for kind, marker, more in (("pump", "P", in_pipes), ("valve", "X", [])):
        if len(found := np.vstack([middle[links.kind == kind], *more])):
            ax.plot(*found.T, marker, ms=10, color=colours.data, label=kind.title(), zorder=2.5)

    source = nodes["head"].notna().to_numpy() & ~nodes.index.isin(network._gauged)
    fills = _each(node_colour, nodes.index, None)
    sizes = np.array(_each(node_size, nodes.index, 3 if crowded else 8), dtype=float)
    for chosen, marker, usual in ((~source, "o", "white"), (source, "s", colours.band)):
        style: dict[str, Any] = {"marker": marker, "edgecolor": colours.data, "zorder": 3}
        fill = [usual if fills[i] is None else fills[i] for i in np.flatnonzero(chosen)]
        area = np.maximum(sizes, (8 if crowded else 12) * source)[chosen] ** 2
        ax.scatter(
            places[chosen, 0],
            places[chosen, 1],
            area,
            facecolor=fill,
            lw=0.4 if crowded else 1,
            **style,
        )

    if flow is not None:
        signed = flow.reindex(links.index).fillna(0).to_numpy()
        length = np.hypot(*along.T)
        least = max(1e-6 * np.abs(signed).max(), _STILL * network._scale.flow)
        moving = np.flatnonzero((np.abs(signed) > least) & (length > 0))
        if moving.size:
            unit = along[moving] * (np.sign(signed[moving]) / length[moving])[:, None]
            size = 0.07 if crowded else 0.17  # inches
            heads: dict[str, Any] = {
                "headwidth": 4,
                "headlength": 5,
                "headaxislength": 4,
                "width": size / 5,
            }
            heads |= {"units": "inches", "scale": 1 / size, "scale_units": "inches"}
            tips = [shades[i] for i in moving]
            ax.quiver(*middle[moving].T, *unit.T, color=tips, pivot="mid", **heads)

    for words, place, (dx, dy) in zip(
        _each(pipe_labels, links.index, ""), middle, along, strict=True
    ):
        if words:
            offset, ha, va = (
                ((0, 7), "center", "bottom") if abs(dx) >= abs(dy) else ((8, 0), "left", "center")
            )
            ax.annotate(words, place, offset, textcoords="offset points", ha=ha, va=va, size=10)
    centre = places[:, 1].mean()
    for words, place, size in zip(_each(node_labels, nodes.index, ""), places, sizes, strict=True):
        if words:
            up = place[1] > centre
            ax.annotate(
                words,
                place,
                (0, (max(size, 12) / 2 + 3) * (1 if up else -1)),
                textcoords="offset points",
                ha="center",
                va="bottom" if up else "top",
                size=10,
                weight="bold",
                bbox=_PAD,
            )
    _frame(ax, plan.middles_and_places, 0.04 if crowded else 0.11)
    return pd.DataFrame(places.copy(), nodes.index, ["x", "y"])

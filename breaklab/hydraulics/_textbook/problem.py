"""From a problem as a textbook states it to a network in SI."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from breaklab._checks import positive
from breaklab._errors import InputError
from breaklab.hydraulics._head_loss import EXPONENT, WATER_VISCOSITY
from breaklab.hydraulics._network import DARCY_WEISBACH, HAZEN_WILLIAMS, Network, listed
from breaklab.hydraulics._textbook.laws import COEFFICIENTS, RESISTANCE
from breaklab.hydraulics._textbook.network import PlaceError, TextbookNetwork
from breaklab.hydraulics._textbook.pumps import Pump, pump_from
from breaklab.hydraulics._units import Units, units_named

_MOST_PIPES = 2000
_ADDS_UP = 1e-6  # of the whole flow
_STEEPEST = 10
_RESERVOIR = " If a reservoir feeds it, give its water level as its head."


def _number(value: Any, what: str, name: str, field: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise PlaceError(what, name, field, f"{value!r} is not a finite number.")
    return number


def _by_name(argument: str, given: Any) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping | pd.Series):
        raise InputError(f"{argument} must be a mapping from names to values; got {given!r}.")
    named = {} if given is None else {str(name): value for name, value in given.items()}
    if given is not None and len(named) < len(given):
        raise InputError(f"{argument} has the same name twice.")
    return named


def _pipes(given: Mapping[str, Any], law: str, exponent: float, units: Units) -> pd.DataFrame:
    if not 0 < len(given) <= _MOST_PIPES:
        raise InputError(f"A problem needs 1 to {_MOST_PIPES:,} pipes; this has {len(given):,}.")
    height = units.roughness.size if law == DARCY_WEISBACH else 1
    sizes = {"length": units.length.size, "diameter": units.diameter.size}
    sizes |= {"roughness": height, "minor_loss": 1}
    form = f"(from, to, length, diameter, {COEFFICIENTS[law]}), and perhaps a minor loss"
    if law == RESISTANCE:
        sizes = {"roughness": units.head.size / units.flow.size**exponent}
        sizes["diameter"] = units.diameter.size
        form = "(from, to, K), and perhaps a diameter. For lengths, choose another law"
    rows = []
    for name, pipe in given.items():
        if not isinstance(pipe, tuple | list) or len(pipe) - len(sizes) not in (1, 2):
            raise InputError(f"Pipe {name} must be {form}; got {pipe!r}.")
        row: dict[str, Any] = {"start": str(pipe[0]), "end": str(pipe[1])}
        if row["start"] == row["end"]:
            raise PlaceError("Pipe", name, "end", "it must end at another node than its start.")
        row |= {"length": np.nan, "diameter": np.nan, "roughness": np.nan, "minor_loss": 0.0}
        for (field, size), value in zip(sizes.items(), pipe[2:], strict=False):
            row[field] = size * _number(value, "Pipe", name, field)
        rows.append(row | {"open": True})
    table = pd.DataFrame(rows, pd.Index(list(given), name="id", dtype=object))
    return table.astype({"start": object, "end": object})


def _nodes(pipes: pd.DataFrame, units: Units, given: dict[str, Any]) -> pd.DataFrame:
    """A column for each thing that may be given, with NaN where it is not."""
    ends = dict.fromkeys(pipes[["start", "end"]].to_numpy().ravel())
    names = [name for name in _by_name("inflow", given["inflow"]) | ends if name in ends]
    if np.isscalar(given["elevation"]):
        given["elevation"] = dict.fromkeys(names, given["elevation"])
    places = _by_name("places", given.pop("places"))
    for name, place in places.items():
        if np.shape(place) != (2,):
            raise PlaceError("Node", name, "x", "its place needs both x and y.")
    given |= {axis: {n: place[i] for n, place in places.items()} for i, axis in enumerate("xy")}
    sizes = {"inflow": units.flow, "pressure": units.pressure}
    columns = {}
    for field, values in given.items():
        size, column = sizes.get(field, units.head).size, dict.fromkeys(names, np.nan)
        for name, value in _by_name(field, values).items():
            if name not in column:
                raise PlaceError("Node", name, "id", "no pipe starts or ends there.")
            column[name] = size * _number(value, "Node", name, field)
        columns[field] = list(column.values())
    return pd.DataFrame(columns, pd.Index(names, name="id", dtype=object))


def _known_heads(nodes: pd.DataFrame) -> "pd.Series[float]":
    gauged = nodes.pressure.notna()
    for name in nodes.index[gauged & nodes["head"].notna()]:
        raise PlaceError("Node", name, "pressure", "give its head or its pressure, but not both.")
    for name in nodes.index[gauged & nodes.elevation.isna()]:
        why = "a pressure needs an elevation. If the network is level, give every node 0."
        raise PlaceError("Node", name, "elevation", why)
    head = nodes["head"].fillna(nodes.elevation + nodes.pressure)
    if head.count() > 1:
        for name in nodes.index[head.notna() & (nodes.inflow.fillna(0) != 0)]:
            why = "with several known heads, the flow at each is part of the answer. Leave it out."
            raise PlaceError("Node", name, "inflow", why)
    return head


def _refuse_islands(pipes: pd.DataFrame, head: "pd.Series[float]") -> None:
    ends = tuple(head.index.get_indexer(pd.Index(pipes[end])) for end in ("start", "end"))
    graph = sparse.coo_array((np.ones(len(pipes)), ends), shape=(len(head),) * 2)
    _, part = sparse.csgraph.connected_components(graph, directed=False)
    if (apart := ~np.isin(part, part[head.notna()])).any():
        raise InputError(
            f"No pipes lead from {listed(head.dropna().index)} to {listed(head.index[apart])}. "
            "Is a pipe missing, or a node's name spelt in two ways?"
        )


def _refuse_imbalance(inflow: "pd.Series[float]", units: Units) -> None:
    enters, leaves = inflow[inflow > 0], -inflow[inflow < 0]
    if abs(gap := inflow.sum()) > _ADDS_UP * enters.sum():
        ins, outs = (
            f"{units.flow.say(part.sum(), '.7g')} {verb} at {listed(part.index)}"
            if len(part)
            else f"nothing {verb}"
            for part, verb in ((enters, "enters"), (leaves, "leaves"))
        )
        raise InputError(
            f"The flows do not add up: {ins}, and {outs}. That is {units.flow.say(abs(gap))} too "
            f"much {'coming in' if gap > 0 else 'going out'}.{_RESERVOIR * enters.empty}"
        )


def _pumps(curves: Mapping[str, Any], pipes: pd.Index, units: Units) -> dict[str, Pump]:
    pumps = {}
    for name, curve in curves.items():
        if name not in pipes:
            raise InputError(f"A pump stands in a pipe, and there is no pipe {name}.")
        try:
            pumps[name] = pump_from(curve, units)
        except InputError as error:
            raise PlaceError("Pipe", name, "pump", str(error)) from None
    return pumps


def _exponent(law: str, given: float | None) -> float:
    if law not in COEFFICIENTS:
        raise InputError(f"law must be one of {listed(map(repr, COEFFICIENTS))}; got {law!r}.")
    own = EXPONENT if law == HAZEN_WILLIAMS else 2.0
    exponent = own if given is None else positive("The exponent", given)
    if law != RESISTANCE and exponent != own:
        raise InputError(f"The exponent of {law} is {own:g}. For another, give each pipe's K.")
    if not 1 <= exponent <= _STEEPEST:
        raise InputError(
            f"The exponent in h = K Qⁿ is usually 1.85 or 2. It must be from 1 to {_STEEPEST}; got "
            f"{exponent:g}."
        )
    return exponent


def textbook_network(
    pipes: Mapping[str, Sequence[Any]],
    inflow: Mapping[str, float] | None = None,
    *,
    exponent: float | None = None,
    law: str = RESISTANCE,
    units: str | None = None,
    head: Mapping[str, float] | None = None,
    pressure: Mapping[str, float] | None = None,
    elevation: Mapping[str, float] | float | None = None,
    pumps: Mapping[str, str | Sequence[tuple[float, float]]] | None = None,
    viscosity: float | None = None,
    places: Mapping[str, tuple[float, float]] | None = None,
) -> Network:
    """A network as a textbook states it, for `hardy_cross`, `solve` and `solve_many`.

    Each pipe is `(from, to, K)` for h = K Q^`exponent` (2 unless given), with a diameter after it
    if velocities are wanted. Under the `law` "friction-factor", "hazen-williams", "darcy-weisbach"
    or "manning" it is `(from, to, length, diameter, x)`, where x is Darcy's f, C, the roughness
    height or n; a minor loss's coefficient may follow.

    By node: `inflow` (negative for an outflow), any known `head` or `pressure`, `elevation` (or one
    for all), and `places` (x, y) for drawing. With no known head the flows must add up, and heads
    come out as NaN. So does the pressure at a node with no elevation.

    `pumps` gives the curve of a pump in a pipe, which pushes from its start to its end: an equation
    such as "60 - 200 Q^2", or points (Q, H), to which a parabola is fitted.

    `units` is "m3/s" or "L/s" (with m, diameters and roughness in mm, pressure in m), or "cfs" or
    "gpm" (with ft, diameters in inches, psi). "L/s, kPa" changes the unit of pressure. K and a
    pump's curve are in these units, and `viscosity` in m²/s or ft²/s. The network, its results and
    any guess are in SI, as always: divide a flow by `network.units.flow.size`. With no `units`,
    nothing is converted.

    >>> from breaklab.hydraulics import hardy_cross
    >>> net = textbook_network({"1": ("A", "B", 1), "2": ("A", "B", 4)}, {"A": 30, "B": -30})
    >>> hardy_cross(net).flow.round(3).tolist()
    [20.0, 10.0]
    """
    power, scale = _exponent(law, exponent), units_named(units)
    if units is None and law != RESISTANCE:
        raise InputError("Lengths and diameters need units. Choose them, or give each pipe's K.")
    links = _pipes(_by_name("pipes", pipes), law, power, scale)
    if units is None:
        for name in links.index[links.diameter.notna()]:
            raise PlaceError("Pipe", name, "diameter", "a diameter needs units. Choose them.")
    given = {"inflow": inflow, "head": head, "pressure": pressure, "elevation": elevation}
    nodes = _nodes(links, scale, given | {"places": places})
    level, flows = _known_heads(nodes), nodes.inflow.fillna(0)
    if not (has_datum := bool(level.count())):
        level[str(flows.idxmax())] = 0.0
    _refuse_islands(links, level)
    source = level.notna()
    if not has_datum or (source.sum() == 1 and flows[source].any()):
        _refuse_imbalance(flows, scale)
    nu = WATER_VISCOSITY
    if viscosity is not None:
        nu = positive("The viscosity", viscosity) * scale.length.size**2
    table = nodes.assign(demand=(0.0 - flows).mask(source, 0.0), head=level)
    return TextbookNetwork(
        table[["elevation", "demand", "head", "x", "y"]],
        links,
        law=law,
        exponent=power,
        viscosity=nu,
        pumps=_pumps(_by_name("pumps", pumps), links.index, scale),
        units=scale,
        has_datum=has_datum,
        gauged=tuple(nodes.index[source & (nodes["head"].isna() | (flows != 0))]),
    )

"""From a `Network` to the rows of an .inp file.

EPANET is given these rows to solve, and `write_inp` saves them, so the two cannot differ. The
toolkit's own writer is not used: it rounds to four decimals, and loses quotes and some options.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics._epanet.inp_mending import SMOOTH
from breaklab.hydraulics._epanet.inp_rows import (
    SPACE,
    Row,
    data_in,
    new_section,
    rows_of,
    scaled,
    starts,
)
from breaklab.hydraulics._epanet.toolkit_codes import MAXID
from breaklab.hydraulics._head_loss import WATER_VISCOSITY, Losses
from breaklab.hydraulics._network import DARCY_WEISBACH, HAZEN_WILLIAMS, Network, Origin, listed
from breaklab.hydraulics._textbook.laws import MANNING

_STEADY = "breaklab-steady"  # a pattern that is always 1
_LAWS = {HAZEN_WILLIAMS: "H-W", DARCY_WEISBACH: "D-W", MANNING: "C-M"}
_SIZES = ["length", "diameter", "roughness", "minor_loss"]


def _sizes(pipes: pd.DataFrame, units: dict[str, float]) -> pd.DataFrame:
    sizes = pipes[_SIZES] / [units[name] for name in _SIZES]
    return sizes.assign(roughness=sizes.roughness.clip(lower=SMOOTH))


def _places(nodes: pd.DataFrame) -> list[Row]:
    return new_section("[COORDINATES]", nodes[["x", "y"]].dropna().itertuples(), "id  x  y")


def refuse_unwritable(network: Network) -> None:
    """A typed network that no file would mean the same as."""
    if network._origin:
        return
    lacking = network.junctions.index[network.junctions.elevation.isna()]
    reasons = {
        "it has no law with a fixed K or f": network.formula not in _LAWS,
        "it needs a known head": not network._has_datum,
        "it needs a junction, and here every head is known": network.junctions.empty,
        f"it needs the elevation of {listed(lacking)}": len(lacking),
        f"it cannot put a pump inside pipe {listed(network._pumps)}": network._pumps,
    }
    if found := [reason for reason, holds in reasons.items() if holds]:
        raise InputError(f"EPANET cannot take this problem: {'; '.join(found)}.")
    names = [*network._nodes.index, *network._pipes.index]
    bad = [n for n in names if not 0 < len(n.encode()) <= MAXID or re.search(r'[\s;"\0]|^\[', n)]
    if bad:
        raise InputError(
            f"EPANET cannot take the name {listed(map(repr, bad))}. A name has at most {MAXID} "
            "letters (one with an accent counts twice), and no space, semicolon or quotation mark."
        )


def _manning_as_in_epanet(network: Network) -> "pd.Series[float]":
    """EPANET rounds Manning's constants. An n larger by about 0.3 % gives the same loss."""
    pipes = network._pipes
    length, diameter, n = (pipes[name].to_numpy() for name in _SIZES[:3])
    theirs = Losses.manning(length, diameter, n, 0 * n).loss(np.ones(n.size))
    return pipes.roughness * np.sqrt(network._losses().resistance / theirs)


def _typed(network: Network) -> list[Row]:
    refuse_unwritable(network)
    nodes, pipes, is_height = network._nodes, network._pipes, network.formula == DARCY_WEISBACH
    if network.formula == MANNING:
        pipes = pipes.assign(roughness=_manning_as_in_epanet(network))
    junctions = network.junctions[["elevation", "demand"]] * [1, 1000]
    units = {"length": 1, "diameter": 1e-3, "roughness": 1e-3 if is_height else 1, "minor_loss": 1}
    table = pipes[["start", "end"]].join(_sizes(pipes, units))
    table["status"] = pipes.open.map({True: "OPEN", False: "CLOSED"})
    options: list[tuple[str, str | float]] = [
        ("UNITS", "LPS"),
        ("HEADLOSS", _LAWS[network.formula]),
        ("VISCOSITY", network._viscosity / WATER_VISCOSITY),
    ]
    columns = "id  from  to  length (m)  diameter (mm)  roughness  minor loss  status"
    return [
        *new_section("[JUNCTIONS]", junctions.itertuples(), "id  elevation (m)  demand (L/s)"),
        *new_section("[RESERVOIRS]", nodes["head"].dropna().items(), "id  head (m)"),
        *new_section("[PIPES]", table.itertuples(), columns),
        *new_section("[OPTIONS]", options),
        *_places(nodes),
    ]


def _changed(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """The rows that differ, under their ids as the file has them."""
    now, then = new.to_numpy(), old.to_numpy()
    changed: pd.DataFrame = new[((now != then) & (pd.notna(now) | pd.notna(then))).any(axis=1)]
    return changed.rename(lambda name: name.replace(" ", SPACE))


class _Edits:
    """The user's own file, with only the rows that `with_nodes` or `with_pipes` changed."""

    def __init__(self, network: Network, origin: Origin) -> None:
        self.rows, self.units = list(rows_of(origin.text)), origin.units
        self.nodes = _changed(network._nodes, origin.nodes)
        self.before = _changed(origin.nodes, network._nodes)
        pipes = _changed(network._pipes, origin.pipes)
        self.pipes = _sizes(pipes, self.units).assign(open=pipes.open)

    def edited(self) -> list[Row]:
        rows = [self._edit(row) for row in self.rows]
        checked = {w[0] for w in data_in(rows, "[PIPES]") if starts(w[-1], "CV")}
        statuses = self.pipes.open.drop(list(checked), errors="ignore")
        return [
            *rows,
            # Last, to overrule the file's own.
            *new_section("[STATUS]", statuses.map({True: "OPEN", False: "CLOSED"}).items()),
            *self._new_demands(),
            *_places(_changed(*(t[["x", "y"]] for t in (self.nodes, self.before)))),
        ]

    def _edit(self, row: Row) -> Row:
        if row.section == "[PIPES]" and len(self.pipes):
            words = row.words
            return row.saying(self._pipe(words)) if words and words[0] in self.pipes.index else row
        edit = {"[JUNCTIONS]": self._junction, "[DEMANDS]": self._demand}.get(row.section)
        edit = self._source if row.section in ("[RESERVOIRS]", "[TANKS]") else edit
        if edit and len(self.nodes) and (words := row.words) and words[0] in self.nodes.index:
            return row.saying(edit(words))
        return row

    def _pipe(self, words: list[str]) -> list[str | float]:
        *sizes, is_open = (self.pipes[column][words[0]] for column in self.pipes)
        # A check valve cannot be shut, but a pipe can.
        is_checked = is_open and len(words) > 6 and starts(words[-1], "CV")
        return [*words[:3], *sizes, "CV" if is_checked else "OPEN" if is_open else "CLOSED"]

    def _ratio(self, name: str, column: str) -> float:
        """Scaling keeps a value's patterns. From zero there is no ratio, and nothing is scaled."""
        new, old = (float(table[column][name]) for table in (self.nodes, self.before))
        return new / old if old else 1.0

    def _junction(self, words: list[str]) -> list[str | float]:
        height = self.nodes.elevation[words[0]] / self.units["length"]
        return [words[0], height, *scaled(words, 2, self._ratio(words[0], "demand"))[2:]]

    def _demand(self, words: list[str]) -> list[str | float]:
        return scaled(words, 1, self._ratio(words[0], "demand"))

    def _source(self, words: list[str]) -> list[str | float]:
        name, unit = words[0], self.units["length"]
        head, floor = self.nodes["head"][name] / unit, self.nodes.elevation[name] / unit
        if len(words) <= 3 or float(words[5]) == 0:  # a tank with no width is a reservoir too
            has_pattern = len(words) == 3 and self.before["head"][name] != 0
            return scaled(words, 1, self._ratio(name, "head")) if has_pattern else [name, head]
        low, high, level = float(words[3]), float(words[4]), round(head - floor, 9)
        if not low <= level <= high:
            raise InputError(
                f"Tank {name} holds {low * unit:g} to {high * unit:g} m of water, not "
                f"{level * unit:g}."
            )
        return [name, floor, level, *words[3:]]

    def _new_demands(self) -> Iterator[Row]:
        added = self.nodes.demand[(self.before.demand == 0) & (self.nodes.demand != 0)]
        if added.empty:
            return
        # A junction's first row under [DEMANDS] replaces its own demand, which may act later on.
        listed_already = {words[0] for words in data_in(self.rows, "[DEMANDS]")}
        own = [
            [words[0], *words[2:4]]
            for words in data_in(self.rows, "[JUNCTIONS]")
            if words[0] in added.index and words[0] not in listed_already and words[2:]
        ]
        base = added / self.units["demand"]
        yield from new_section("[DEMANDS]", [*own, *((*item, _STEADY) for item in base.items())])
        yield from new_section("[PATTERNS]", [(_STEADY, 1)])


def rows_for(network: Network) -> list[Row]:
    if (origin := network._origin) is None:
        return _typed(network)
    if network._nodes is origin.nodes and network._pipes is origin.pipes:
        return list(rows_of(origin.text))
    return _Edits(network, origin).edited()

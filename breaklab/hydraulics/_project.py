"""From a `Network` to an open EPANET project."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics._binding import en
from breaklab.hydraulics._head_loss import WATER_VISCOSITY
from breaklab.hydraulics._network import DARCY_WEISBACH, Network, listed
from breaklab.hydraulics._snapshot import PIPE_CODES, snapshot
from breaklab.hydraulics._toolkit import Project, opened

_STEADY = "breaklab-steady"  # a pattern that is always 1


def _lay_out(project: Project, network: Network) -> None:
    names = [*network._nodes.index, *network._pipes.index]
    bad = [n for n in names if not 0 < len(n.encode()) <= en.MAXID or re.search(r'[\s;"]|^\[', n)]
    if bad:
        raise InputError(
            f"EPANET cannot take the name {listed(map(repr, bad))}. A name has at most {en.MAXID} "
            "letters (one with an accent counts twice), and no space, semicolon or quotation mark."
        )
    for name, head in network._nodes["head"].items():
        project.addnode(name, en.JUNCTION if np.isnan(head) else en.RESERVOIR)
    for name, start, end in network._pipes[["start", "end"]].itertuples():
        project.addlink(name, en.PIPE, start, end)
    project.setoption(en.SP_VISCOS, network._viscosity / WATER_VISCOSITY)
    # A placeholder that is valid in both formulas. The default is a C, and too rough as a height.
    for name in network._pipes.index:
        project.setlinkvalue(project.getlinkindex(name), en.ROUGHNESS, 1e-3)


def _differences(new: pd.DataFrame, old: pd.DataFrame) -> Iterator[tuple[str, str, float]]:
    for column in new.columns.difference(["start", "end"], sort=False):
        differs = new[column].notna() & (new[column] != old[column].reindex(new.index))
        for name, value in new[column][differs].items():
            yield str(name), column, float(value)


def set_demand(project: Project, node: int, demand: float) -> None:
    """Keep the junction's patterns if its demands can be scaled to this, in the file's unit."""
    parts = project.demand_parts(node)
    now = sum(base * factor for base, factor in parts)
    if now:
        for k, (base, _) in enumerate(parts, start=1):
            project.setbasedemand(node, k, base * demand / now)
    elif demand:
        demand /= project.getoption(en.DEMANDMULT)
        if len(parts) == 1 and project.getcount(en.PATCOUNT) == 0:
            project.setbasedemand(node, 1, demand)
            return
        patterns = range(1, project.getcount(en.PATCOUNT) + 1)
        if _STEADY not in map(project.getpatternid, patterns):
            project.addpattern(_STEADY)
        project.adddemand(node, demand, _STEADY, "")


def _set_node(project: Project, name: str, column: str, value: float) -> None:
    i, units = project.getnodeindex(name), project.units()
    kind, height = project.getnodetype(i), value / units["length"]
    if column == "demand":
        set_demand(project, i, value / units["flow"])
    elif column == "elevation" and kind != en.RESERVOIR:
        project.setnodevalue(i, en.ELEVATION, height)
    elif column == "head" and kind == en.RESERVOIR:
        factor = project.first_factor(project.getnodevalue(i, en.PATTERN))
        project.setnodevalue(i, en.ELEVATION, height / factor)


def _set_tank_levels(project: Project, network: Network, old: Network) -> None:
    level, before = (n._nodes["head"] - n._nodes.elevation for n in (network, old))
    for name, metres in level[level.notna() & (level != before.reindex(level.index))].items():
        i, unit = project.getnodeindex(name), project.units()["length"]
        if project.getnodetype(i) == en.TANK:
            low, high = (unit * project.getnodevalue(i, c) for c in (en.MINLEVEL, en.MAXLEVEL))
            if not low <= metres <= high:
                raise InputError(
                    f"Tank {name} holds {low:g} to {high:g} m of water, not {metres:g}."
                )
            project.setnodevalue(i, en.TANKLEVEL, metres / unit)


def _set_pipe(project: Project, name: str, column: str, value: float) -> None:
    i = project.getlinkindex(name)
    if column == "open":
        if project.getlinktype(i) == en.CVPIPE:  # a check valve cannot be shut, but a pipe can
            project.setlinktype(i, en.PIPE, en.UNCONDITIONAL)
        project.setlinkvalue(i, en.INITSTATUS, value)
    else:  # the toolkit refuses a perfectly smooth wall
        smallest = 1e-12 * (column == "roughness")
        project.setlinkvalue(i, PIPE_CODES[column], max(value / project.units()[column], smallest))


@contextmanager
def project_of(network: Network) -> Iterator[Project]:
    """The file that the network came from, or an empty one, brought into line with its tables."""
    formula = "D-W" if network.formula == DARCY_WEISBACH else "H-W"
    with opened(network._text or f"[OPTIONS]\nUNITS LPS\nHEADLOSS {formula}\n") as project:
        if network._text is None:
            _lay_out(project, network)
        old = snapshot(project)
        for change in _differences(network._nodes, old._nodes):
            _set_node(project, *change)
        _set_tank_levels(project, network, old)
        for change in _differences(network._pipes, old._pipes):
            _set_pipe(project, *change)
        for name, x, y in network._nodes[["x", "y"]].dropna().itertuples():
            project.setcoord(project.getnodeindex(name), x, y)
        yield project

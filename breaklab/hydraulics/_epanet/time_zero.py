"""From an open EPANET project to a `Network` at time zero."""

import contextlib

import numpy as np
import pandas as pd

from breaklab.hydraulics._epanet import toolkit_codes as en
from breaklab.hydraulics._epanet.binding import ToolkitError, is_epanet_22
from breaklab.hydraulics._epanet.toolkit import Project
from breaklab.hydraulics._head_loss import WATER_VISCOSITY
from breaklab.hydraulics._network import (
    CHEZY_MANNING,
    DARCY_WEISBACH,
    HAZEN_WILLIAMS,
    PRESSURE_DRIVEN,
    Network,
    Origin,
)

_PIPE_CODES = {
    "length": en.LENGTH,
    "diameter": en.DIAMETER,
    "roughness": en.ROUGHNESS,
    "minor_loss": en.MINORLOSS,
}
_KINDS = {en.PIPE: "pipe", en.CVPIPE: "pipe", en.PUMP: "pump"}


def _nodes(project: Project) -> pd.DataFrame:
    units, rows = project.units(), []
    for i in project.nodes():
        elevation, kind = project.getnodevalue(i, en.ELEVATION), project.getnodetype(i)
        row = {"elevation": elevation, "demand": 0.0, "head": np.nan, "x": np.nan, "y": np.nan}
        if kind == en.JUNCTION:
            row["demand"] = units["flow"] * sum(base * k for base, k in project.demand_parts(i))
        elif kind == en.TANK:
            row["head"] = elevation + project.getnodevalue(i, en.TANKLEVEL)
        else:
            level = elevation * project.first_factor(project.getnodevalue(i, en.PATTERN))
            level += project.getnodevalue(i, en.TANKLEVEL)  # a tank with no width has one
            row["head"] = row["elevation"] = level
        with contextlib.suppress(ToolkitError):  # it has no coordinates
            row["x"], row["y"] = project.getcoord(i)
        rows.append(row)
    nodes = pd.DataFrame(rows, project.node_ids(), ["elevation", "demand", "head", "x", "y"])
    nodes[["elevation", "head"]] *= units["length"]
    return nodes


def _links(project: Project) -> pd.DataFrame:
    names, units = project.node_ids(), project.units()
    ends = [[names[node - 1] for node in project.getlinknodes(i)] for i in project.links()]
    return pd.DataFrame(ends, project.link_ids(), ["start", "end"]).assign(
        kind=[_KINDS.get(project.getlinktype(i), "valve") for i in project.links()],
        open=project.link_values(en.INITSTATUS) != 0,
        **{name: units[name] * project.link_values(code) for name, code in _PIPE_CODES.items()},
    )


def _beyond_pipes(project: Project, links: pd.DataFrame) -> list[str]:
    found = [f"{kind} {name}" for name, kind in links.kind.items() if kind != "pipe"]
    checked = np.array([project.getlinktype(i) == en.CVPIPE for i in project.links()], dtype=bool)
    found += [f"a check valve in pipe {name}" for name in links.index[checked]]
    emitting = project.node_values(en.EMITTER) > 0
    found += [f"an emitter at {name}" for name in project.node_ids()[emitting]]
    if not is_epanet_22():
        leaking = project.link_values(en.LEAK_AREA) + project.link_values(en.LEAK_EXPAN) > 0
        found += [f"leakage from pipe {name}" for name in links.index[leaking]]
    found += [PRESSURE_DRIVEN] * (project.getdemandmodel()[0] == en.PDA)
    return found + ["Chezy-Manning head loss"] * (project.getoption(en.HEADLOSSFORM) == en.CM)


def _controls(project: Project) -> list[str]:
    """Those that could switch a pipe at time zero. Rules cannot: they wait for the first step."""
    found = []
    for i in range(1, project.getcount(en.CONTROLCOUNT) + 1):
        kind, link, _, _, seconds = project.getcontrol(i)
        now = {en.TIMER: 0, en.TIMEOFDAY: project.gettimeparam(en.STARTTIME)}
        if now.get(kind, seconds) == seconds:
            found.append(f"a control on {project.decoded(project.getlinkid(link))}")
    return list(dict.fromkeys(found))


def _tanks(project: Project) -> dict[str, tuple[float, float]]:
    unit = project.units()["length"]
    return {
        project.decoded(project.getnodeid(i)): (
            unit * project.getnodevalue(i, en.MINLEVEL),
            unit * project.getnodevalue(i, en.MAXLEVEL),
        )
        for i in project.nodes()
        if project.getnodetype(i) == en.TANK
    }


def snapshot(project: Project, text: str) -> Network:
    links, formula = _links(project), project.getoption(en.HEADLOSSFORM)
    pipes = links[links.kind == "pipe"]
    network = Network(
        _nodes(project),
        pipes.assign(open=False),  # a file's odd pipe gets a warning, where a typed one is refused
        DARCY_WEISBACH if formula == en.DW else HAZEN_WILLIAMS,
        WATER_VISCOSITY * project.getoption(en.SP_VISCOS),
    )
    network._pipes["open"] = pipes.open
    if formula == en.CM:
        network._formula = CHEZY_MANNING
    network._links = links[["start", "end", "kind"]]
    network._origin = Origin(text, project.units(), network._nodes, network._pipes)
    network._epanet_only = tuple(_beyond_pipes(project, links))
    network._tanks = _tanks(project)
    network._dormant = (*_controls(project), *network._tanks_at_a_limit(beyond=np.inf))
    return network

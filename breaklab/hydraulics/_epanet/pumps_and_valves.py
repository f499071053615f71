"""Pumps, valves, tanks and emitters in one of EPANET's solutions: what the user must be told."""

import numpy as np

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.hydraulics._epanet import toolkit_codes as en
from breaklab.hydraulics._epanet.binding import is_epanet_22
from breaklab.hydraulics._epanet.toolkit import Project
from breaklab.hydraulics._head_loss import FOOT
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._solution_check import SHARE, TRICKLE, State

Remarks = dict[str, list[str]]  # each sentence, and the elements that go in its gap

# EPANET's own warnings, by the status that it gives a link.
_BY_STATUS = {
    en.XHEAD: "Pump {} is shut, because it cannot deliver the head that is asked of it.",
    en.XFLOW: (
        "Pump {} carries more than the greatest flow on its curve. The curve was extended, so "
        "the pump may act as a loss, and the heads beyond it are doubtful."
    ),
    en.XFCV: "Valve {} is fully open, but cannot deliver its set flow.",
    en.XPRESSURE: "Valve {} is fully open, but cannot hold its set pressure.",
}
_AT_A_TANK = "A tank at its limit keeps this shut: {}."
_IDLE = "Pump {} has a constant power and nowhere to send its water, so it is shut."
_CHURNS = "Pump {} is running with nowhere to send its water, so it holds its shut-off head."
_LIFTS = "Water gains head as it passes valve {}, which no real valve can do. Check its direction."
_BACKFLOW = (
    "The pressure is negative at the emitter at {}, so EPANET has it feed water into the network, "
    "and the other pressures are too high. Remove it, or add BACKFLOW ALLOWED NO under [OPTIONS]."
)
_SHORT = "Pressure is too low for the full demand at {}."
_OVERFLOW = "Tank {} is full and overflows."
_LIFT_PER_HORSEPOWER = 8.814 * FOOT**4  # m³/s × m; EPANET's figure
_HORSEPOWER = 0.7457  # kW


def sentences(remarks: Remarks) -> list[str]:
    """Every pump and valve is named. Junctions can run to thousands."""
    return [
        sentence.format(listed(names) if sentence == _SHORT else ", ".join(names))
        for sentence, names in remarks.items()
    ]


class Fittings:
    def __init__(self, project: Project, network: Network) -> None:
        self._project, self._network, self.units = project, network, project.units()
        self._nodes, self._links = network._nodes.index, network._links.index
        self._node_place = self._nodes.get_indexer(project.node_ids())
        self._link_place = self._links.get_indexer(project.link_ids())
        self.ends = self._start, self._end = network._ends(network._links)
        self._kind = self.by_link([project.getlinktype(i) for i in project.links()], en.PIPE)
        self._power = self.link_values(en.PUMP_POWER) * _LIFT_PER_HORSEPOWER
        self._power /= 1 if self.units["length"] == FOOT else _HORSEPOWER
        backflow = is_epanet_22() or bool(project.getoption(en.EMITBACKFLOW))
        self._may_draw_in = backflow & (self.node_values(en.EMITTER) > 0)
        self._ground = network._nodes.elevation.to_numpy()
        self.is_pressure_driven: bool = project.getdemandmodel()[0] == en.PDA

        tank = self.by_node([project.getnodetype(i) == en.TANK for i in project.nodes()]) > 0
        low, level, high = map(self.node_values, (en.MINLEVEL, en.TANKLEVEL, en.MAXLEVEL))
        spills = self.node_values(en.CANOVERFLOW) > 0
        self._empty, self._full = tank & (level <= low), tank & (level >= high) & ~spills
        self._brimming = tank & (level >= high) & spills

    def by_node(self, values: FloatArray | list[float], missing: float = 0) -> FloatArray:
        """From the project's order, which lacks any islands, into the network's."""
        placed = np.full(len(self._nodes), float(missing))
        placed[self._node_place] = values
        return placed

    def by_link(self, values: FloatArray | list[float], missing: float = 0) -> FloatArray:
        placed = np.full(len(self._links), float(missing))
        placed[self._link_place] = values
        return placed

    def node_values(self, code: int) -> FloatArray:
        return self.by_node(self._project.node_values(code))

    def link_values(self, code: int, missing: float = 0) -> FloatArray:
        return self.by_link(self._project.link_values(code), missing)

    def stalled(self) -> BoolArray:
        """The pumps that draw on an empty tank, or deliver straight into a full one."""
        blocked = self._empty[self._start] | self._full[self._end]
        return np.asarray(blocked & (self._kind == en.PUMP))

    def named(self, links: BoolArray) -> list[str]:
        """Such as "pump P (tank Sump is empty)"."""
        names = []
        for link in np.flatnonzero(links).tolist():
            tanks = [
                f" (tank {self._nodes[node]} is {'empty' if self._empty[node] else 'full'})"
                for node in (self._start[link], self._end[link])
                if self._empty[node] or self._full[node]
            ]
            kind = self._network._links.kind.iloc[link]
            names.append(f"{kind} {self._links[link]}{''.join(tanks)}")
        return names

    def _fall(self, state: State) -> FloatArray:
        head = np.where(state.supplied, state.head, np.nan)
        return np.asarray(head[self._start] - head[self._end])

    def faults(self, state: State, status: IntArray) -> str:
        """Where a pump or a valve breaks its own law. EPANET calls some such states balanced."""
        flow, fall, setting = state.flow, self._fall(state), self.link_values(en.SETTING)
        limit, kind = setting * self.units["flow"], self._kind
        active = (status == en.ACTIVE) & ~np.isnan(fall)
        power = self._power * setting**3
        rules = {
            "Valve {} is set to less than the demand beyond it, which has no other supply.": (
                active & (kind == en.FCV) & (flow > (1 + SHARE) * limit + 10 * TRICKLE)
            ),
            "Valve {} cannot both hold its set pressure and pass the demand beyond it.": (
                active & (kind == en.PSV) & (fall > 1e4)
            ),
            "Water runs backwards through {}.": (
                ((kind == en.PUMP) | (kind == en.CVPIPE)) & (flow < -10 * TRICKLE)
            ),
            "Pump {} does not deliver its stated power.": (
                (power > 0) & (flow > 10 * TRICKLE) & (np.abs(-fall * flow - power) > 0.01 * power)
            ),
        }
        broken = {rule: self._links[links] for rule, links in rules.items() if links.any()}
        return " ".join(rule.format(listed(names)) for rule, names in broken.items())

    def shortfall(self, state: State) -> list[str]:
        """How much of a pressure-driven demand is drawn, if not all of it."""
        if state.failure or not self.is_pressure_driven:
            return []
        asked = 1000 * self._network._nodes.demand.clip(lower=0).to_numpy()[state.supplied].sum()
        deficits = self.node_values(en.DEMANDDEFICIT)[state.supplied].clip(min=0)
        short = 1000 * self.units["flow"] * deficits.sum()
        drawn = f"Of a demand of {asked:.4g} L/s, {max(asked - short, 0):.4g} L/s is drawn."
        return [drawn] * bool(short > 0)

    def remarks(self, state: State, status: IntArray) -> Remarks:
        shut, limited = status == en.TEMPCLOSED, self._empty | self._full
        at_a_tank = shut & (limited[self._start] | limited[self._end])
        rises = self._fall(state) * np.sign(state.flow) < -0.01
        churns = (status == en.XHEAD) & state.is_open
        links = {sentence: status == code for code, sentence in _BY_STATUS.items()} | {
            _BY_STATUS[en.XHEAD]: (status == en.XHEAD) & ~churns,
            _CHURNS: churns,
            _IDLE: shut & ~at_a_tank,
            _LIFTS: (self._kind > en.PUMP) & (np.abs(state.flow) > TRICKLE) & rises,
        }
        short = self.is_pressure_driven and self.node_values(en.DEMANDDEFICIT) > 0
        nodes = {
            _BACKFLOW: self._may_draw_in & state.supplied & (state.head < self._ground - 1e-6),
            _SHORT: state.supplied & short,
            _OVERFLOW: self._brimming & (state.outflow > TRICKLE),
        }
        found = {_AT_A_TANK: self.named(at_a_tank)} if at_a_tank.any() else {}
        for names, marks in ((self._links, links), (self._nodes, nodes)):
            found |= {said: list(names[where]) for said, where in marks.items() if where.any()}
        return found

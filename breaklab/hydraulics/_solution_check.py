"""The check that every solution passes, whichever solver gave it, before it is called converged.

Water is neither made nor lost at a junction, and each open pipe loses the fall in head along it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from breaklab._checks import BoolArray, FloatArray
from breaklab.hydraulics._head_loss import Losses
from breaklab.hydraulics._network import Network, listed

TRICKLE = 1e-6  # m³/s. EPANET lets about this much through a shut link.
_HEAD = 0.01  # m
SHARE = 1e-3  # allowed besides, of the flow through a junction or of a pipe's loss


@dataclass(frozen=True)
class State:
    """What a solver found, by node and by link, in the network's order and in SI.

    `outflow` is what leaves the network at each node. `failure` is the solver's own, if it says
    that it did not converge. `head`, `flow` and `outflow` may have a column for each of many draws.
    """

    head: FloatArray
    flow: FloatArray
    outflow: FloatArray
    supplied: BoolArray
    is_open: BoolArray
    failure: str = ""


class Balance:
    def __init__(self, network: Network, slack: float = 0) -> None:
        """`slack` (m) is for a solver that was asked for less than the usual accuracy."""
        self.network, self.losses = network, network._losses()
        self._head = max(_HEAD * network._scale.head, slack)
        self._trickle = TRICKLE * network._scale.flow
        self._pumped = [list(network._links.index).index(name) for name in network._pumps]
        start, end = network._ends(network._links)
        self._pipes = np.flatnonzero(network._links.kind == "pipe")
        self._start, self._end = start[self._pipes], end[self._pipes]
        self._is_junction = network._nodes["head"].isna().to_numpy()
        places = np.concatenate([end, start]), np.tile(np.arange(start.size), 2)
        signs = np.repeat(np.array([1, -1], dtype=np.float32), start.size)
        self._inflow = sparse.csr_array((signs, places), (len(network._nodes), start.size))

    def _leaky(self, state: State) -> BoolArray:
        """Junctions × draws. Written so that NaN fails."""
        surplus = np.abs(self._inflow @ state.flow - state.outflow)
        sound = surplus <= self._trickle
        sound[~(state.supplied & self._is_junction)] = True
        if not sound.all():
            sound |= surplus <= self._trickle + SHARE / 2 * (abs(self._inflow) @ np.abs(state.flow))
        return np.asarray(~sound)

    def _unlawful(self, state: State, losses: Losses) -> BoolArray:
        """Pipes × draws."""
        flow, fall = state.flow[self._pipes], state.head[self._start] - state.head[self._end]
        sound = np.abs(fall - losses.loss(flow)) <= self._head
        live = state.is_open[self._pipes] & state.supplied[self._start] & state.supplied[self._end]
        sound[~live] = True
        if not sound.all():  # in a hair of a pipe, a flow that is out by a drop is out by metres
            least, most = (losses.loss(flow + way * self._trickle / 100) for way in (-1, 1))
            room = self._head + SHARE * np.abs(fall) + 1e-14 * np.abs(state.head[self._start])
            sound |= (least - room <= fall) & (fall <= most + room) & np.isfinite(fall)
        return np.asarray(~sound)

    def backwards(self, state: State) -> BoolArray:
        """Pumps that stand in a pipe × draws."""
        return np.asarray(state.flow[self._pumped] < -self._trickle)

    def holds(self, state: State, losses: Losses) -> BoolArray:
        """For each draw, with its own `losses`."""
        with np.errstate(all="ignore"):
            faulty = self._leaky(state).any(axis=0) | self._unlawful(state, losses).any(axis=0)
        return np.asarray(~(faulty | self.backwards(state).any(axis=0)))

    def faults(self, state: State, losses: Losses | None = None) -> str:
        """Where one state breaks the two laws, in words. Empty if it keeps them."""
        with np.errstate(all="ignore"):
            leaky, unlawful = self._leaky(state), self._unlawful(state, losses or self.losses)
        said = []
        if leaky.any():
            surplus, unit = self._inflow @ state.flow - state.outflow, self.network.units.flow
            gaps = zip(self.network._nodes.index[leaky], surplus[leaky], strict=True)
            places = listed(f"{node} ({unit.say(q, '+.3g')})" for node, q in gaps)
            said.append(f"What enters and what leaves differ at {places}.")
        if unlawful.any():
            pipes = listed(self.network._pipes.index[unlawful])
            said.append(f"The fall in head does not match the flow in pipe {pipes}.")
        return " ".join(said)

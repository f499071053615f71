"""Hardy Cross's method (1936), with every iteration kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, count, floats, positive
from breaklab._errors import InputError
from breaklab.hydraulics._loops import LoopSystem
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._solution import Solution, refuse_unserved, solution_fields

_RUNAWAY = 1e6  # times the first misclosure
_BRISK = 1.0  # m/s


@dataclass(frozen=True, eq=False, repr=False)
class HardyCross(Solution):
    """A `Solution` with its working, which is kept even if it did not converge.

    `loops` holds each loop's pipes, with 1 for those that point the way round and -1 for the rest.
    `flows` has a row for the first guess, 0, and one after each iteration. `corrections` (ΔQ, m³/s)
    and `sums` (the Σh that each was worked out from, m) have a row for each iteration and a column
    for each loop, both counted from 1.
    """

    loops: tuple[Mapping[str, int], ...]
    flows: pd.DataFrame
    sums: pd.DataFrame
    corrections: pd.DataFrame
    _system: LoopSystem = field(repr=False)
    _simultaneous: bool = field(repr=False)

    def table(self, iteration: int) -> pd.DataFrame:
        """One iteration as by hand: `loop`, `pipe`, `flow` and `loss`, signed the way round."""
        if count("iteration", iteration) > self.iterations:
            raise InputError(
                f"There were {self.iterations} iterations, so there is no {iteration}."
            )
        flow, rows = self.flows.iloc[iteration - 1].to_numpy().copy(), []
        steps = self.corrections.iloc[iteration - 1]
        for number, loop in enumerate(self._system.loops, start=1):
            loss = self._system.losses.loss(flow)
            for pipe, sign in loop.items():
                rows.append(
                    (number, self.flows.columns[pipe], sign * flow[pipe], sign * loss[pipe])
                )
                if not self._simultaneous:
                    flow[pipe] += sign * steps[number]
        return pd.DataFrame(rows, columns=["loop", "pipe", "flow", "loss"])


def _checked_guess(
    system: LoopSystem, guess: "Mapping[str, float] | pd.Series[float]"
) -> FloatArray:
    pipes, by_id = system.network._pipes.index, {str(key): q for key, q in guess.items()}
    if unknown := [name for name in by_id if name not in pipes]:
        raise InputError(f"The guess names pipe {listed(unknown)}, which does not exist.")
    flow = floats("guess", [by_id.get(name, 0.0) for name in pipes])
    if (bad := ~np.isfinite(flow) | (~system.live & (flow != 0))).any():
        raise InputError(f"Pipe {listed(pipes[bad])}: a guess must be finite, and zero if closed.")
    surplus = np.where(
        system.is_source | ~system.supplied, 0, system.net_inflow(flow) - system.demand
    )
    # A guess copied from a table is rounded. The tree carries away that much, but no more.
    wrong = np.abs(surplus) > 5e-3 * max(np.abs(system.demand).sum(), np.abs(flow).max())
    if wrong.any():
        nodes = system.network._nodes.index[wrong]
        gaps = (
            f"{node} ({1000 * q:+.3g} L/s)" for node, q in zip(nodes, surplus[wrong], strict=True)
        )
        raise InputError(
            f"The guess breaks continuity. Inflow, less outflow and demand, is not zero at "
            f"{listed(gaps)}. Loop corrections can never mend that: correct the first guess."
        )
    return np.asarray(flow - system.routes.T @ surplus)


def _iterate(
    system: LoopSystem, flow: FloatArray, simultaneous: bool, tolerance: float, most: int
) -> tuple[list[FloatArray], list[FloatArray], list[FloatArray], list[float]]:
    members = [np.array(list(loop)) for loop in system.loops]
    signs = [np.array(list(loop.values())) for loop in system.loops]
    laws = [system.losses[pipes] for pipes in members]
    brisk = _BRISK * np.pi * system.network._pipes.diameter.to_numpy() ** 2 / 4
    sums: list[FloatArray] = []
    corrections: list[FloatArray] = []
    flows, worst = [flow], []
    while True:
        error = system.matrix @ system.losses.loss_and_slope(flow)[0] - system.fall
        worst.append(float(np.abs(error).max(initial=0)))
        if not tolerance < worst[-1] < _RUNAWAY * max(worst[0], 1) or len(sums) == most:
            return flows, sums, corrections, worst
        flow, step = flow.copy(), np.zeros(error.size)
        seen = flows[-1] if simultaneous else flow
        for i, (pipes, sign, law) in enumerate(zip(members, signs, laws, strict=True)):
            loss, slope = law.loss_and_slope(seen[pipes])
            error[i] = sign @ loss - system.fall[i]
            step[i] = -error[i] / slope.sum()
            if not seen[pipes].any():  # a still path between two levels has no slope to go by
                step[i] = -np.sign(error[i]) * brisk[pipes].min()
            flow[pipes] += sign * step[i]
        flows.append(flow)
        sums.append(error)
        corrections.append(step)


def hardy_cross(
    network: Network,
    *,
    simultaneous: bool = False,
    loops: Sequence[Mapping[str, int]] | None = None,
    guess: "Mapping[str, float] | pd.Series[float] | None" = None,
    tolerance: float = 1e-6,
    max_iterations: int = 5000,
    allow_cut_off: bool = False,
) -> HardyCross:
    """Balance a network by correcting each loop in turn: ΔQ = -Σh / (1.852 Σ|h/Q|) (Cross, 1936).

    Q is in m³/s and h in m. For pipes and fixed heads, with no pump or valve. With Darcy-Weisbach
    or minor losses, the divisor is Σ dh/dQ. Each loop sees the corrections made before it, unless
    `simultaneous`. It stops when every loop closes within `tolerance` (m).

    Loops, paths between sources and a first guess are found for you. Or give `loops`, as in
    `HardyCross`, and a `guess` (m³/s by pipe; zero for those left out) that satisfies continuity.
    `allow_cut_off` is as for `solve`.

    >>> nodes = {"id": ["R", "A"], "head": [50, None], "demand": [0, 0.03]}
    >>> pipes = {"start": "R", "end": "A", "length": [300, 900], "diameter": 0.1, "roughness": 120}
    >>> (1000 * hardy_cross(Network(nodes, pipes)).flow).round(2).tolist()
    [19.32, 10.68]
    """
    if network.epanet_only:
        raise InputError(
            f"Hardy-Cross is for pipes, reservoirs and tanks, and this network has "
            f"{listed(network.epanet_only)}. EPANET can solve it."
        )
    system = LoopSystem(network, loops)
    if not allow_cut_off:
        refuse_unserved(network, system.supplied)
    first = system.tree_flow() if guess is None else _checked_guess(system, guess)
    limits = positive("tolerance", tolerance), count("max_iterations", max_iterations)
    flows, sums, corrections, worst = _iterate(system, first, simultaneous, *limits)
    failure = (
        f"Hardy-Cross did not converge: after {len(sums):,} iterations a loop still fails to close "
        f"by {worst[-1]:.2g} m. Try Newton's method."
    )
    state = system.state(flows[-1], "" if worst[-1] <= limits[0] else failure)
    slack = limits[0] * len(system.loops)  # the misclosures can add up across one pipe
    fields = solution_fields(
        network, state, "hardy-cross", len(sums), misclosure=tuple(worst), slack=slack
    )
    pipes = network._pipes.index
    steps = pd.RangeIndex(len(flows), name="iteration")
    numbers = pd.RangeIndex(1, len(system.loops) + 1, name="loop")
    shape = len(sums), len(numbers)
    return HardyCross(
        **fields,
        loops=tuple({pipes[pipe]: sign for pipe, sign in loop.items()} for loop in system.loops),
        flows=pd.DataFrame(np.array(flows), steps, pipes),
        sums=pd.DataFrame(np.reshape(sums, shape), steps[1:], numbers),
        corrections=pd.DataFrame(np.reshape(corrections, shape), steps[1:], numbers),
        _system=system,
        _simultaneous=simultaneous,
    )

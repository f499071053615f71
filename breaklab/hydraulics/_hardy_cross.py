"""Hardy Cross's method (1936), with every iteration kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, count, positive
from breaklab._errors import InputError
from breaklab.hydraulics._by_hand import terms
from breaklab.hydraulics._first_guess import checked_guess, completed_guess
from breaklab.hydraulics._loops import LoopSystem
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._solution import Solution, refuse_unserved, solution_fields

_RUNAWAY = 1e6  # times the first misclosure
_BRISK = 1.0  # m/s
_ROUNDING = 1e-10  # m, among losses of the usual size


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


def _iterate(
    system: LoopSystem, flow: FloatArray, simultaneous: bool, tolerance: float, most: int
) -> tuple[list[FloatArray], list[FloatArray], list[FloatArray], list[float]]:
    members = [np.array(list(loop)) for loop in system.loops]
    signs = [np.array(list(loop.values())) for loop in system.loops]
    laws = [system.losses[pipes] for pipes in members]
    brisk = _BRISK * np.pi * system.network._pipes.diameter.to_numpy() ** 2 / 4
    network, scale = system.network, system.network._scale
    if network._is_textbook:
        brisk = np.full(flow.size, scale.flow / 2)
    sums: list[FloatArray] = []
    corrections: list[FloatArray] = []
    flows, worst = [flow], []
    while True:
        error = system.matrix @ system.losses.loss_and_slope(flow)[0] - system.fall
        worst.append(float(np.abs(error).max(initial=0)))
        if not tolerance < worst[-1] < _RUNAWAY * max(worst[0], scale.head) or len(sums) == most:
            return flows, sums, corrections, worst
        flow, step = flow.copy(), np.zeros(error.size)
        seen = flows[-1] if simultaneous else flow
        for i, (pipes, sign, law) in enumerate(zip(members, signs, laws, strict=True)):
            if network._by_hand:
                found = terms(network, law, seen[pipes])
                loss = found.loss - found.lift
                slope = network._exponent * found.ratio + found.lift_slope
            else:
                loss, slope = law.loss_and_slope(seen[pipes])
            error[i] = sign @ loss - system.fall[i]
            if seen[pipes].any():
                step[i] = -error[i] / slope.sum()
            else:  # a still path between two levels has no slope to go by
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

    For a `textbook_network` the divisor is n Σ|h/Q| under every law, with its own exponent n. A
    pump's head is a negative loss, and adds |dH/dQ| to the divisor. Pipes left out of the guess
    follow by continuity. The tolerance shrinks in step with the loops' losses, below 50 m.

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
    tolerance = positive("tolerance", tolerance)
    if network._is_textbook:
        first = completed_guess(system, {} if guess is None else guess)
        tolerance = max(tolerance * network._scale.loops, _ROUNDING * network._scale.head)
    else:
        first = system.tree_flow() if guess is None else checked_guess(system, guess)
    limits = tolerance, count("max_iterations", max_iterations)
    flows, sums, corrections, worst = _iterate(system, first, simultaneous, *limits)
    failure = (
        f"Hardy-Cross did not converge: after {len(sums):,} iterations a loop still fails to close "
        f"by {network.units.head.say(worst[-1], '.2g')}. Try Newton's method."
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

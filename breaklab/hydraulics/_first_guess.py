"""First guesses that satisfy continuity: ours, the user's, and the user's completed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.sparse.linalg import spsolve

from breaklab._checks import FloatArray, floats
from breaklab._errors import InputError
from breaklab.hydraulics._loops import LoopSystem, _Came, _Neighbours, _search
from breaklab.hydraulics._network import listed
from breaklab.hydraulics._newton import jacobian

Guess = Mapping[str, float]
_ROUNDED = 5e-3  # of the whole flow. A guess copied from a table may be out by this much.


def estimate(system: LoopSystem) -> FloatArray:
    """The flows if every pipe's law were a straight line, with its slope at one typical flow."""
    flow = tree = system.tree_flow()
    typical, ones = np.abs(tree).max(initial=0) / 2 or 1.0, np.ones(tree.size)
    at_rest = np.nan_to_num(system.losses.loss(0 * ones))  # a pump's head
    for _ in range(60 * bool(system.loops)):
        slope = system.losses.loss_and_slope(typical * ones)[1] / 2
        if not (np.isfinite(slope) & (slope > 0)).all():
            break
        error = system.matrix @ (at_rest + slope * tree) - system.fall
        flow = tree - system.matrix.T @ np.atleast_1d(spsolve(jacobian(system, slope), error))
        ratio = np.abs(flow).max() / 2 / typical
        if not ratio or 0.7 < ratio < 1.4:
            break
        typical *= ratio ** (1 / max(system.network._exponent, 2))
    return np.asarray(flow)


def starting_flow(system: LoopSystem) -> FloatArray:
    """For Newton's method. A textbook's law may have no slope to go by in still pipes."""
    return estimate(system) if system.network._is_textbook else system.tree_flow()


def _given(system: LoopSystem, guess: "Guess | pd.Series[float]") -> FloatArray:
    """NaN for the pipes that are left out."""
    pipes, by_id = system.network._pipes.index, {str(key): q for key, q in guess.items()}
    if unknown := [name for name in by_id if name not in pipes]:
        raise InputError(f"The guess names pipe {listed(unknown)}, which does not exist.")
    flow = floats("guess", [by_id.get(name, 0.0) for name in pipes])
    if (bad := ~np.isfinite(flow) | (~system.live & (flow != 0))).any():
        raise InputError(f"Pipe {listed(pipes[bad])}: a guess must be finite, and zero if closed.")
    return np.where(pipes.isin(list(by_id)) | ~system.live, flow, np.nan)


def _continuous(system: LoopSystem, flow: FloatArray) -> FloatArray:
    network = system.network
    surplus = np.where(
        system.is_source | ~system.supplied, 0, system.net_inflow(flow) - system.demand
    )
    room = _ROUNDED * max(np.abs(system.demand).sum(), np.abs(flow).max())
    if (np.abs(surplus) > room).any():
        if network._gauged and system.is_source.sum() == 1:  # its own flow is known too
            surplus[system.is_source] = -surplus.sum()
        wrong = np.abs(surplus) > room
        gaps = (
            f"{node} ({network.units.flow.say(q, '+.3g')})"
            for node, q in zip(network._nodes.index[wrong], surplus[wrong], strict=True)
        )
        raise InputError(
            f"The guess breaks continuity. Inflow, less outflow and demand, is not zero at "
            f"{listed(gaps)}. Loop corrections can never mend that: correct the first guess."
        )
    return np.asarray(flow - system.routes.T @ surplus)  # the tree carries the rounding away


def checked_guess(system: LoopSystem, guess: "Guess | pd.Series[float]") -> FloatArray:
    """The pipes that are left out carry nothing."""
    return _continuous(system, np.nan_to_num(_given(system, guess)))


def completed_guess(system: LoopSystem, guess: "Guess | pd.Series[float]") -> FloatArray:
    """The pipes that are left out follow by continuity. Any still free get a round number."""
    flow = _given(system, guess)
    free = np.isnan(flow)
    neighbours: _Neighbours = [[] for _ in system.fixed]
    for pipe in np.flatnonzero(free).tolist():
        system._join(neighbours, pipe)
    forest: _Came = _search(neighbours, np.flatnonzero(system.is_source).tolist())
    for node in range(system.fixed.size):
        if node not in forest:
            forest |= _search(neighbours, [node])
    branches = [(node, *step) for node, step in forest.items() if step]
    flow[[pipe for _, _, pipe, _ in branches]] = 0
    if (free := np.isnan(flow)).any():
        unit, rough = system.network.units.flow.size, estimate(system)
        rough[np.abs(rough) < 1e-9 * np.abs(rough).max()] = 0
        flow[free] = [float(f"{q / unit:.1g}") * unit for q in rough[free]]
    lack = system.demand - system.net_inflow(flow)
    for node, parent, pipe, sign in reversed(branches):  # from the twigs inwards
        flow[pipe] = sign * lack[node]
        lack[parent] += lack[node]
    flow = _continuous(system, flow)
    return np.where(np.abs(flow) > 1e-13 * np.abs(flow).max(), flow, 0.0)

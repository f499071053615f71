"""Balancing many draws together, one to a column, starting from the solution at factors of 1.

Most draws need only cheap steps: in single precision, and with that solution's Jacobian. The rest
get full Newton steps together. Any that are still left, or fail the check, are solved one by one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from breaklab._checks import FloatArray, IntArray
from breaklab.hydraulics._first_guess import starting_flow
from breaklab.hydraulics._head_loss import Losses
from breaklab.hydraulics._loops import LoopSystem
from breaklab.hydraulics._newton import jacobian, newton
from breaklab.hydraulics._solution_check import Balance, State

_TOLERANCE = 5e-4  # m round a loop
_DENSE = 5_000  # entries, under which a full matrix multiplies faster than a sparse one
_FEW_LOOPS = 140
_CHEAP_STEPS, _FULL_STEPS = 16, 12
_SINGLE: Any = np.float32

_Step = Callable[[Losses, FloatArray, FloatArray], FloatArray]


def _quickest(matrix: Any) -> Any:
    single = sparse.csr_array(matrix).astype(_SINGLE)
    return single.toarray() if np.prod(matrix.shape) < _DENSE else single


def _pairs(loops: FloatArray) -> Any:
    """The matrix that turns the pipes' slopes into the Jacobian's entries."""
    first, second = (sparse.csr_array(loops)[rows.ravel()] for rows in np.indices([len(loops)] * 2))
    return first * second


class Batch:
    def __init__(self, system: LoopSystem) -> None:
        self.system, self.check = system, Balance(system.network)
        self.loops, self.spread = _quickest(system.matrix), _quickest(system.matrix.T)
        draw = sparse.diags_array(system.demand, format="csc")[:, ~system.is_source]
        self.draw, self.routes = _quickest(draw), _quickest(system.routes)
        self.carry = _quickest(system.routes.T @ draw)
        self.fall = system.fall[:, None].astype(_SINGLE)
        self.losses = system.losses[:, None].astype(_SINGLE)

        self.tolerance = _TOLERANCE * system.network._scale.head
        start = starting_flow(system)
        self.circling = start - system.tree_flow()
        mean = newton(system, system.losses, start)[0]
        # A pipe that happens to be still at the mean is not so in the draws.
        typical = 0.1 * np.sqrt((system.routes**2).T @ system.demand**2)
        slope = system.losses.loss_and_slope(np.maximum(np.abs(mean), typical))[1]
        self.mean, self.slope = (column[:, None].astype(_SINGLE) for column in (mean, slope))
        self.divide: Callable[[FloatArray], FloatArray]
        if len(system.loops) <= _FEW_LOOPS:
            inverse = np.linalg.inv(jacobian(system, slope).toarray())
            self.divide = inverse.astype(_SINGLE).__matmul__
            self.pairs = _pairs(system.matrix.toarray())
        else:
            self.divide, self.pairs = splu(jacobian(system, slope)).solve, None

    def _cheap_step(self, losses: Losses, flow: FloatArray, error: FloatArray) -> FloatArray:
        return self.divide(error)

    def _full_step(self, losses: Losses, flow: FloatArray, error: FloatArray) -> FloatArray:
        size = len(error)
        slope = np.maximum(losses.loss_and_slope(flow)[1], 1e-6 * self.slope)
        matrices = (self.pairs @ slope).T.reshape(-1, size, size) * (1 + 1e-12 * np.eye(size))
        return np.asarray(np.linalg.solve(matrices, error.T[..., None])[..., 0].T)

    def _balance(self, step: _Step, most: int, losses: Losses, flow: FloatArray) -> IntArray:
        """Improve `flow` in place, and return the columns that did not balance."""
        left, trial = np.arange(flow.shape[1]), flow
        for steps in range(most + 1):
            error = self.loops @ losses.loss(trial) - self.fall
            worst = np.abs(error).max(axis=0, initial=0)
            busy = np.flatnonzero(~(worst <= self.tolerance))
            if busy.size <= left.size / 2 or steps == most:  # weeding out costs a copy
                if trial is not flow:
                    flow[:, left] = trial
                left = left[busy]
                if not left.size or steps == most:
                    break
                trial, error = trial.take(busy, axis=1), error.take(busy, axis=1)
                losses = losses.draws(busy)
            trial -= self.spread @ step(losses, trial, error)
        return left

    def solve(self, demand: FloatArray, roughness: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Heads and flows for rows of factors. A draw that fails the check is NaN."""
        system, factors = self.system, demand.T.astype(_SINGLE, order="C")
        losses = self.losses.roughened(roughness.T.astype(_SINGLE, order="C"))
        # Each extra demand is shared among the pipes as it would be if their laws were straight.
        extra = self.carry @ (factors - 1)
        extra -= self.spread @ self.divide(self.loops @ (self.slope * extra))
        flow = self.mean + extra
        left = self._balance(self._cheap_step, _CHEAP_STEPS, losses, flow)
        if left.size and self.pairs is not None:
            some = self.mean + extra.take(left, axis=1)  # afresh, in case they ran away
            unbalanced = self._balance(self._full_step, _FULL_STEPS, losses.draws(left), some)
            flow[:, left], left = some, left[unbalanced]
        head = system.source_head[:, None] - self.routes @ losses.loss(flow)
        outflow = self.draw @ factors
        state = State(head, flow, outflow, system.supplied, system.live)
        sound = self.check.holds(state, losses)
        backwards = np.asarray(self.check.backwards(state).any(axis=0))
        sound[left] = backwards[left] = False
        head[:, backwards] = flow[:, backwards] = np.nan  # balanced, so more care would not help
        for draw in np.flatnonzero(~(sound | backwards)):
            head[:, draw], flow[:, draw] = self._solve_one(demand[draw], roughness[draw])
        return head[~system.is_source].T, flow.T

    def _solve_one(
        self, demand: FloatArray, roughness: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        system, outflow = self.system, self.system.demand.copy()
        outflow[~system.is_source] *= demand
        losses = system.losses.roughened(roughness)
        flow, _, balanced = newton(system, losses, system.routes.T @ outflow + self.circling)
        head = system.source_head - system.routes @ losses.loss(flow)
        state = State(head, flow, outflow, system.supplied, system.live)
        spoilt = 0 if balanced and self.check.holds(state, losses) else np.nan
        return head + spoilt, flow + spoilt

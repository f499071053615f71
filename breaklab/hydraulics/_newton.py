"""Newton's method on the loop flows: Hardy-Cross, with each loop's effect on the others kept."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from breaklab._checks import FloatArray
from breaklab.hydraulics._head_loss import Losses
from breaklab.hydraulics._loops import LoopSystem

TOLERANCE = 1e-9  # m
MOST_ITERATIONS = 100


def jacobian(system: LoopSystem, slope: FloatArray) -> sparse.csc_array:
    matrix = (system.matrix * slope) @ system.matrix.T
    # Loops of still pipes beside a fast one can differ by less than the rounding.
    return sparse.csc_array(matrix + sparse.diags_array(1e-13 * matrix.diagonal()))


def newton(
    system: LoopSystem, losses: Losses, flow: FloatArray, most_iterations: int = MOST_ITERATIONS
) -> tuple[FloatArray, list[float], bool]:
    """The flows, the worst misclosure at each iteration, and whether they balanced."""
    loops, spans, worst = system.matrix, abs(system.matrix), []
    tolerance = TOLERANCE * system.network._scale.head
    while True:
        loss, slope = losses.loss_and_slope(flow)
        error = loops @ loss - system.fall
        worst.append(float(np.abs(error).max(initial=0)))
        balanced = bool((np.abs(error) <= tolerance + 1e-12 * (spans @ np.abs(loss))).all())
        if balanced or len(worst) > most_iterations or not np.isfinite(worst[-1]):
            return flow, worst, balanced and bool(np.isfinite(loss).all())
        step = -splu(jacobian(system, slope)).solve(error)
        change = loops.T @ step
        # The balanced flows minimise a convex energy, whose slope along the step is error · step.
        # From still pipes a full step overshoots that minimum by far.
        for _ in range(60):
            if (loops @ losses.loss(flow + change) - system.fall) @ step <= -0.8 * error @ step:
                break
            change /= 2
        flow = flow + change

"""Fitting a law whose three parameters are each linear in a pipe's covariates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from breaklab._checks import FloatArray
from breaklab.breaks._forecast.pipe_laws import Law
from breaklab.breaks._model.histories import Histories

NUDGE = 1e-5


@dataclass(frozen=True)
class Design:
    """Three matrices (pipes × columns). The coefficients of all three lie end to end."""

    matrices: Sequence[FloatArray]

    def eta(self, coefficients: FloatArray) -> FloatArray:
        ends = np.cumsum([matrix.shape[1] for matrix in self.matrices])
        parts = np.split(coefficients, ends[:-1])
        return np.array([matrix @ part for matrix, part in zip(self.matrices, parts, strict=True)])

    def slope(self, along_eta: FloatArray) -> FloatArray:
        """The slope of a sum over pipes along the coefficients, from its slopes along `eta`."""
        return np.concatenate([row @ m for m, row in zip(self.matrices, along_eta, strict=True)])


def nudged(eta: FloatArray, row: int) -> FloatArray:
    return eta + NUDGE * np.eye(3)[:, [row]]


def information(law: Law, pipes: Histories, design: Design, coefficients: FloatArray) -> FloatArray:
    """Minus the Hessian of ln L. Three differences of the score give it, however many columns."""
    eta = design.eta(coefficients)
    slopes = law.score(pipes, eta)[1]
    blocks = []
    for row, left in enumerate(design.matrices):
        bend = (slopes - law.score(pipes, nudged(eta, row))[1]) / NUDGE
        blocks.append([(left.T * bend[j]) @ right for j, right in enumerate(design.matrices)])
    matrix = np.block(blocks)
    return np.asarray((matrix + matrix.T) / 2)


def inverse(curvature: FloatArray, least: float) -> FloatArray:
    """A covariance, in which no direction counts as flatter than `least`."""
    values, axes = np.linalg.eigh(curvature)
    return np.asarray((axes / np.maximum(values, least)) @ axes.T)


def maximise(
    law: Law, pipes: Histories, design: Design, start: FloatArray, prior_sd: FloatArray
) -> tuple[FloatArray, FloatArray, bool]:
    """The mode under normal priors about zero, its covariance, and whether it was reached."""
    precision = prior_sd**-2.0

    def misfit(coefficients: FloatArray) -> tuple[float, FloatArray]:
        heights, slopes = law.score(pipes, design.eta(coefficients))
        pull = precision * coefficients
        return pull @ coefficients / 2 - heights.sum(), pull - design.slope(slopes)

    def curvature(coefficients: FloatArray) -> FloatArray:
        return np.asarray(information(law, pipes, design, coefficients) + np.diag(precision))

    options = {"gtol": 1e-6 * (1 + pipes.breaks.sum()), "maxiter": 100, "max_trust_radius": 3}
    found = optimize.minimize(
        misfit, start, jac=True, hess=curvature, method="trust-exact", options=options
    )
    covariance = inverse(found.hess, precision.min())
    # Judged by the ln L still to be gained: at the very top, rounding can stall the optimiser.
    return found.x, covariance, bool(found.jac @ covariance @ found.jac < 1e-3)

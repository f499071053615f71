"""The mean of a repair rate, or of its square, over lognormal shaking."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.seismic._relations import RepairRelation

_NODES, _WEIGHTS = special.roots_sh_legendre(64)
_FAR = 10  # standard deviations
_BLOCK = 4096  # medians at a time, which bounds the memory for a city's pipes
_STEEPEST = 26  # power × sigma_ln; past it the mean overflows


def _above_threshold(
    relation: RepairRelation, median: FloatArray, sigma_ln: float, power: float, top: float
) -> FloatArray:
    """Gauss-Legendre in u, with z = start + span u², which smooths the kink at the threshold."""
    start = np.maximum(np.log(relation.threshold / median) / sigma_ln, -_FAR)
    end = np.minimum(np.log(top / median) / sigma_ln, np.maximum(start, power * sigma_ln) + _FAR)
    span = np.maximum(end - start, 0)
    z = start[:, None] + span[:, None] * _NODES**2
    excess = np.maximum(median[:, None] * np.exp(sigma_ln * z) - relation.threshold, 0)
    heights = excess**power * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return np.asarray(span * (heights @ (2 * _NODES * _WEIGHTS)))


def moment_below(
    relation: RepairRelation, median: ArrayLike, sigma_ln: float, top: float, order: int = 1
) -> FloatArray:
    """What shaking under `top` adds to the mean of RR(V)^order. For RR = a V^b and order 1,

    RR(median) exp(b² σ² / 2) Φ(ln(top / median) / σ - b σ)
    """
    medians, power = np.asarray(median, dtype=float), order * relation.exponent
    if power * sigma_ln > _STEEPEST:
        raise InputError(f"An exponent of {relation.exponent:g} is too steep to take a mean.")
    if relation.threshold:
        blocks = np.array_split(medians.ravel(), 1 + medians.size // _BLOCK)
        parts = [_above_threshold(relation, block, sigma_ln, power, top) for block in blocks]
        unscaled = np.concatenate(parts).reshape(medians.shape)
    else:
        share = special.ndtr(np.log(top / medians) / sigma_ln - power * sigma_ln)
        unscaled = medians**power * math.exp((power * sigma_ln) ** 2 / 2) * share
    return np.asarray(relation.coefficient**order * unscaled)


def moment(
    relation: RepairRelation, median: ArrayLike, sigma_ln: float, cap: float | None, order: int = 1
) -> FloatArray:
    """The mean of RR(V)^order, with any V over `cap` counted as `cap`."""
    if cap is None:
        return moment_below(relation, median, sigma_ln, math.inf, order)
    over = special.ndtr(np.log(np.asarray(median) / cap) / sigma_ln)
    below = moment_below(relation, median, sigma_ln, cap, order)
    return np.asarray(below + over * relation.rate(cap) ** order)

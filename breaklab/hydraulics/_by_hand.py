"""The columns of a Hardy-Cross table, as they are filled in by hand."""

import copy
from typing import NamedTuple

import numpy as np

from breaklab._checks import FloatArray
from breaklab.hydraulics._head_loss import EXPONENT, FOOT, Losses
from breaklab.hydraulics._network import HAZEN_WILLIAMS, Network
from breaklab.hydraulics._units import units_named

_STILL = 1e-9  # of the network's scale of flow


class Terms(NamedTuple):
    """For each pipe: h, |h/Q|, and its pump's H and |dH/dQ|."""

    loss: FloatArray
    ratio: FloatArray
    lift: FloatArray
    lift_slope: FloatArray


def terms(network: Network, losses: Losses, flow: FloatArray) -> Terms:
    size = np.maximum(np.abs(flow), _STILL * network._scale.flow)
    ratio = losses.friction(size)[0] / size
    return Terms(ratio * flow, ratio, *losses.lift(flow))


def as_by_hand(network: Network) -> Network:
    """A file's network, to be shown in the file's kind of units and corrected with n Σ|h/Q|."""
    other = copy.copy(network)
    other._by_hand = True
    other._exponent = EXPONENT if network.formula == HAZEN_WILLIAMS else 2.0
    if network._origin and np.isclose(network._origin.units["length"], FOOT):
        in_cfs = np.isclose(network._origin.units["flow"], FOOT**3, rtol=1e-3)
        other._units = units_named("cfs" if in_cfs else "gpm")
    return other

"""Figures that can be solved for, but that look like a slip of units or of the law."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from breaklab.hydraulics._network import DARCY_WEISBACH, Network, listed
from breaklab.hydraulics._textbook.laws import COEFFICIENTS, FRICTION_FACTOR, MANNING

_FASTEST = 30.0  # m/s
_THICKEST = 5e-3  # m²/s, which is more than any oil that is piped
_GREATEST = {FRICTION_FACTOR: 0.5, MANNING: 0.1}
_SMOOTHEST, _ROUGHEST = 1e-6, 0.1  # m, and a share of the diameter


def odd_figures(network: Network, flow: "pd.Series[float]") -> Iterator[str]:
    pipes, units, law = network._pipes, network.units, network.formula
    if len(fast := pipes.index[flow.abs() / (np.pi * pipes.diameter**2 / 4) > _FASTEST]):
        size = "inches" if units.diameter.name == "in" else units.diameter.name
        yield (
            f"The velocity is over {units.velocity.say(_FASTEST, '.0f')} in pipe {listed(fast)}. "
            f"Are the diameters in {size}, and the flows in {units.flow.name}?"
        )
    if law in _GREATEST and len(rough := pipes.index[pipes.roughness > _GREATEST[law]]):
        yield (
            f"Pipe {listed(rough)} has {COEFFICIENTS[law]} over {_GREATEST[law]}, where 0.01 to "
            "0.03 is usual. Is it another law's number?"
        )
    if law != DARCY_WEISBACH:
        return
    height = pipes.roughness
    odd = (height > _ROUGHEST * pipes.diameter) | ((height > 0) & (height < _SMOOTHEST))
    if odd.any():
        yield (
            f"Pipe {listed(pipes.index[odd])} is rougher or smoother than any real pipe. Is its "
            f"roughness a height in {units.roughness.name}?"
        )
    if network._viscosity > _THICKEST:
        yield f"The viscosity is thousands of times that of water. Is it in {units.length.name}²/s?"

"""The textbooks' laws of head loss, with any pump that stands in a pipe."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab.hydraulics._head_loss import EXPONENT, GRAVITY, Losses
from breaklab.hydraulics._network import DARCY_WEISBACH, HAZEN_WILLIAMS
from breaklab.hydraulics._textbook.pumps import Pump

RESISTANCE, FRICTION_FACTOR, MANNING = "resistance", "friction-factor", "manning"
# What each law calls the number that it needs for a pipe.
COEFFICIENTS = {
    RESISTANCE: "K",
    FRICTION_FACTOR: "f",
    HAZEN_WILLIAMS: "C",
    DARCY_WEISBACH: "roughness height",
    MANNING: "n",
}
_ROUGHNESS_POWER = {HAZEN_WILLIAMS: -EXPONENT, MANNING: 2.0}


@dataclass(frozen=True)
class TextbookLosses(Losses):
    """h = resistance Q^exponent, or Darcy-Weisbach; plus minor losses; less a pump's head."""

    exponent: float = 2.0
    roughness_power: float = 1.0  # the resistance goes as this power of K, f, C or n
    still: float = 0.0  # under this flow the law is straight, so that it has a slope
    pumps: tuple[FloatArray, ...] = ()  # each pipe's shut_off, rise and droop

    def _map(self, change: Callable[[FloatArray], FloatArray]) -> "TextbookLosses":
        pumps = tuple(map(change, self.pumps))
        return replace(self, **vars(super()._map(change)), pumps=pumps)

    def roughened(self, factor: FloatArray) -> "TextbookLosses":
        if self.relative_roughness is not None:
            return replace(self, relative_roughness=self.relative_roughness * factor)
        return replace(self, resistance=self.resistance * factor**self.roughness_power)

    def friction(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        if self.reynolds_per_flow is not None:
            return super().loss_and_slope(flow)
        size = np.maximum(np.abs(flow), self.still)
        per_flow = self.resistance * size ** (self.exponent - 1)
        minor = 0 if self.minor is None else self.minor * size
        return (per_flow + minor) * flow, self.exponent * per_flow + 2 * minor

    def lift(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Backwards a pump resists, so that a solver turns round."""
        if not self.pumps:
            return super().lift(flow)
        shut_off, rise, droop = self.pumps
        size, rise = np.maximum(np.abs(flow), self.still), np.where(flow < 0, -np.abs(rise), rise)
        return shut_off + (rise - droop * size) * flow, np.abs(rise - 2 * droop * size)

    def loss(self, flow: FloatArray) -> FloatArray:
        return self.loss_and_slope(flow)[0]

    def loss_and_slope(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        loss, slope = self.friction(flow)
        if not self.pumps:
            return loss, slope
        head, fall = self.lift(flow)
        return loss - head, slope + fall


def losses_of(
    pipes: pd.DataFrame, law: str, exponent: float, viscosity: float, pumps: Mapping[str, Pump]
) -> TextbookLosses:
    length, diameter, value, minor = (
        pipes[name].to_numpy() for name in ("length", "diameter", "roughness", "minor_loss")
    )
    plain = Losses(value)
    if law == HAZEN_WILLIAMS:
        plain = Losses.of(length, diameter, value, minor)
    elif law != RESISTANCE:
        plain = Losses.of(length, diameter, value, minor, viscosity)
    if law in (FRICTION_FACTOR, MANNING):
        # Manning's V = R^(2/3) √S / n, where R = D/4, is Darcy-Weisbach with this f.
        f = 8 * GRAVITY * value**2 / (diameter / 4) ** (1 / 3) if law == MANNING else value
        plain = Losses(f * plain.resistance, plain.minor)
    curves = np.array([pumps.get(name, Pump(0, 0, 0))[:3] for name in pipes.index], dtype=float)
    return TextbookLosses(
        **vars(plain),
        exponent=exponent,
        roughness_power=_ROUGHNESS_POWER.get(law, 1.0),
        pumps=tuple(curves.T) if pumps else (),
    )

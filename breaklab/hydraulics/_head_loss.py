"""Head lost in a pipe. The constants are EPANET's, so that results can be compared with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray, floats, non_negative
from breaklab._errors import InputError

FOOT = 0.3048
GRAVITY = 32.2 * FOOT
WATER_VISCOSITY = 1.1e-5 * FOOT**2  # m²/s, at about 20 °C
EXPONENT = 1.852
_LAMINAR, _TURBULENT = 2000.0, 4000.0
_STILL = 1e-9  # m³/s. Hazen-Williams has no slope at zero flow, and solvers divide by the slope.


def _power(base: FloatArray, exponent: float) -> FloatArray:
    """In single precision numpy's exp and log use the processor's vector units, and ** does not."""
    if base.dtype != np.float32:
        return np.asarray(base**exponent)
    return np.asarray(np.exp(exponent * np.log(base + 1e-30)))


def _swamee_jain(reynolds: FloatArray, relative: FloatArray) -> tuple[FloatArray, FloatArray]:
    viscous = 5.74 * _power(reynolds, -0.9)
    inner = relative / 3.7 + viscous
    f = 0.25 / np.log10(inner) ** 2
    return f, 1.8 * f * viscous / (inner * np.log(inner))


def _friction(reynolds: FloatArray, relative: FloatArray) -> tuple[FloatArray, FloatArray]:
    """f, and its slope against ln Re."""
    f, slope = _swamee_jain(np.maximum(reynolds, _TURBULENT), relative)
    # The cubic that meets both neighbours with their slopes; x runs from 0 to 1 across the gap.
    x, f0 = np.clip(reynolds / _LAMINAR - 1, 0, 1), 64 / _LAMINAR
    square, cube = 3 * (f - f0) + 2 * f0 - slope / 2, 2 * (f0 - f) - f0 + slope / 2
    between = f0 + x * (-f0 + x * (square + x * cube))
    between_slope = (x + 1) * (-f0 + x * (2 * square + 3 * x * cube))
    regimes = [reynolds <= _LAMINAR, reynolds < _TURBULENT]
    return (
        np.select(regimes, [64 / reynolds, between], f),
        np.select(regimes, [-64 / reynolds, between_slope], slope),
    )


@dataclass(frozen=True)
class Losses:
    """Each pipe's law. The arrays broadcast against the flows, so a column can be one draw."""

    resistance: FloatArray
    minor: FloatArray | None = None
    reynolds_per_flow: FloatArray | None = None  # None for Hazen-Williams
    relative_roughness: FloatArray | None = None

    @classmethod
    def of(
        cls,
        length: FloatArray,
        diameter: FloatArray,
        roughness: FloatArray,
        minor_loss: FloatArray | None = None,
        viscosity: float | None = None,
    ) -> "Losses":
        """Darcy-Weisbach if there is a viscosity."""
        velocity_head = 8 / (GRAVITY * np.pi**2 * diameter**4)
        minor = minor_loss * velocity_head if minor_loss is not None and minor_loss.any() else None
        if viscosity is None:
            return cls(10.6668 * length / (roughness**EXPONENT * diameter**4.871), minor)
        reynolds = 4 / (np.pi * diameter * viscosity)
        return cls(velocity_head * length / diameter, minor, reynolds, roughness / diameter)

    @classmethod
    def manning(
        cls, length: FloatArray, diameter: FloatArray, n: FloatArray, minor_loss: FloatArray
    ) -> "Losses":
        """Manning's loss goes as Q², as a minor loss does. EPANET works it out in feet."""
        velocity_head = 8 / (GRAVITY * np.pi**2 * diameter**4)
        speed = 4 * n / (1.49 * FOOT * np.pi * diameter**2)
        friction = length * speed**2 * (diameter / (4 * FOOT)) ** -1.333
        return cls(np.zeros_like(length), friction + minor_loss * velocity_head)

    def _map(self, change: Callable[[FloatArray], FloatArray]) -> "Losses":
        parts = self.minor, self.reynolds_per_flow, self.relative_roughness
        return Losses(change(self.resistance), *(None if a is None else change(a) for a in parts))

    def __getitem__(self, key: Any) -> "Losses":
        return self._map(lambda array: array[key])

    def astype(self, dtype: Any) -> "Losses":
        return self._map(lambda array: array.astype(dtype))

    def roughened(self, factor: FloatArray) -> "Losses":
        if self.relative_roughness is None:
            return Losses(self.resistance * _power(factor, -EXPONENT), self.minor)
        relative = self.relative_roughness * factor
        return Losses(self.resistance, self.minor, self.reynolds_per_flow, relative)

    def draws(self, keep: Any) -> "Losses":
        """Some of the columns, where the draws differ."""
        return self._map(lambda array: array.take(keep, axis=1) if array.shape[1] > 1 else array)

    def friction(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The loss in the pipe alone, and its slope."""
        return self.loss_and_slope(flow)

    def lift(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The head H of a pump in the pipe, and |dH/dQ|. Only a textbook's pipes have one."""
        return 0 * flow, 0 * flow

    def loss(self, flow: FloatArray) -> FloatArray:
        if self.reynolds_per_flow is not None or self.minor is not None:
            return self.loss_and_slope(flow)[0]
        return _power(np.abs(flow), EXPONENT - 1) * flow * self.resistance

    def loss_and_slope(self, flow: FloatArray) -> tuple[FloatArray, FloatArray]:
        size = np.maximum(np.abs(flow), _STILL)
        if self.reynolds_per_flow is None or self.relative_roughness is None:
            per_flow = self.resistance * _power(size, EXPONENT - 1)
            slope = EXPONENT * per_flow
        else:
            f, f_slope = _friction(size * self.reynolds_per_flow, self.relative_roughness)
            per_flow = self.resistance * f * size
            slope = self.resistance * size * (2 * f + f_slope)
        if self.minor is not None:
            per_flow, slope = per_flow + self.minor * size, slope + 2 * self.minor * size
        return per_flow * flow, slope


def _above_zero(name: str, values: ArrayLike) -> FloatArray:
    array = non_negative(name, values)
    if (array == 0).any():
        raise InputError(f"{name} must be greater than zero.")
    return array


def hazen_williams_loss(
    flow: ArrayLike, length: ArrayLike, diameter: ArrayLike, c: ArrayLike
) -> FloatArray:
    """Head loss (m), with the sign of the flow: h = 10.6668 L Q^1.852 / (C^1.852 D^4.871).

    Q is in m³/s, and L and D in m. For water at ordinary temperatures, in turbulent flow (Williams
    and Hazen, 1905). The constant is EPANET's.

    >>> float(hazen_williams_loss(0.0025, length=200, diameter=0.06, c=95).round(2))
    6.29
    """
    sizes = non_negative("length", length), _above_zero("diameter", diameter)
    return Losses.of(*sizes, _above_zero("c", c)).loss(floats("flow", flow))


def darcy_weisbach_loss(
    flow: ArrayLike,
    length: ArrayLike,
    diameter: ArrayLike,
    roughness: ArrayLike,
    viscosity: float = WATER_VISCOSITY,
) -> FloatArray:
    """Head loss (m), with the sign of the flow: h = f (L/D) V² / 2g, with `friction_factor`'s f.

    `flow` is in m³/s, and the kinematic `viscosity` in m²/s. `length`, `diameter` and `roughness`,
    the height of the wall's bumps, are in m. For a full, round pipe at any Reynolds number
    (Weisbach, 1845). As in EPANET, g is 32.2 ft/s².

    >>> float(darcy_weisbach_loss(0.0025, length=200, diameter=0.06, roughness=0.001).round(2))
    6.19
    """
    sizes = non_negative("length", length), _above_zero("diameter", diameter)
    nu = float(_above_zero("viscosity", viscosity))
    law = Losses.of(*sizes, non_negative("roughness", roughness), viscosity=nu)
    return law.loss(floats("flow", flow))


def friction_factor(reynolds: ArrayLike, relative_roughness: ArrayLike) -> FloatArray:
    """Darcy's f as EPANET has it: 64/Re to Re = 2000, a cubic to 4000, then Swamee and Jain (1976):

        f = 0.25 / log10(ε/3.7D + 5.74/Re^0.9)²

    Nothing has a unit. The formula was fitted to Colebrook's for Re up to 1e8, and ε/D up to 0.01.

    >>> friction_factor([1000, 1e5], relative_roughness=0.001).round(4)
    array([0.064 , 0.0223])
    """
    relative = non_negative("relative_roughness", relative_roughness)
    return _friction(_above_zero("reynolds", reynolds), relative)[0]

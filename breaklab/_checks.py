"""Argument checks that every science package needs."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from breaklab._errors import InputError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Seed = int | np.random.SeedSequence | np.random.Generator


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or number < 0 or (number == 0 and not or_zero):
        wanted = "zero or more" if or_zero else "greater than zero"
        raise InputError(f"{name} must be a finite number, {wanted}; got {value}.")
    return number


def count(name: str, value: Any, *, least: int = 1) -> int:
    number = positive(name, value, or_zero=True)
    if number < least or not number.is_integer():
        raise InputError(f"{name} must be a whole number, {least} or more; got {value}.")
    return int(value) if isinstance(value, int | np.integer) else int(number)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more; got {seed}.") from None


def floats(name: str, values: ArrayLike) -> FloatArray:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only ({error}).") from None


def non_negative(name: str, values: ArrayLike) -> FloatArray:
    array = floats(name, values)
    bad = ~np.isfinite(array) | (array < 0)
    if bad.any():
        where = f" at position {np.flatnonzero(bad)[0]}" if array.ndim else ""
        raise InputError(f"{name} must be finite and not negative; got {array[bad][0]}{where}.")
    return array


def same_length(**arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """One-dimensional copies of a common length; a scalar is repeated."""
    shapes = {array.shape for array in arrays.values()} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"These must be flat lists of the same length; their shapes are {listed}.")
    shape = shapes.pop() if shapes else (1,)
    return [np.broadcast_to(array, shape).copy() for array in arrays.values()]

"""Calling a user's limit state on many points, whether it was written for arrays or for numbers."""

import functools
import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.reliability._formulas.formula import Formula

_UNDEFINED = (ArithmeticError, ValueError)  # what `math` raises where numpy would give NaN


def _margins(result: Any) -> FloatArray:
    values = np.asarray(result)
    if values.dtype.kind not in "fiuc":
        got = "True or False" if values.dtype.kind == "b" else type(result).__name__
        raise InputError(f"g must return a number, zero or less for failure; it returned {got}.")
    if values.dtype.kind == "c":  # Python's root of a negative number
        values = np.where(values.imag == 0, values.real, np.nan)
    return values.astype(float, copy=False)


class LimitState:
    def __init__(self, g: Callable[..., Any], names: tuple[str, ...], trial: FloatArray) -> None:
        """`trial` holds a few typical points, on which g is tried before its first use."""
        if not callable(g):
            raise InputError(f"g must be a function of the variables; got {g!r}.")
        try:
            inspect.signature(g).bind(**dict.fromkeys(names))
        except TypeError as error:
            raise InputError(
                f"g cannot be called with the variables {', '.join(names)} as keywords: {error}."
            ) from None
        except ValueError:  # a compiled function may not declare its arguments
            pass
        self._g, self._names, self._trial = g, names, trial

    @functools.cached_property
    def takes_arrays(self) -> bool:
        with np.errstate(all="ignore"):
            return isinstance(self._g, Formula) or self._is_elementwise()

    def __call__(self, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            if not self.takes_arrays:
                return np.array([self._at(point)[0] for point in x], dtype=float)
            try:
                result = self._on_arrays(x)
            except _UNDEFINED:
                return np.array([self._at(point)[0] for point in x], dtype=float)
            return _margins(result).reshape(len(x))

    def describe(self, point: FloatArray) -> str:
        """The point in words, with g's own complaint about it if it makes one."""
        pairs = [f"{name} = {value:.5g}" for name, value in zip(self._names, point, strict=True)]
        with np.errstate(all="ignore"):
            _, complaint = self._at(point)
        return ", ".join(pairs[:12]) + (", …" if pairs[12:] else "") + complaint

    def _on_arrays(self, x: FloatArray) -> Any:
        return self._g(**dict(zip(self._names, x.T.copy(), strict=True)))

    def _at(self, point: FloatArray) -> tuple[float, str]:
        try:
            if self.takes_arrays:
                result = self._on_arrays(point[None])
            else:
                result = self._g(**dict(zip(self._names, point.tolist(), strict=True)))
        except _UNDEFINED as error:
            return math.nan, f" (g raised {type(error).__name__}: {error})"
        value = _margins(result)
        if value.size != 1:
            raise InputError(
                f"g must return one number for each point; it returned {value.size}. If any of "
                "several limits is a failure, return the least of them."
            )
        return value.item(), ""

    def _is_elementwise(self) -> bool:
        """`R - np.max([S, T])` takes arrays without complaint and mixes the points up."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                together = _margins(self._on_arrays(self._trial)).reshape(len(self._trial))
                alone = np.array([_margins(self._on_arrays(p[None])).item() for p in self._trial])
        except Exception:  # a real fault in g comes back when it is called with numbers
            return False
        finite = alone[np.isfinite(alone)]
        spread = np.ptp(finite) if finite.size else 0
        return bool(np.allclose(together, alone, rtol=1e-12, atol=1e-3 * spread, equal_nan=True))

"""Columns of numbers as text, at whatever scale a problem has."""

import math
from collections.abc import Callable, Iterable


def figures_like(values: Iterable[float], digits: int = 5) -> Callable[[float], str]:
    """A format that gives the largest of these so many digits, and all the same decimals."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0) or 1
    decimals = max(digits - 1 - math.floor(math.log10(largest) + 1e-9), 1)
    style = f"z,.{decimals}f" if 1e-6 <= largest < 1e9 else f"z.{digits - 1}e"
    return lambda value: "" if math.isnan(value) else format(value, style).replace("-", "−")

"""What a formula is made of, and its value."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

CONSTANTS = {"pi": math.pi, "π": math.pi}
OF_SEVERAL = ("min", "max")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "arcsin": np.arcsin,
    "arccos": np.arccos,
    "arctan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": lambda *values: functools.reduce(np.minimum, values),
    "max": lambda *values: functools.reduce(np.maximum, values),
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


@dataclass(frozen=True)
class Node:
    """A `number`, `name`, `minus`, `power`, `call`, `sum` or `product`.

    `text` is the number, the name or the function. A sum or a product is flat, however long, and
    its `text` has the operators that stand between its `parts`: "+-" for a + b - c.
    """

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()

    def names(self) -> Iterator[str]:
        if self.kind == "name" and self.text not in CONSTANTS:
            yield self.text
        for part in self.parts:
            yield from part.names()

    def value(self, known: Mapping[str, Any]) -> Any:
        """In floating point throughout, so that no power takes long, as 9^9^9 would in Python."""
        parts = (part.value(known) for part in self.parts)
        match self.kind:
            case "number":
                return float(self.text)
            case "name":
                return CONSTANTS[self.text] if self.text in CONSTANTS else known[self.text]
            case "minus":
                return -next(parts)
            case "power":
                return np.power(*parts)
            case "call":
                return FUNCTIONS[self.text](*parts)
        total = next(parts)
        for operator, part in zip(self.text, parts, strict=True):
            total = _OPERATORS[operator](total, part)
        return total

"""A limit state from a line of text."""

import difflib
import html
import math
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from breaklab._errors import InputError
from breaklab.reliability._formulas.mathml import mathml
from breaklab.reliability._formulas.parser import parse
from breaklab.reliability._formulas.tree import CONSTANTS, OF_SEVERAL, Node


def _likeness(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace("_", "")


def _probably_meant(name: str, known: Collection[str]) -> str:
    if name == "e":
        return " For the exponential, write exp(x)."
    if name.lower() == "pi":
        return " For 3.14159…, write pi."
    for each in known:
        if _likeness(each) == _likeness(name):
            return f" Did you mean {each}? Names must match letter for letter, capitals too."
    for cut in range(1, len(name)):
        if name[:cut] in known and name[cut:] in known:
            return f" To multiply, write {name[:cut]}*{name[cut:]}."
    near = difflib.get_close_matches(name, known, 1)
    return f" Did you mean {near[0]}?" if near else ""


def _numbers(name: str, value: Any) -> Any:
    try:
        if (array := np.asarray(value)).dtype.kind in "biuf" or isinstance(value, int):
            return array.astype(float, copy=False)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number, or an array of numbers.")


@dataclass(frozen=True, repr=False, eq=False)
class Formula:
    """Call it with its variables, `names`, as keywords. A notebook shows it as mathematics."""

    text: str
    _tree: Node
    _constants: Mapping[str, float]
    # Called before each evaluation. A page raises an exception from it to stop a long search.
    _watch: Callable[[], None] | None = None
    names: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        names = dict.fromkeys(n for n in self._tree.names() if n not in self._constants)
        object.__setattr__(self, "names", tuple(names))

    def __call__(self, /, **variables: Any) -> Any:
        if self._watch:
            self._watch()
        self._require(variables)
        known = {name: _numbers(name, variables[name]) for name in self.names}
        try:
            with np.errstate(all="ignore"):
                value = self._tree.value({**self._constants, **known})
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape}" for name, array in known.items())
            raise InputError(f"The variables' arrays do not fit together: {shapes}.") from None
        return value if np.ndim(value) else float(value)

    def _require(self, given: Collection[str]) -> None:
        for name in self.names:
            if name not in given:
                advice = _probably_meant(name, [*given, *self._constants])
                raise InputError(
                    f"The formula uses {name}, which is not among the variables.{advice}"
                )

    def _refuse_others(self, given: Collection[str]) -> None:
        for name in given:
            if name not in self.names:
                fixed = name in CONSTANTS or name in self._constants
                why = f"takes {name} for a constant" if fixed else f"does not use {name}"
                raise InputError(
                    f"The formula {why}. Leave that variable out, or mend the formula."
                )

    def _modes(self) -> list["Formula"]:
        """The parts of an outermost min or max, if each can fail or not by its own variables."""
        if self._tree.kind != "call" or self._tree.text not in OF_SEVERAL:
            return []
        parts = [
            replace(self, text=f"part {place} of {self.text}", _tree=part)
            for place, part in enumerate(self._tree.parts, start=1)
        ]
        return parts if all(part.names for part in parts) else []

    def __repr__(self) -> str:
        constants = f", {dict(self._constants)}" if self._constants else ""
        return f"formula({self.text!r}{constants})"

    def _repr_html_(self) -> str:
        return (
            f'<math displaystyle="true" aria-label="g = {html.escape(self.text)}">'
            f"<mi>g</mi><mo>=</mo>{mathml(self._tree)}</math>"
        )


def formula(text: str, constants: Mapping[str, float] | None = None) -> Formula:
    """The limit state that `text` spells, for `Problem`, `series` or `parallel`.

    It knows + - * /, ^ or **, brackets, pi, and sqrt, exp, ln, log10, sin, cos, tan (in radians),
    their inverses and hyperbolic forms, abs, min and max. Any other name is a variable, unless
    `constants` gives its value. The text is never run as Python. Anything else in it, and anything
    over 2,000 characters, 30 levels or 500 operations, is an `InputError` that says where.

    It takes numbers or arrays, and gives NaN or infinity where it has no value. An outermost min
    is treated as a `series` system of its parts, and a max as a `parallel` one.

    >>> g = formula("fy - p*D/(2*t)", {"D": 600})
    >>> g.names, g(fy=300, p=2, t=5)
    (('fy', 'p', 't'), 180.0)
    """
    if not isinstance(text, str):
        raise InputError(f"A formula must be text, such as 'R - S'; got {type(text).__name__}.")
    tree, fixed = parse(text), {}
    for name, value in (constants or {}).items():
        if (number := _numbers(name, value)).ndim or not math.isfinite(number):
            raise InputError(f"The constant {name} must be one finite number; got {value}.")
        fixed[name] = float(number)
    return Formula(text, tree, fixed)

"""Limit states made of modes: `series` fails if any of them does, `parallel` if all of them do."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.reliability._formulas.formula import Formula
from breaklab.reliability._limit_state import LimitState

Mode = Callable[..., Any]


def _used_by(mode: Mode, names: Iterable[str]) -> tuple[str, ...]:
    """The variables that a mode names as arguments; all of them if it takes any keyword."""
    if isinstance(mode, Formula):  # a signature could not hold a name such as lambda
        return tuple(name for name in names if name in mode.names)
    try:
        parameters = inspect.signature(mode).parameters
    except ValueError:  # a compiled function may not declare its arguments
        return tuple(names)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return tuple(name for name in names if takes_any or name in parameters)


@dataclass(frozen=True, repr=False, eq=False)
class System:
    """A tree of modes. Called with the variables as keywords, it is a limit state like any g."""

    _in_series: bool
    _parts: Mapping[str, Mode]

    def _modes(self, prefix: str = "") -> Iterator[tuple[str, Mode]]:
        """The tree's leaves, in order. A nested one is named by its path, as in `pumps.2`."""
        for name, part in self._parts.items():
            if isinstance(part, System):
                yield from part._modes(f"{prefix}{name}.")
            else:
                yield prefix + name, part

    def _combine(self, margins: Iterable[Any]) -> Any:
        """The system's margin, from one for each of `_modes`."""
        left = iter(margins)
        own = [
            p._combine(left) if isinstance(p, System) else next(left) for p in self._parts.values()
        ]
        return functools.reduce(np.minimum if self._in_series else np.maximum, own)

    def __call__(self, /, **variables: Any) -> Any:
        return self._combine(
            mode(**{name: variables[name] for name in _used_by(mode, variables)})
            for _, mode in self._modes()
        )

    def __repr__(self) -> str:
        parts = [f"{n}={p!r}" if isinstance(p, System) else n for n, p in self._parts.items()]
        return f"{'series' if self._in_series else 'parallel'}({', '.join(parts)})"


def as_system(g: Mode) -> Mode:
    """A formula's outermost min or max as the system that it is. Any other g stays as it was."""
    if not (isinstance(g, Formula) and (modes := g._modes())):
        return g
    parts = {str(place): as_system(mode) for place, mode in enumerate(modes, start=1)}
    return System(g._tree.text == "min", parts)


def _system(in_series: bool, modes: tuple[Mode, ...], named: dict[str, Mode]) -> System:
    own_names = [getattr(mode, "__name__", "") for mode in modes]
    taken = [*own_names, *named]
    parts = {
        name if name.isidentifier() and taken.count(name) == 1 else str(place): mode
        for place, (name, mode) in enumerate(zip(own_names, modes, strict=True), start=1)
    }
    if len(parts | named) < len(modes) + len(named):
        raise InputError(f"Two modes have the same name: {', '.join(parts.keys() & named)}.")
    if not (parts := parts | named):
        raise InputError("A system needs at least one mode, as in series(g1, g2).")
    for name, mode in parts.items():
        if not callable(mode):
            raise InputError(
                f"Mode {name} must be a function of the variables; got {mode!r}. Give the modes "
                "one by one, as in series(g1, g2), or unpack a list with *."
            )
    return System(in_series, {name: as_system(mode) for name, mode in parts.items()})


def series(*modes: Mode, **named: Mode) -> System:
    """The limit state that fails if any mode does, as a chain does: g = min(g₁, g₂, ...).

    A mode is a limit state in any unit, or another `series` or `parallel`. It gets the variables
    that it names. It is known by its keyword, its function's name, or else its place. `form`
    searches each mode by itself, so none can hide behind another's smaller numbers.

    >>> from breaklab.reliability import Problem, form, normal
    >>> g = series(burst=lambda R: R - 225, sag=lambda sag: 0.0275 - sag)
    >>> result = form(Problem(g, {"R": normal(300, 30), "sag": normal(0.02, 0.0025)}))
    >>> {name: round(mode.beta, 2) for name, mode in result.modes.items()}, round(result.pf, 3)
    ({'burst': 2.5, 'sag': 3.0}, 0.008)
    """
    return _system(True, modes, named)


def parallel(*modes: Mode, **named: Mode) -> System:
    """The limit state that fails only if all its modes do: g = max(g₁, g₂, ...).

    Modes are given as to `series`. No load passes from a failed mode to the others.

    >>> from breaklab.reliability import Problem, form, normal
    >>> g = parallel(lambda a: a - 7, lambda b: b - 6)
    >>> round(form(Problem(g, {"a": normal(10, 1), "b": normal(10, 1)})).beta, 3)
    5.0
    """
    return _system(False, modes, named)


class SystemState:
    """What `LimitState` is to a plain g. Each mode takes arrays or numbers, as it can."""

    def __init__(self, system: System, names: tuple[str, ...], trial: FloatArray) -> None:
        """`trial` holds typical points, over which each mode's scatter is measured."""
        self.system, self._trial = system, trial
        self.columns: dict[str, list[int]] = {}
        self._states: dict[str, LimitState] = {}
        for label, mode in system._modes():
            used = _used_by(mode, names) or names  # given them all, a mistaken mode says why
            columns = self.columns[label] = [names.index(name) for name in used]
            try:
                if isinstance(mode, Formula):
                    mode._require(names)
                    mode._refuse_others(used)
                self._states[label] = LimitState(mode, used, trial[:3, columns])
            except InputError as error:
                raise InputError(f"Mode {label}: {error}") from None

    @property
    def takes_arrays(self) -> bool:
        return all(state.takes_arrays for state in self._states.values())

    def __call__(self, x: FloatArray) -> FloatArray:
        return np.asarray(self.system._combine(self._mode(label, x) for label in self._states))

    def balanced(self, x: FloatArray) -> FloatArray:
        """Zero or less at the same points as g, but with every mode in units of its own scatter."""
        return np.asarray(self.system._combine(self.unitless(label, x) for label in self._states))

    def unitless(self, label: str, x: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return self._mode(label, x) / self._scatters[label]

    def describe(self, point: FloatArray) -> str:
        """The point as the first mode sees it that is not finite there, or else all of them."""
        labels = [each for each in self._states if not np.isfinite(self._mode(each, point[None]))]
        return "; ".join(
            f"{self._states[label].describe(point[self.columns[label]])} in mode {label}"
            for label in labels[:1] or list(self._states)[:4]
        )

    def _mode(self, label: str, x: FloatArray) -> FloatArray:
        return self._states[label](x[:, self.columns[label]])

    @functools.cached_property
    def _scatters(self) -> dict[str, float]:
        scatters = {}
        for label in self._states:
            values = self._mode(label, self._trial)
            values = values[np.isfinite(values)]
            # A mode that is flat near the medians has only its size to go by.
            sizes = [np.ptp(values), np.abs(values).max()] if values.size else []
            scatters[label] = float(next(filter(None, sizes), 1))
        return scatters

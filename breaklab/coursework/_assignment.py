"""What an assignment is: its numbers, its parts, and how each answer follows from the others."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from breaklab._errors import InputError

Formula = Callable[..., Any]
Given = Mapping[str, float | str]
BLANK = re.compile(r"\[\[(\w+)\]\]")


@dataclass(frozen=True)
class Draw:
    options: Sequence[float | str]


def between(low: float, high: float, *, step: float) -> Draw:
    """A given number: `low`, `low + step`, and so on up to `high`, all equally likely."""
    if not (low < high and step > 0 and (high - low) / step <= 100_000):
        raise InputError(f"From {low} to {high} in steps of {step} must give 2 to 100,000 numbers.")
    steps = range(math.floor((high - low) / step + 1e-9) + 1)
    return Draw([_tidy(low + step * i) for i in steps])


def one_of(*options: float | str) -> Draw:
    """A given number or word, from a list."""
    if not options:
        raise InputError("one_of needs at least one option.")
    return Draw([_tidy(option) for option in options])


def _tidy(value: Any) -> Any:
    """As it will be printed, so that the student and the key start from the same number."""
    if isinstance(value, str):
        return value
    number = float(f"{value:.10g}")
    return int(number) if number.is_integer() else number


@functools.cache
def _needs(formula: Formula) -> tuple[str, ...]:
    return tuple(inspect.signature(formula).parameters)


@dataclass(frozen=True)
class Part:
    """One question whose answer is a number.

    `work` gives the answer. Its arguments are found by name among the given numbers, the working
    and the earlier parts. `mistakes` maps each diagnosis to a function that makes that mistake.
    An answer is right within `tolerance`, a share of it, or within `margin`, in its own unit.
    One outside `possible`, such as a probability over 1, is never followed through.
    """

    ask: str
    work: Formula
    _: KW_ONLY
    solution: str
    unit: str = ""
    marks: int = 1
    tolerance: float = 0.02
    margin: float = 0.0
    possible: tuple[float, float] = (-math.inf, math.inf)
    mistakes: Mapping[str, Formula] = field(default_factory=dict)

    def _slack(self, answer: float) -> float:
        return max(self.tolerance * abs(answer), self.margin)


@dataclass(frozen=True, kw_only=True, eq=False)
class Assignment:
    """An engineer's task in numeric `parts`, and then a `written` one with its `rubric` of marks.

    Each of `given` is a draw, or a function of those before it. `working` names the steps that are
    not asked for. A draw is issued only if `sensible`, whose arguments are found as a part's are.

    Texts are Markdown with $maths$, and `drawing` is SVG. In them `[[name]]` stands for a given
    number, outside any maths. In a solution it may be anywhere, and may name a part or a step too.
    A key is marked by `name`, so a change to any answer needs a new one.
    """

    name: str
    lesson: int
    title: str
    story: str
    given: Mapping[str, Draw | Formula]
    parts: Mapping[str, Part]
    written: str
    rubric: Mapping[str, int]
    working: Mapping[str, Formula] = field(default_factory=dict)
    sensible: Formula = lambda: True
    drawing: str = ""

    def __post_init__(self) -> None:
        names = [*self.given, *self.working, *self.parts]
        if twice := {name for name in names if names.count(name) > 1}:
            raise InputError(f"{self.name}: {', '.join(sorted(twice))} is named twice.")
        for position, (name, part) in enumerate(self.parts.items()):
            for formula in (part.work, *part.mistakes.values()):
                if later := self._parts_under(formula) - set(list(self.parts)[:position]):
                    raise InputError(f"{self.name}: {name} needs {min(later)}, a later part.")
            self._check_blanks(part.solution, set(names))
        self._parts_under(self.sensible)
        asks = (text for part in self.parts.values() for text in (part.ask, *part.mistakes))
        for text in (self.story, self.written, self.drawing, *self.rubric, *asks):
            self._check_blanks(text, set(self.given))
            if any(BLANK.search(maths) for maths in re.findall(r"\$\$?[^$]+\$\$?", text)):
                raise InputError(f"{self.name}: write each [[number]] outside the $maths$.")

    @property
    def _out_of(self) -> int:
        """For the numeric parts."""
        return sum(part.marks for part in self.parts.values())

    @property
    def _written_out_of(self) -> int:
        return sum(self.rubric.values())

    def _check_blanks(self, text: str, known: set[str]) -> None:
        if unknown := set(BLANK.findall(text)) - known:
            raise InputError(f"{self.name}: there is nothing to put in [[{min(unknown)}]].")

    def _parts_under(self, formula: Formula, through: tuple[str, ...] = ()) -> set[str]:
        """The parts whose answers it takes, directly or by way of the working."""
        found = set()
        for name in _needs(formula):
            if name in through:
                raise InputError(f"{self.name}: the step {name} needs itself.")
            if name in self.working:
                found |= self._parts_under(self.working[name], (*through, name))
            elif name in self.parts:
                found.add(name)
            elif name not in self.given:
                raise InputError(f"{self.name}: {name} is not a given number, a step or a part.")
        return found

    def _draw(self, rng: np.random.Generator) -> Given:
        given: dict[str, float | str] = {}
        sizes = [len(rule.options) for rule in self.given.values() if isinstance(rule, Draw)]
        picks = iter(rng.integers(np.array(sizes, dtype=int)).tolist())
        for name, rule in self.given.items():
            if isinstance(rule, Draw):
                given[name] = rule.options[next(picks)]
            else:
                given[name] = _tidy(self._apply(rule, given))
        return given

    def _apply(self, formula: Formula, known: dict[str, Any]) -> Any:
        """Adds to `known` the steps of working that it takes on the way."""
        arguments = {}
        for name in _needs(formula):
            if name not in known:
                known[name] = self._apply(self.working[name], known)
            arguments[name] = known[name]
        return formula(**arguments)

    def _number(self, formula: Formula, known: dict[str, Any]) -> float:
        """NaN if it cannot be worked, as from a student's logarithm of a negative number."""
        try:
            with np.errstate(all="ignore"):
                value = self._apply(formula, known)
        except (ArithmeticError, ValueError):
            return math.nan
        except TypeError as error:
            if "complex" not in str(error):  # which is what a root of a negative number gives
                raise
            return math.nan
        return math.nan if isinstance(value, complex) else float(value)

    def answers(self, given: Given) -> dict[str, float]:
        """The right answer to each part, for one student's numbers."""
        known = dict(given)
        for name, part in self.parts.items():
            known[name] = self._number(part.work, known)
        return {name: float(known[name]) for name in self.parts}

"""A reliability problem from what was typed: formulas, variables and correlations."""

import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab._errors import CellError, InputError
from breaklab.reliability import Problem, formula
from breaklab.reliability._design_points.surface import Surface
from breaklab.reliability._formulas.formula import Formula
from breaklab.reliability._marginals import Marginals
from breaklab.reliability._nataf import normal_factor
from breaklab.reliability._system import System, as_system
from breaklab.tables._reading.typed_variables import (
    LAWS,
    Variable,
    cell_number,
    in_cell,
    read_variables,
    rows_of,
)

MODES, CORRELATIONS = "Modes", "Correlations"
MOST_RANDOM, MOST_MODES = 40, 12
_LEADING_G = re.compile(r"^\s*[gG]\d?\s*(\([\w, ]*\)\s*)?=(?!=)")
Pairs = dict[tuple[str, str], float]


@dataclass(frozen=True, eq=False, repr=False)
class TypedProblem:
    """`problem` is for any method of `breaklab.reliability`. `notes` say what was left out."""

    title: str
    notes: tuple[str, ...]
    _formulas: Mapping[str, Formula]  # a lone formula has no name
    _in_series: bool
    _variables: Mapping[str, Variable]  # only those that are used, constants too
    _pairs: Pairs

    @cached_property
    def problem(self) -> Problem:
        laws = {name: each.law for name, each in self._variables.items() if each.law is not None}
        fixed = {name: each.mean for name, each in self._variables.items() if each.law is None}
        modes = {name: replace(g, _constants=fixed) for name, g in self._formulas.items()}
        g = modes.get("") or System(self._in_series, {n: as_system(g) for n, g in modes.items()})
        return Problem(g, laws, _matrix(self._pairs, list(laws)))

    def _with_mean(self, name: str, mean: float, *, same_cov: bool) -> "TypedProblem":
        old = self._variables[name]
        sd = old.sd * abs(mean / old.mean) if same_cov else old.sd
        new = replace(old, mean=mean, sd=sd, law=old.law and LAWS[old.kind](mean, sd))
        return replace(self, _variables={**self._variables, name: new})


def _matrix(pairs: Pairs, names: list[str]) -> FloatArray:
    matrix = np.eye(len(names))
    for (first, second), rho in pairs.items():
        if first in names and second in names:
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = rho
    return matrix


def _parsed(text: str) -> Formula:
    """As a book writes it. Its "g =" is blanked, so that an error still counts the characters."""
    return formula(_LEADING_G.sub(lambda found: " " * len(found[0]), text))


def _complete(g: Formula, variables: Mapping[str, Variable]) -> Formula:
    g._require(variables)
    if all(variables[name].law is None for name in g.names):
        raise InputError("The formula has no random variable, so it has no probability to find.")
    return g


def _modes(table: pd.DataFrame, variables: Mapping[str, Variable]) -> dict[str, Formula]:
    modes: dict[str, Formula] = {}
    for row, cells in rows_of(table):
        name = cells["Mode"] or str(row)
        if name in modes or any(each.startswith(f"{name}.") for each in modes):
            raise CellError(f"Another mode is called {name}.", MODES, row, "Mode")
        if any(name.startswith(f"{each}.") for each in modes):
            raise CellError("A name with a point is kept for a mode's parts.", MODES, row, "Mode")
        with in_cell(MODES, row, "Formula"):
            modes[name] = _complete(_parsed(cells["Formula"]), variables)
    if not modes:
        raise InputError(f"Type a formula for each way to fail under “{MODES}”.")
    return modes


def _correlation(text: str, pair: tuple[str, str]) -> float:
    if abs(rho := cell_number(text)) > 1:
        raise InputError("A correlation lies between −1 and 1.")
    if abs(rho) > 0.9999:
        raise InputError(f"Then {pair[1]} is fixed by {pair[0]}. Write g with one of them.")
    return rho


def _refuse_what_the_laws_forbid(pairs: Pairs, variables: Mapping[str, Variable]) -> None:
    """Skewed variables cannot have every correlation. Pair by pair is slow, so try all first."""

    def attempt(some: Pairs) -> None:
        names = list(dict.fromkeys(itertools.chain(*some)))
        if any(some.values()):
            laws = Marginals({name: variables[name].law for name in names})
            normal_factor(_matrix(some, names), laws, tuple(names))

    try:
        attempt(pairs)
    except InputError:
        for row, pair in enumerate(pairs, start=1):
            with in_cell(CORRELATIONS, row, "Correlation"):
                attempt({pair: pairs[pair]})


def _refuse_a_clash(pairs: Pairs) -> None:
    """Name three variables that cannot be so correlated. `Problem` finds any larger clash."""
    names = list(dict.fromkeys(itertools.chain(*pairs)))
    matrix, rows = _matrix(pairs, names), {frozenset(p): r for r, p in enumerate(pairs, start=1)}
    if not names or np.linalg.eigvalsh(matrix)[0] > 1e-12:
        return
    for (first, second), rho in reversed(pairs.items()):
        for third in (name for name in names if name not in (first, second)):
            a, b = (matrix[names.index(each), names.index(third)] for each in (first, second))
            room = np.sqrt((1 - a**2) * (1 - b**2))
            if abs(rho - a * b) >= room - 1e-12:
                raise CellError(
                    f"{third} has a correlation of {a:g} with {first} and {b:g} with {second}. So "
                    f"that of {first} and {second} must lie between {a * b - room:z.3f} and "
                    f"{a * b + room:z.3f}: no three variables can do otherwise.",
                    CORRELATIONS,
                    rows[frozenset((first, second))],
                    "Correlation",
                )


def _pairs(table: pd.DataFrame, variables: Mapping[str, Variable]) -> Pairs:
    pairs: Pairs = {}
    for row, cells in rows_of(table):
        for column in ("Variable", "With"):
            if cells[column] not in variables or variables[cells[column]].law is None:
                raise CellError("Name one of the random variables.", CORRELATIONS, row, column)
        pair = cells["Variable"], cells["With"]
        if pair[0] == pair[1]:
            raise CellError("Name two different variables.", CORRELATIONS, row, "With")
        if pair in pairs or pair[::-1] in pairs:
            raise CellError("This pair is in the table twice.", CORRELATIONS, row, "With")
        with in_cell(CORRELATIONS, row, "Correlation"):
            pairs[pair] = _correlation(cells["Correlation"], pair)
    _refuse_a_clash(pairs)
    _refuse_what_the_laws_forbid(pairs, variables)
    return pairs


def read_limit_state(typed: Mapping[str, Any], watch: Callable[[], None]) -> TypedProblem:
    """`typed` has a "title", a "formula" or "modes", their "system", "variables", "correlations".

    "system" is "", "series" or "parallel". `watch` is called before each evaluation.
    """
    lone = None if typed["system"] else _parsed(typed["formula"])  # its faults come first
    variables = read_variables(typed["variables"])
    formulas = {"": _complete(lone, variables)} if lone else _modes(typed["modes"], variables)
    used = {name for g in formulas.values() for name in g.names}
    kept = {name: each for name, each in variables.items() if name in used}
    if (random := sum(each.law is not None for each in kept.values())) > MOST_RANDOM:
        raise InputError(f"There are {random} random variables, and the limit is {MOST_RANDOM}.")
    unused = ", ".join(name for name in variables if name not in used)
    found = TypedProblem(
        typed["title"],
        (f"Left out, since no formula uses it: {unused}.",) * bool(unused),
        {name: replace(g, _watch=watch) for name, g in formulas.items()},
        typed["system"] != "parallel",
        kept,
        {p: rho for p, rho in _pairs(typed["correlations"], variables).items() if set(p) <= used},
    )
    if (modes := len(getattr(found.problem._limit_state, "columns", ()))) > MOST_MODES:
        raise InputError(
            f"There are {modes} modes, counting each part of an outermost min or max, and the "
            f"limit is {MOST_MODES}."
        )
    Surface(found.problem, step=1)  # refuses a g that has no value at the medians
    return found

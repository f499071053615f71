"""All that the workbench shows of a solved problem, worked out once."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from breaklab.reliability import FirstOrder
from breaklab.reliability._design_points.hand_steps import hand_search
from breaklab.reliability._system import System, SystemState
from breaklab.tables._presenting.saving import file_bytes
from breaklab.tables._reading.limit_states import TypedProblem
from breaklab.ui._kit.markup import Markup, plain
from breaklab.ui._kit.panels import caution
from breaklab.ui._topics.limit_state import factors, hand_tables, methods
from breaklab.ui._topics.limit_state.slices import draw_slice
from breaklab.ui._topics.limit_state.variables import variable_table
from breaklab.ui._topics.limit_state.words import in_figures, index

_ROUTES = {False: "the distribution", True: "the equivalent normal"}


def _heading(mode: str) -> list[Markup]:
    return [Markup(f"<p><strong>Mode {plain(mode)}</strong></p>")] * bool(mode)


def _any_mode_fails_it(system: System) -> bool:
    nested = [part for part in system._parts.values() if isinstance(part, System)]
    return system._in_series and all(map(_any_mode_fails_it, nested))


def _stacked(tables: Sequence[tuple[Mapping[str, Any], pd.DataFrame]]) -> pd.DataFrame:
    """One sheet, with the columns that tell its tables apart in front."""
    parts = [table.assign(**keys)[[*keys, *table.columns]] for keys, table in tables if len(table)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


class LimitStateReport:
    """`methods`, `cornell`, `iterations` and `factors` yield what `report` shows.

    `variables` has the random ones, the most important first, and `workbook` is an .xlsx file.
    """

    def __init__(
        self, typed: TypedProblem, first: FirstOrder, results: Mapping[str, methods.Result]
    ) -> None:
        self._typed, self._first, self._results = typed, first, dict(results)
        whole, state = {"": (typed.problem, first)}, typed.problem._limit_state
        alone = {name: (each, first.modes[name]) for name, each in typed.problem._modes().items()}
        self._modes = alone or whole
        self._cornell = {n: hand_tables.cornell_by_hand(p) for n, (p, _) in self._modes.items()}
        self._searches = {
            (linear, name): hand_search(problem, linear=linear)
            for linear in _ROUTES
            for name, (problem, _) in self._modes.items()
        }
        # Each mode of a series system is designed against. One of a parallel system is not.
        by_mode = isinstance(state, SystemState) and _any_mode_fails_it(state.system)
        self._designs = alone if by_mode else whole
        self._factors = {
            name: factors.factor_table(problem, found.design_points[0], typed._variables)
            for name, (problem, found) in self._designs.items()
            if found.converged
        }
        shares = first.importance.round(3)
        self.variables = sorted(typed.problem.names, key=lambda name: -shares.get(name, 0))
        self.workbook = file_bytes("results.xlsx", self._sheets())

    def methods(self) -> Iterator[Any]:
        """Every method's answer, cost and warnings, and each mode's β."""
        return methods.side_by_side(self._first, self._results)

    def cornell(self) -> Iterator[Any]:
        """Cornell's index by hand, for each mode."""
        for name, (table, words) in self._cornell.items():
            yield from _heading(name)
            if table is not None:
                yield in_figures(table, values=["Mean"], sds=table["SD"])
            yield words

    def iterations(self, linear: bool = False) -> Iterator[Any]:
        """Plain HL-RF from the means. If `linear`, it returns to x by the equivalent normals."""
        for name, (problem, full) in self._modes.items():
            yield from _heading(name)
            yield from hand_tables.iterations_by_hand(problem, self._searches[linear, name], full)

    def factors(self) -> Iterator[Any]:
        """The design point, with importance and partial factors."""
        notes: list[str] = []
        for name, (problem, found) in self._designs.items():
            yield from _heading(name)
            if not found.converged:
                yield caution("There is no design point, and so there are no factors.")
                continue
            if found.modes:
                yield f"At the system's design point, {index(abs(found.beta))} from the origin:"
            else:
                yield f"At the design point, where β = {index(found.beta)}:"
            variables = [self._typed._variables[each] for each in problem.names]
            yield factors.as_shown(self._factors[name], variables)
            if len(found.design_points) > 1:
                yield caution("Other design points are about as near, and have other factors.")
            notes += factors.wrong_sides(self._factors[name], variables)
            notes += factors.about_factors(problem, found.design_points[0], self._factors[name])
        yield from dict.fromkeys(notes)

    def draw(self, axes: Sequence[Axes], across: str, up: str) -> str:
        """Physical and standard space for two of the variables. Returns a caption."""
        typed = self._typed
        return draw_slice(axes, typed.problem, self._first, typed._variables, [across, up])

    def _sheets(self) -> dict[str, pd.DataFrame]:
        def mode(name: str) -> dict[str, Any]:
            return {"Mode": name} if name else {}

        typed, summaries, steps, doubts = self._typed, [], [], list(self._typed.notes)
        for (linear, name), search in self._searches.items():
            keys, (problem, full) = (
                mode(name) | {"Back to x by": _ROUTES[linear]},
                self._modes[name],
            )
            summaries.append((keys, hand_tables.summary_table(search)))
            steps += [
                (keys | {"Iteration": number}, hand_tables.step_table(problem, step))
                for number, step in enumerate(search.steps, start=1)
            ]
            where = f" on mode {name}" * bool(name)
            doubts.append(f"HL-RF{where}, by {_ROUTES[linear]}: {hand_tables.ending(search, full)}")
        stated = [("Title", typed.title)]
        stated += [(f"g {name}".strip(), g.text) for name, g in typed._formulas.items()]
        system = "series" if typed._in_series else "parallel"
        stated += [("System", system)] * (len(typed._formulas) > 1)
        stated += [(f"Correlation of {a} and {b}", f"{r:g}") for (a, b), r in typed._pairs.items()]
        cornell = [(mode(n), table) for n, (table, _) in self._cornell.items() if table is not None]
        sheets = {
            "Methods": methods.method_table(self._results),
            "Modes": methods.mode_table(self._first) if self._first.modes else pd.DataFrame(),
            "Notes": pd.DataFrame(
                {"Note": methods.warnings_of(self._first, self._results) + doubts}
            ),
            "Problem": pd.DataFrame(stated, columns=["Item", "As typed"]),
            "Variables": variable_table(typed),
            "Design point": _stacked([(mode(n), table) for n, table in self._factors.items()]),
            "Cornell": _stacked(cornell),
            "Iterations": _stacked(summaries),
            "Hand tables": _stacked(steps),
        }
        return {title: table for title, table in sheets.items() if len(table)}


def limit_state_report(
    typed: TypedProblem, first: FirstOrder, results: Mapping[str, methods.Result]
) -> LimitStateReport:
    """Tables, sentences and pictures for a problem from `limit_state_form`.

    `first` is its result from `form`. `results` are to stand side by side: for each method's name,
    what it returned, or the `InputError` that it raised.
    """
    return LimitStateReport(typed, first, results)

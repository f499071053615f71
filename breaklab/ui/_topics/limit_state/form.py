"""The card in which a limit state is typed, and the same problem shown back."""

import contextlib
from collections.abc import Iterator
from typing import Any

from breaklab._errors import InputError
from breaklab.tables._reading.limit_states import (
    CORRELATIONS,
    MODES,
    MOST_MODES,
    TypedProblem,
    read_limit_state,
)
from breaklab.tables._reading.typed_variables import CONSTANT, LAWS, VARIABLES
from breaklab.ui._kit.controls import Feed, NotReady, choice
from breaklab.ui._kit.following import Following, stop_if_asked
from breaklab.ui._kit.form_parts import Part, Values
from breaklab.ui._kit.grid import Column, Grid
from breaklab.ui._kit.markup import Markup, plain
from breaklab.ui._kit.panels import caution
from breaklab.ui._kit.problem_form import ProblemForm
from breaklab.ui._kit.typed_controls import number, text_field
from breaklab.ui._topics.limit_state.examples import EXAMPLES, ONE, PARALLEL, SERIES
from breaklab.ui._topics.limit_state.target import meet_target
from breaklab.ui._topics.limit_state.variables import variables_as_shown

_MOST_ROWS, _MOST_PAIRS = 60, 200
_VARIABLE_COLUMNS = [
    Column("Name", width=6),
    Column("Distribution", choices=[*LAWS, CONSTANT], width=15),
    Column("Mean", "Mean or value", numeric=True),
    Column("SD", numeric=True, width=6),
    Column("CoV", width=6),
    Column("Unit", width=7),
    Column("Characteristic"),
]
_ABOUT_FORMULAS = (
    "Failure is g ≤ 0. Use + − * / ^, brackets, pi, sqrt, exp, ln, log10, sin, cos, tan (in "
    "radians), abs, min and max."
)
_ABOUT_VARIABLES = (
    "Give the variable's own mean, with its standard deviation (SD) or its coefficient of "
    "variation (CoV, the SD over the mean: 0.1 or 10 %). Units are only labels: nothing is "
    "converted. A characteristic value, for the partial factors, is a number, or a fractile: 5 % "
    "means the value that 5 % fall below."
)
_ABOUT_CORRELATIONS = "Pearson's, between the variables themselves. Other pairs have none."


def _is_random(values: Values) -> dict[str, bool]:
    """Read leniently, so that the lists of names outlast a slip elsewhere in the table."""
    rows = values["variables"][["Name", "Distribution"]].itertuples(index=False)
    return {name: kind.lower()[:3] not in ("", "con", "det") for name, kind in rows if name}


def _correlation_columns(names: list[str]) -> list[Column]:
    pair = [Column(heading, choices=names, width=8) for heading in ("Variable", "With")]
    return [*pair, Column("Correlation", numeric=True)]


def _read(values: Values) -> TypedProblem:
    if not (len(values["modes"]) if values["system"] else values["formula"].strip()):
        raise NotReady("Type a formula for g, and give its variables in the table.")
    return read_limit_state(values, stop_if_asked)


def _read_back(typed: TypedProblem) -> Iterator[Any]:
    yield "This is how it was read. Check the fractions and the powers."
    for name, g in typed._formulas.items():
        label = f"<span>{plain(name)}:</span> " * bool(name)
        yield Markup(f'<div class="bl-maths" tabindex="0">{label}{g._repr_html_()}</div>')
    if len(typed._formulas) > 1:
        yield f"The system fails if {'any' if typed._in_series else 'every'} mode has g ≤ 0."
    if any(g._modes() for g in typed._formulas.values()):
        yield (
            "An outermost min is a series system, and a max a parallel one. Its parts are searched "
            "one by one, as modes numbered from the left."
        )
    yield variables_as_shown(typed)
    yield from map(caution, typed.notes)


class LimitStateForm(ProblemForm):
    """Three controls come from it, for the cards below.

    `typed` has the `problem`, its `title`, and `notes`. `read_back` and `sizing` are lists of what
    `report` shows: the problem as it was understood, and the value that meets a target β.
    """

    def __init__(self) -> None:
        self._quantities = Feed("")
        self._quantities._publish({"Nothing": ""})
        target = {
            "solve_for": choice("Solve for", self._quantities),
            "target": number("Target β", value=3.8),
            "hold": choice("As a mean moves, hold", {"its CoV": "CoV", "its SD": "SD"}),
        }
        modes = [Column("Mode", width=8), Column("Formula", width=36)]
        fields = {
            "system": choice("Ways to fail", {ONE: "", SERIES: "series", PARALLEL: "parallel"}),
            "formula": text_field("Limit state g", hint="R - S"),
            "modes": Grid(MODES, modes, most_rows=MOST_MODES),
            "variables": Grid(VARIABLES, _VARIABLE_COLUMNS, most_rows=_MOST_ROWS),
            "correlations": Grid(CORRELATIONS, _correlation_columns([]), most_rows=_MOST_PAIRS),
        }
        super().__init__(
            "limit-state",
            fields,
            EXAMPLES,
            parts=[
                Part("system"),
                Part("formula", note=_ABOUT_FORMULAS, when=lambda values: not values["system"]),
                Part("modes", note=_ABOUT_FORMULAS, when=lambda values: bool(values["system"])),
                Part("variables", note=_ABOUT_VARIABLES),
                Part("correlations", note=_ABOUT_CORRELATIONS, fold="Show the correlations"),
            ],
            columns={
                "correlations": lambda values: _correlation_columns(
                    [name for name, random in _is_random(values).items() if random]
                )
            },
            later=target,
        )
        self.typed = self.map(_read)
        self.read_back = self.typed.map(lambda typed: list(_read_back(typed)))
        self.sizing = Following(meet_target, {"typed": self.typed, **target})

    def _arrange(self) -> None:
        super()._arrange()
        with contextlib.suppress(InputError):
            names = _is_random(self.value).items()
            offered = {"the mean of " * random + name: name for name, random in names}
            self._quantities._publish({"Nothing": "", **offered})


def limit_state_form() -> LimitStateForm:
    """A card in which to type a reliability problem, with worked examples, Save and Open."""
    return LimitStateForm()

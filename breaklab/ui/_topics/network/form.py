"""The top of the network workbench, and the values that the rest of its page follows."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from breaklab._errors import InputError
from breaklab.hydraulics import Network, Solution, read_inp, solve
from breaklab.hydraulics._by_hand import as_by_hand
from breaklab.hydraulics._network import listed
from breaklab.tables._presenting.solutions import Limits
from breaklab.ui._kit import entries
from breaklab.ui._kit.controls import Control, Feed, NotReady
from breaklab.ui._kit.form_parts import Values, set_class
from breaklab.ui._kit.long_runs import Run
from breaklab.ui._kit.markup import Card, box
from breaklab.ui._kit.panels import caution, redrawing_once, report
from breaklab.ui._kit.problem_form import ProblemForm
from breaklab.ui._kit.typed_controls import number
from breaklab.ui._kit.uploads_and_downloads import Uploaded
from breaklab.ui._topics.network import fields as network_fields
from breaklab.ui._topics.network import method as network_method
from breaklab.ui._topics.network.examples import examples
from breaklab.ui._topics.network.files import NetworkFiles
from breaklab.ui._topics.network.monte_carlo_settings import monte_carlo_settings

Solved = tuple[Network, Solution]
_AT_ONCE = 100_000  # bytes of a file. A larger one is read with a progress bar.
_BY_LOOPS = 2000  # pipes. EPANET is quicker for more.
_WAITING = "Waiting for the problem, at the top of the page."
_LIMITS = [(end, what) for what in ("pressure", "velocity") for end in ("least", "greatest")]


class _Group(Control):
    """Several controls as one. They belong to the problem, so no panel's Reset touches them."""

    def __init__(self, shown: Mapping[str, Control], **unseen: Control) -> None:
        super().__init__()
        self._members = {**shown, **unseen}
        self._widget = box("bl-fields bl-across", *(each._widget for each in shown.values()))
        for member in self._members.values():
            member._listen(lambda _: self._announce())

    @property
    def value(self) -> Any:
        return Values(self._members)


class _Limits(_Group):
    @property
    def value(self) -> Limits:
        typed, ranges = (
            super().value,
            {"pressure": [-np.inf, np.inf], "velocity": [-np.inf, np.inf]},
        )
        units = typed["network"].units
        for end, what in _LIMITS:
            with suppress(NotReady):  # an empty box
                size = getattr(units, what).size
                ranges[what][end == "greatest"] = typed[f"{end}_{what}"] * size
        for what, (low, high) in ranges.items():
            if low > high:
                raise InputError(f"The least {what} is above the greatest.")
        return Limits(*((low, high) for low, high in ranges.values()))


def _solving(network: Network) -> Solved:
    method = "epanet" if len(network._pipes) > _BY_LOOPS else "auto"
    return network, solve(network, method, allow_cut_off=True)


def _opening(file: Uploaded) -> Generator[tuple[float, Any], None, None]:
    yield 0.05, NotReady(_WAITING)
    network = as_by_hand(read_inp(file.content, file.name))
    yield 0.5, NotReady(_WAITING)
    yield 1.0, _solving(network)


def _summary(outcome: Solved | Exception) -> Iterator[str]:
    if isinstance(outcome, Exception):
        raise outcome.with_traceback(None)
    network, solution = outcome
    nodes, links = network.nodes, network.links
    counts = {"node": len(nodes), **links.kind.value_counts().to_dict()}
    found = " and ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in counts.items())
    yield f"The network has {found}."
    for pipe, pump in network._pumps.items():
        yield f"The pump in {pipe} has {pump.equation(network.units)}."
    if not network._is_textbook:
        return
    ends = links[["start", "end"]].melt()["value"].value_counts()[nodes.index]
    if not (network._pumps or nodes.demand.any() or nodes["head"].nunique() > 1):
        yield caution(
            "Nothing flows. Put each demand under Outflow, or give each reservoir's head."
        )
    elif len(idle := nodes.index[(ends == 1) & (nodes.demand == 0) & nodes["head"].isna()]):
        yield caution(f"Nothing enters or leaves at the dead end {listed(idle)}. Is that meant?")
    if 0 < nodes.x.count() < len(nodes):
        lacking = listed(nodes.index[nodes.x.isna()])
        yield caution(f"There is no x and y for {lacking}, so the drawing is laid out for you.")
    if not solution.converged:
        yield caution(" ".join(solution.warnings))


def _or_wait(outcome: Solved | Exception) -> Solved:
    if isinstance(outcome, Exception):
        raise NotReady(_WAITING)
    return outcome


class NetworkForm(ProblemForm):
    """A card, with controls for the cards below it and two more cards.

    `network`, `solution` and `steps` give a `Network`, its `Solution` and its `HardyCross`.
    `iteration` steps through those. `limits` has four boxes, and gives the least and greatest
    `pressure` and `velocity` in SI. The card `method` takes the loops and the first guess, and
    `files` saves the results.
    """

    def __init__(self) -> None:
        method = network_method.method_fields()
        self._bounds = {f"{end}_{what}": number(f"{end.title()} {what}") for end, what in _LIMITS}
        super().__init__(
            "network",
            network_fields.fields(),
            examples(),
            parts=network_fields.parts(),
            columns={"pipes": network_fields.pipe_columns, "nodes": network_fields.node_columns},
            later=method | self._bounds | monte_carlo_settings(),
        )
        self._outcome = Feed(_WAITING)
        self._read_from: dict[str, Any] = {}
        self._long = Run(lambda: _opening(self._fields["file"].value), "Solve", 0, {})
        self._long._listen(lambda _: self._follow_long())
        self._summary = report(_summary, outcome=self._outcome)
        *rows, style = self._card.children
        self._card.children = (*rows, self._long._widget, self._summary._card.children[0], style)
        self._listen(lambda _: self._read())
        self._read()

        solved = self._outcome.map(_or_wait)
        self.network: Control = solved.map(lambda both: both[0])
        self.solution: Control = solved.map(lambda both: both[1])
        self.limits: Control = _Limits(self._bounds, network=self.network)
        typed = _Group(method, network=self.network)
        worked = typed.map(network_method.balanced)
        self.method: Card = report(network_method.describe_method, typed=typed, steps=worked)
        self.steps: Control = typed.map(lambda _: network_method.with_iterations(worked))
        self.iteration: Control = network_method.IterationStepper(self.steps)
        self.files: Card = NetworkFiles(solved, self.limits, self.steps, self._about)

    def _about(self) -> list[str]:
        return [self._fields[name].value for name in ("title", "statement")]

    def _read(self) -> None:
        typed = self._entries()
        typed = {name: typed[name] for name in list(self._fields)[2:]}  # not its title or statement
        if typed == self._read_from:
            return
        self._read_from, values = typed, self.value
        self._long._cancel("")
        self._is_long = False
        try:
            if values["source"] == network_fields.TYPED:
                self._show(_solving(network_fields.network_typed(values)))
            elif len(values["file"].content) <= _AT_ONCE:
                self._show(list(_opening(values["file"]))[-1][1])
            else:
                self._is_long = True
                self._show(NotReady("This file is large. Its results come once it is solved."))
                self._long._start()
        except Exception as error:  # the summary shows it
            self._show(error)

    def _follow_long(self) -> None:
        if self._is_long and not isinstance(solved := self._long._current, NotReady):
            with redrawing_once():
                self._show(solved)

    def _show(self, outcome: Solved | Exception) -> None:
        set_class(self._long._widget, "bl-hidden", not self._is_long)
        if not isinstance(outcome, Exception):
            for (end, what), box_ in zip(_LIMITS, self._bounds.values(), strict=True):
                unit = getattr(outcome[0].units, what)
                entries.widget_of(box_).description = unit.label(f"{end.title()} {what}")
        self._outcome._publish(outcome)


def network_form() -> NetworkForm:
    """A card in which a network is typed or opened, with worked examples. It can be saved."""
    return NetworkForm()

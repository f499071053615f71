"""The boxes in which a network's Monte Carlo is set up, and the `Study` that they describe."""

import math
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from breaklab._checks import count
from breaklab.hydraulics import Network
from breaklab.hydraulics._epanet.demand_patterns import demand_swing
from breaklab.hydraulics._monte_carlo.scatter import FIXED, LAWS, Scatter
from breaklab.hydraulics._monte_carlo.study import FAST, HIGH, LOW, MOST_LINKS, SLOW, Study
from breaklab.ui._kit.controls import Control, Setting, choice
from breaklab.ui._kit.entries import widget_of
from breaklab.ui._kit.markup import box
from breaklab.ui._kit.typed_controls import number

_PLACES = {"demand": "node", "roughness": "pipe"}
_ROWS = {
    "Demand": ["demand_law", "demand_cv", "demand_each", "demand_correlation"],
    "Roughness": ["roughness_law", "roughness_cv", "roughness_each", "roughness_correlation"],
    "Peak and night": ["peak", "night", "junctions"],
    "Sampling": ["draws", "seed"],
}


def monte_carlo_settings() -> dict[str, Control]:
    """Saved problems hold these names, and the words of the choices: never change them."""
    laws = {name[0].upper() + name[1:]: name for name in (FIXED, *LAWS)}
    made: dict[str, Control] = {}
    for what, place in _PLACES.items():
        shared = {"One for all": False, f"One for each {place}": True}
        made |= {
            f"{what}_law": choice(f"Law of {what}", laws, value="Normal"),
            f"{what}_cv": number(f"Cv of {what}", value=10, unit="%"),
            f"{what}_each": choice(f"Values of {what}", shared),
            f"{what}_correlation": number(f"Correlation of {place}s", value=0.5),
        }
    made |= {
        "peak": number("Demand factor at the peak"),
        "night": number("Demand factor at night"),
        "junctions": choice(
            "Check pressure at", {"Nodes with a demand": False, "Every junction": True}
        ),
        "draws": number("Number of draws", value=10_000),
        "seed": number("Seed", value=1),
    }
    return {f"mc_{name}": control for name, control in made.items()}


def _swing(network: Network) -> tuple[float, float] | None:
    return demand_swing(network) if len(network._links) <= MOST_LINKS else None


class StudyForm(Control):
    def __init__(self, network: Control, limits: Control, settings: Mapping[str, Control]) -> None:
        super().__init__()
        self._network, self._limits, self._swing = network, limits, network.map(_swing)
        self._boxes = {name: settings[f"mc_{name}"] for row in _ROWS.values() for name in row}
        rows = [
            box(
                "bl-part",
                widgets.HTML(f'<p class="bl-kind">{title}</p>'),
                box("bl-fields", *(self._boxes[name]._widget for name in names)),
            )
            for title, names in _ROWS.items()
        ]
        self._widget = box("bl-stack bl-wide", *rows)
        for control in (network, limits, *self._boxes.values()):
            control._listen(lambda _: self._changed())
        self._changed()

    def _settings(self) -> list[Setting]:
        return [setting for control in self._boxes.values() for setting in control._settings()]

    def _changed(self) -> None:
        for what in _PLACES:
            law, cv, each, correlation = (self._boxes[name] for name in _ROWS[what.title()])
            widget_of(cv).disabled = widget_of(each).disabled = law.value == FIXED
            widget_of(correlation).disabled = law.value == FIXED or not each.value
        self._announce()

    def _scatter(self, what: str) -> Scatter:
        law, cv, each, correlation = (self._boxes[name] for name in _ROWS[what.title()])
        if law.value == FIXED:
            return Scatter()
        return Scatter(law.value, cv.value / 100, correlation.value if each.value else 1)

    def _factors(self) -> dict[str, Any]:
        """An empty box shows, and stands for, what suits the network."""
        swing, factors = self._swing.value, {}
        for name, usual in zip(("peak", "night"), swing or (1, 0), strict=True):
            entry = widget_of(self._boxes[name])
            entry.placeholder = f"{usual:.3g}{', from its patterns' * bool(swing)}"
            factors[name] = self._boxes[name].value if entry.value.strip() else usual
        return factors

    @property
    def value(self) -> Study:
        network, given = self._network.value, self._limits.value
        limits = zip((LOW, HIGH, SLOW, FAST), (*given.pressure, *given.velocity), strict=True)
        return Study(
            network,
            self._scatter("demand"),
            self._scatter("roughness"),
            # No pipe can be slower than still, so a least velocity of zero is no limit.
            {g: limit for g, limit in limits if math.isfinite(limit) and (g != SLOW or limit > 0)},
            **self._factors(),
            every_junction=self._boxes["junctions"].value,
            draws=count("The number of draws", self._boxes["draws"].value),
            seed=count("The seed", self._boxes["seed"].value, least=0),
        )

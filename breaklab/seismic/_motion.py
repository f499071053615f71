"""The shaking that each model predicts for a scenario, and whether the model applies to it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from breaklab._checks import non_negative
from breaklab._errors import InputError
from breaklab.seismic import _equations
from breaklab.seismic._equations import Prediction, Scenario
from breaklab.seismic._names import one_of


class _Model(NamedTuple):
    label: str
    equation: Callable[[str, Scenario], Prediction]
    magnitude: tuple[float, float]
    distance: tuple[float, float]
    vs30: tuple[float, float] = (0, math.inf)


_MODELS = {
    "AkkarBommer2010": _Model("Akkar 2010", _equations.akkar_bommer_2010, (5, 7.6), (0, 100)),
    "BooreAtkinson2008": _Model(
        "Boore 2008", _equations.boore_atkinson_2008, (5, 8), (0, 200), (180, 1300)
    ),
    "AkkarSandikkayaBommer2014": _Model(
        "Akkar 2014", _equations.akkar_2014, (4, 8), (0, 200), (150, 1200)
    ),
    "Bindi2014": _Model("Bindi 2014", _equations.bindi_2014, (4, 7.6), (0, 300)),
}
MODELS = tuple(_MODELS)
_UNITS = {"PGV": "cm/s", "PGA": "g"}
# Past these, a value is a slip (metres for kilometres, say) and not a scenario.
_POSSIBLE = {"magnitude": (1, 10), "distance_km": (0, 2000), "vs30": (30, 5000)}


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Lognormal shaking: its `median`, in `unit`, and the standard deviation of its natural log.

    `median` and `in_range` are arrays if the scenario held arrays. `label` is a short name.
    """

    model: str
    measure: str
    median: Any
    sigma_ln: float
    in_range: Any = True
    warnings: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return _MODELS[self.model].label if self.model in _MODELS else self.model

    @property
    def unit(self) -> str:
        return _UNITS[self.measure]

    @property
    def sigma_log10(self) -> float:
        return self.sigma_ln / math.log(10)


def _scenario(mechanism: str, **given: ArrayLike) -> Scenario:
    arrays = {name: non_negative(name, values) for name, values in given.items()}
    for name, (low, high) in _POSSIBLE.items():
        wrong = arrays[name][(arrays[name] < low) | (arrays[name] > high)]
        if wrong.size:
            raise InputError(f"{name} must be from {low} to {high}; got {wrong[0]:g}.")
    try:
        magnitude, distance, vs30 = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"The shapes of the scenario do not match: {shapes}.") from None
    mechanism = one_of("mechanism", mechanism, ("strike-slip", "normal", "reverse"))
    return Scenario(magnitude, distance, vs30, mechanism)


def _excursions(model: _Model, scenario: Scenario) -> Iterator[tuple[Any, str]]:
    """Where the scenario leaves the model's data, and a sentence that says so."""
    for name, unit, values, (low, high) in (
        ("magnitude", "", scenario.magnitude, model.magnitude),
        ("distance", " km", scenario.distance, model.distance),
        ("Vs30", " m/s", scenario.vs30, model.vs30),
    ):
        outside = (values < low) | (values > high)
        if outside.any():
            where = f"{name} {values[outside][0]:g}{unit} is outside its range"
            yield outside, f"{model.label} is extrapolated: {where}, {low} to {high}{unit}."


def ground_motion(
    model: str,
    measure: str = "PGV",
    *,
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    vs30: ArrayLike,
    mechanism: str = "strike-slip",
) -> GroundMotion:
    """Peak ground velocity ("PGV", cm/s) or acceleration ("PGA", g) from one of `MODELS`.

        ln Y = f(magnitude) + f(distance, magnitude) + f(vs30) + f(mechanism) + σ ε

    with ε standard normal. Each model is named for its paper, which gives the terms f.

    For shallow earthquakes in active crust. `magnitude` is moment magnitude, `distance_km` is to
    the rupture's projection on the surface (Joyner-Boore), and `vs30` (m/s) is the mean shear-wave
    speed of the top 30 m. `mechanism` is "strike-slip", "normal" or "reverse". Outside the range of
    the model's data the result is still given, with `warnings`.

    >>> motion = ground_motion("AkkarBommer2010", magnitude=6.5, distance_km=10, vs30=400)
    >>> round(motion.median, 2), round(motion.sigma_ln, 3), motion.warnings
    (20.89, 0.64, ())
    """
    model, measure = one_of("model", model, MODELS), one_of("measure", measure, _UNITS)
    scenario = _scenario(mechanism, magnitude=magnitude, distance_km=distance_km, vs30=vs30)
    median, sigma_ln = _MODELS[model].equation(measure, scenario)
    in_range, warnings = np.full(np.shape(median), True), []
    for outside, sentence in _excursions(_MODELS[model], scenario):
        in_range &= ~outside
        warnings.append(sentence)
    if in_range.ndim:
        return GroundMotion(model, measure, median, sigma_ln, in_range, (*warnings,))
    return GroundMotion(model, measure, float(median), sigma_ln, bool(in_range), (*warnings,))


def ground_motions(
    measure: str = "PGV",
    *,
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    vs30: ArrayLike,
    mechanism: str = "strike-slip",
) -> tuple[GroundMotion, ...]:
    """`ground_motion` from each of `MODELS`, in that order."""
    return tuple(
        ground_motion(
            model,
            measure,
            magnitude=magnitude,
            distance_km=distance_km,
            vs30=vs30,
            mechanism=mechanism,
        )
        for model in MODELS
    )

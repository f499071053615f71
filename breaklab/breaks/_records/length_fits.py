"""A law for each class of length, and the power of length that their hazards follow."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import positive
from breaklab._errors import InputError
from breaklab.breaks._model.fit import Fit, fit
from breaklab.breaks._model.likelihood import Terms, evaluate
from breaklab.breaks._records.records import Records
from breaklab.breaks._records.size_classes import LENGTH_EDGES, empty_classes, size_classes, sizes

# Every class weighs the same in the slope, so one that rests on a handful of pipes would sway it.
_FEWEST_BROKEN = 10
_FEWEST_CLASSES = 3


def _log_hazard(records: Records, best: Fit, age: float) -> tuple[float, float]:
    """ln h1 = ln p - ln age + p ln(λ1 age), and its variance from the curvature of ln L."""
    law = best.model
    level = law.p * math.log(law.lambda1 * age)
    theta = np.log([[law.lambda1, law.p, law.lambda2]])
    information = evaluate(Terms.of(records.histories), theta)[2][0]
    gradient = np.array([law.p, 1 + level, 0])
    return math.log(law.p / age) + level, abs(gradient @ np.linalg.pinv(information) @ gradient)


@dataclass(frozen=True, eq=False, repr=False)
class LengthFits:
    """The records and the fit of each class that holds a pipe, shortest first.

    `fitted` suits `tables.fit_table`, `fit_sheets` and `fit_warnings`. `mean_lengths` (m) has the
    classes that count in the exponent: their first-break law is determined, by ten or more pipes
    that broke. `notes` repeat the records' warnings, and say what was left out.
    """

    fitted: Mapping[str, tuple[Records, Fit]]
    mean_lengths: Mapping[str, float]
    notes: tuple[str, ...]

    def exponent(self, age: float) -> tuple[float, float, float]:
        """α in h1 = c L^α at `age` (years), then the two ends of its 95 % interval.

        It is the least-squares slope of ln h1 on ln L. A few classes can line up by luck, so the
        interval is the wider of two: one from their scatter about the line, and one from the
        errors of their own fits. With fewer than three classes, all three numbers are NaN.
        At an age that a class did not watch, its hazard is extrapolated.
        """
        age = positive("age", age)
        if len(self.mean_lengths) < _FEWEST_CLASSES:
            return math.nan, math.nan, math.nan
        each = [_log_hazard(*self.fitted[label], age) for label in self.mean_lengths]
        log_hazard, variance = np.transpose(each)
        log_length = np.log(list(self.mean_lengths.values()))
        (slope, _), covariance = np.polyfit(log_length, log_hazard, 1, cov=True)
        centred = log_length - log_length.mean()
        margin = max(
            special.stdtrit(len(each) - 2, 0.975) * math.sqrt(covariance[0, 0]),
            special.ndtri(0.975) * math.sqrt(centred**2 @ variance) / (centred @ centred),
        )
        return float(slope), float(slope - margin), float(slope + margin)

    def __repr__(self) -> str:
        return f"LengthFits({', '.join(self.fitted)})"

    def _repr_html_(self) -> str:
        fits = "".join(f"<h4>{k}</h4>{best._repr_html_()}" for k, (_, best) in self.fitted.items())
        return fits + "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)


def fit_by_length(records: Records, *, length_edges: ArrayLike = LENGTH_EDGES) -> LengthFits:
    """`fit` each class of length, as the INRS thesis did to find α in h1 = c L^α.

    The edges between classes are in m, and a pipe on an edge goes in the class above. Classes mix
    materials and laying periods, so α holds their effects too: use `Records.select` to part them.

    >>> from breaklab.tables import sample_town
    >>> alpha, low, high = fit_by_length(sample_town("Gatineau")).exponent(age=20)
    >>> low < 0 < high  # this synthetic town was made with no effect of length
    True
    """
    classes, metres = size_classes(records, "length", length_edges), sizes(records, "length")
    if not classes:
        raise InputError(
            "The pipes have no lengths, so they cannot be fitted by length. Choose a column of "
            "lengths, or add one to the pipe file."
        )
    fitted, mean_lengths, notes = {}, {}, empty_classes(classes)
    if unknown := np.isnan(metres).sum():
        notes.append(f"The length is unknown for {unknown:,} of the pipes, which are not fitted.")
    for label, inside in classes.items():
        if not inside.any():
            continue
        part = records.select(inside)
        seen = part.histories
        best, broken = fit(seen), np.count_nonzero(seen.breaks)
        fitted[label] = part, best
        if "p" in best.undetermined:
            notes.append(f"The exponent leaves out {label}: its first-break law is not identified.")
        elif broken < _FEWEST_BROKEN:
            notes.append(f"The exponent leaves out {label}: only {broken} of its pipes broke.")
        else:
            mean_lengths[label] = float(metres[inside].mean())
    if len(mean_lengths) < _FEWEST_CLASSES:
        notes.append(
            f"There is no length exponent: it needs {_FEWEST_CLASSES} classes, and these records "
            f"give {len(mean_lengths)}. Try other edges between the classes, or a longer record."
        )
    return LengthFits(fitted, mean_lengths, (*records.warnings, *notes))

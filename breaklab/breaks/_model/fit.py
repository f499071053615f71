"""Maximum likelihood, and an honest account of what the records leave open."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from breaklab._errors import InputError
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._model.likelihood import Terms
from breaklab.breaks._model.maximise import FLAT, Summit, search
from breaklab.breaks._model.profile import profile_interval
from breaklab.breaks._model.weibull_exponential import (
    PARAMETERS,
    WeibullExponential,
    parameter_index,
)

SYMBOLS = {"lambda1": "λ₁", "p": "p", "lambda2": "λ₂"}
DROP_95 = float(special.chdtri(1, 0.05)) / 2
# On a plateau, luck raises a bump this high in about 1 record of 100, and DROP_95 in about 15.
_LUCKY_BUMP = float(special.chdtri(2, 0.01)) / 2


@dataclass(frozen=True)
class Fit:
    """The most likely model for some histories.

    `identified` means a maximum inside wide bounds (rates from 1e-6 to 10 per year, p from 0.05 to
    20) with a positive-definite information matrix. Otherwise `undetermined` names the parameters
    whose values in `model` are only where the search stopped. `intervals` are 95 % profile
    intervals; an end that does not close is 0 or infinity.
    """

    model: WeibullExponential
    log_likelihood: float
    identified: bool
    undetermined: tuple[str, ...]
    intervals: Mapping[str, tuple[float, float]]
    warnings: tuple[str, ...]
    pipes: int
    breaks: int

    @property
    def estimates(self) -> dict[str, float]:
        """The three parameters by name, with NaN for those that are undetermined."""
        return {
            name: math.nan if name in self.undetermined else getattr(self.model, name)
            for name in PARAMETERS
        }

    def describe(self, parameter: str) -> str:
        """One estimate with its interval, in words and figures."""
        parameter_index(parameter)
        if parameter in self.undetermined:
            return "not identified"
        estimate = f"{self.estimates[parameter]:#.3g}"
        if not self.intervals:
            return estimate
        low, high = self.intervals[parameter]
        start = f"{low:#.3g}" if low else "0"
        return f"{estimate} ({start} to {f'{high:#.3g}' if high < math.inf else '∞'})"

    def _repr_html_(self) -> str:
        heading = "Estimate (95 % interval)" if self.intervals else "Estimate"
        table = pd.DataFrame({heading: {SYMBOLS[n]: self.describe(n) for n in PARAMETERS}})
        counts = f"{self.pipes:,} pipes, {self.breaks:,} breaks, ln L = {self.log_likelihood:.2f}"
        notes = "".join(f"<p>{html.escape(warning)}</p>" for warning in self.warnings)
        return f"<p>{counts}</p>{table.to_html()}{notes}"


def undetermined_parameters(summit: Summit, histories: Histories) -> tuple[str, ...]:
    if histories.breaks.sum() < 2 or not summit.converged[0]:
        return PARAMETERS
    if summit.identified[0]:
        return ()
    loose = summit.at_bound[0].copy()
    free = np.flatnonzero(~loose)
    curvature, axes = np.linalg.eigh(summit.information[0][np.ix_(free, free)])
    loose[free] = (np.abs(axes[:, curvature <= FLAT]) > 0.1).any(axis=1)
    # λ1 and p describe one curve: neither means much alone, and two first breaks cannot fix it.
    loose[:2] = loose[:2].any() or np.count_nonzero(histories.breaks) < 3
    return tuple(name for name, flag in zip(PARAMETERS, loose, strict=True) if flag) or PARAMETERS


def _why_undetermined(histories: Histories, names: tuple[str, ...], lambda2: float) -> list[str]:
    breaks, broken = int(histories.breaks.sum()), int((histories.breaks > 0).sum())
    advice = "Try a longer record, or fit these pipes together with a similar group."
    if breaks < 2:
        held = "no break" if breaks == 0 else "only one break"
        return [f"These records hold {held}, so they cannot determine λ₁, p or λ₂. {advice}"]
    warnings = []
    if "lambda1" in names:
        remedy = advice
        if broken < 10:
            cause = f"Only {broken} of the pipes broke, too few to show the effect of age."
        elif np.median(histories.start_age) > 20:
            cause = (
                f"Half of the pipes were at least {np.median(histories.start_age):.0f} years old "
                "when the record began, and many had probably broken already."
            )
            remedy = "Try a longer record, or fit these pipes together with a younger group."
        else:
            cause = "The first breaks follow no Weibull curve; the group may mix unlike pipes."
        usable = f" The repeat rate, {lambda2:.3g} per year, can be used."
        warnings.append(
            f"These records cannot determine the first-break law (λ₁ and p). {cause}"
            f"{'' if 'lambda2' in names or breaks - broken < 20 else usable} {remedy}"
        )
    if "lambda2" in names:
        cause = (
            "No pipe broke twice."
            if breaks == broken
            else "The few repeats come too close together, or too rarely, to give a rate."
        )
        warnings.append(f"These records cannot determine the repeat rate λ₂. {cause} {advice}")
    return warnings


def _loose_intervals(intervals: Mapping[str, tuple[float, float]]) -> list[str]:
    faults = []
    for name, (low, high) in intervals.items():
        if low == 0 or high == math.inf:
            faults.append(f"that of {SYMBOLS[name]} does not close")
        elif high > 10 * low:
            faults.append(f"that of {SYMBOLS[name]} spans a factor of {high / low:,.0f}")
    if not faults:
        return []
    return [
        f"The 95 % intervals are very wide: {'; '.join(faults)}. Too few first breaks were seen, "
        "or they cover too narrow a range of ages. Do not use this fit beyond the ages on record. "
        "A longer record or a larger group would narrow it."
    ]


def _bump_on_a_plateau(histories: Histories, top: float) -> list[str]:
    """Compare the top with the plateau on which every pipe had broken before the record.

    λ1 and p drop out of ln L there, so Wilks's theorem fails: they are free to chase any chance
    lull among the youngest pipes. Pipes watched from new have no past, and rule the plateau out.
    """
    breaks, years = histories.breaks.sum(), (histories.end_age - histories.start_age).sum()
    plateau = breaks * (math.log(breaks / years) - 1)
    if top - plateau > _LUCKY_BUMP or (histories.start_age == 0).mean() > 0.05:
        return []
    return [
        "These records could also come from pipes that had all broken before the record began. "
        "So λ₁ and p may be luck, whatever their intervals say. Do not rely on them: fit these "
        "pipes together with a younger group."
    ]


def terms_to_fit(histories: Histories) -> Terms:
    if not isinstance(histories, Histories):
        raise InputError(f"A fit needs Histories, not {type(histories).__name__}.")
    if not (histories.end_age > histories.start_age).any():
        raise InputError("There is nothing to fit: no pipe was watched for any length of time.")
    return Terms.of(histories)


def fit(histories: Histories, *, intervals: bool = True) -> Fit:
    """Find the λ1, λ2 (per year) and p at which `WeibullExponential.log_likelihood` is highest.

    The search covers rates from 1e-6 to 10, and p from 0.05 to 20. A 95 % interval holds the values
    whose `profile_likelihood` is within χ²(1) / 2 = 1.92 of the top (Wilks, 1938), which needs a
    few dozen breaks. With `intervals=False` these, which take most of the time, are left empty.
    That theorem fails if every pipe may have broken before the record, so there is a warning when
    the top is within 4.6 of that case's ln L, n ln(n / T) - n for n breaks in T pipe-years.

    >>> truth = WeibullExponential(lambda1=0.03, p=1.4, lambda2=0.17)
    >>> age = np.linspace(20, 80, 3000)
    >>> result = fit(truth.simulate(start_age=age - 20, end_age=age, seed=0))
    >>> low, high = result.intervals["p"]
    >>> result.identified, low < truth.p < high
    (True, True)
    """
    terms, breaks = terms_to_fit(histories), int(histories.breaks.sum())
    peaks = search(terms)
    summit = peaks.best()
    model = WeibullExponential(*np.exp(summit.theta[0]))
    undetermined = undetermined_parameters(summit, histories)

    ranges = {}
    for index, name in enumerate(PARAMETERS if intervals else ()):
        known = name not in undetermined
        ranges[name] = profile_interval(terms, peaks, index, DROP_95) if known else (0.0, math.inf)
    if summit.converged[0] or breaks < 2:
        warnings = _why_undetermined(histories, undetermined, model.lambda2)
    else:
        warnings = ["The search for a maximum did not converge. Do not use this fit."]
    warnings += _loose_intervals({n: r for n, r in ranges.items() if n not in undetermined})
    if "lambda1" not in undetermined:
        warnings += _bump_on_a_plateau(histories, summit.log_likelihood[0])
    return Fit(
        model=model,
        log_likelihood=model.log_likelihood(histories),
        identified=not undetermined,
        undetermined=undetermined,
        intervals=ranges,
        warnings=tuple(warnings),
        pipes=len(histories),
        breaks=breaks,
    )

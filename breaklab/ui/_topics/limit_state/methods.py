"""The methods side by side, with their costs and all that they warn of."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from breaklab._errors import InputError
from breaklab.reliability import Estimate, FirstOrder, SecondMoment, SecondOrder
from breaklab.reliability._design_points.sizing import index_of
from breaklab.ui._kit.markup import Markup, plain
from breaklab.ui._kit.panels import caution
from breaklab.ui._topics.limit_state.words import chance, for_the_page, index

Result = SecondMoment | FirstOrder | SecondOrder | Estimate | InputError
_MISLEADS = 1.5  # a factor on Pf


def _row(result: Result) -> tuple[float, ...]:
    """β, Pf, its interval, the method's own evaluations, and those of FORM that it builds on."""
    none = math.nan, math.nan
    if isinstance(result, InputError):
        return (math.nan,) * 6
    if isinstance(result, Estimate):
        found = (result.beta, result.pf) if result.failures else none
        return *found, *result.interval, result.samples, result.evaluations - result.samples
    if isinstance(result, SecondOrder):
        borrowed = result.first_order.evaluations
        return result.beta, result.pf, *none, result.evaluations - borrowed, borrowed
    if isinstance(result, FirstOrder):
        band = result.sampled.interval if result.modes and result.sampled else none
        return index_of(result), result.pf, *band, result.evaluations, 0
    return result.beta, result.pf, *none, result.evaluations, 0


def method_table(results: Mapping[str, Result]) -> pd.DataFrame:
    columns = [
        "Method",
        "β",
        "Pf",
        "Pf low (95 %)",
        "Pf high (95 %)",
        "Evaluations",
        "After FORM's",
    ]
    return pd.DataFrame([(name, *_row(each)) for name, each in results.items()], columns=columns)


def _as_shown(results: Mapping[str, Result]) -> pd.DataFrame:
    rows = []
    for name, result in results.items():
        beta, pf, low, high, own, borrowed = _row(result)
        band = "" if math.isnan(high) else f"{chance(low)} to {chance(high)}"
        cost = "" if math.isnan(own) else f"{own:,}" + " after FORM's" * bool(borrowed)
        missing = "no draw failed" if band else "no answer"
        shown = chance(pf) if pf else "under 10⁻³⁰⁰"
        rows.append((name, index(beta), shown or missing, band, cost))
    return pd.DataFrame(rows, columns=["Method", "β", "Pf", "95 % interval", "Evaluations"])


def mode_table(first: FirstOrder) -> pd.DataFrame:
    rows = [(name, mode.beta, mode.pf) for name, mode in first.modes.items()]
    rows.append(("The system", index_of(first), first.pf))
    return pd.DataFrame(rows, columns=["Mode", "β", "Pf"])


def _surest(results: Mapping[str, Result]) -> tuple[str, Estimate] | None:
    """Of the simulations, the one with the narrowest interval among those that warn least."""
    sampled = [(n, e) for n, e in results.items() if isinstance(e, Estimate) and e.interval[0] > 0]
    return min(
        sampled,
        key=lambda each: (len(each[1].warnings), each[1].interval[1] / each[1].interval[0]),
        default=None,
    )


def _verdict(first: FirstOrder, results: Mapping[str, Result]) -> Iterator[str]:
    if not (surest := _surest(results)):
        bounds = [each.interval[1] for each in results.values() if isinstance(each, Estimate)]
        if bounds and first.pf > _MISLEADS * max(bounds):
            yield caution(f"FORM misleads here. Sampling puts Pf under {chance(max(bounds))}.")
        return
    name, sampled = surest
    low, high = sampled.interval
    words = f"{name} gives Pf = {chance(sampled.pf)}"
    ratio = first.pf / sampled.pf
    if not (first.converged and ratio):
        yield f"{words}."
    elif low <= first.pf <= high:
        yield f"{words}, and FORM's answer lies within its interval."
    elif min(first.pf, sampled.pf) > 0.9:  # a ratio of two such numbers says nothing
        yield f"{words}."
    elif 1 / _MISLEADS < ratio < _MISLEADS:
        least, most = sorted(100 * abs(first.pf / end - 1) for end in (low, high))
        span = f"{math.floor(least)} to {math.ceil(most)} %"
        side = "higher" if ratio > 1 else "lower"
        yield f"{words}. By its interval, FORM's answer is {span} {side}."
    else:
        side = "large" if ratio > 1 else "small, which is the unsafe side"
        factor = float(f"{max(ratio, 1 / ratio):.2g}")
        yield caution(f"FORM misleads here. {words}, so FORM's is {factor:,g} times too {side}.")


def warnings_of(first: FirstOrder, results: Mapping[str, Result]) -> list[str]:
    """Each once, though the methods that build on FORM repeat its warnings."""
    sources: dict[str, str] = {}
    for name, result in results.items():
        if isinstance(result, InputError):
            text = str(result)
            sources[text] = f"{sources[text]} and {name}" if text in sources else name
        else:
            sources |= {
                text: name for text in result.warnings if result is first or text not in sources
            }
    for name, mode in first.modes.items():
        for text in mode.warnings:
            if f"Mode {name}: {text}" not in sources:
                sources.setdefault(f"Mode {name}, taken alone: {text}", "FORM")
    return [f"{name}: {for_the_page(text)}" for text, name in sources.items()]


def _headline(first: FirstOrder) -> str:
    if not first.converged:
        return "FORM finds no design point."
    if first.modes:
        beta = f"{index_of(first):z.2f}".replace("-", "−")
        return f"The system has Pf ≈ {chance(first.pf)}, which is β = {beta}."
    return f"FORM gives β = {index(first.beta)}, so Pf ≈ {chance(first.pf)}."


def side_by_side(first: FirstOrder, results: Mapping[str, Result]) -> Iterator[Any]:
    yield Markup(f'<p class="bl-headline">{plain(_headline(first))}</p>')
    if first.beta < 0:
        yield caution(
            "It fails with every variable at its median. If that is a surprise, check the units, "
            "and the sign: g must be positive when all is well."
        )
    yield from _verdict(first, results)
    if first.modes:
        modes = mode_table(first)
        yield modes.assign(
            β=modes["β"].map(index), Pf=modes["Pf"].map(chance).replace("", "no answer")
        )
    if first.modes and first.converged:
        yield (
            "Each mode has its own FORM. The system's Pf is sampled round their design points, or "
            "with one search taken from their tangents, and its β is −Φ⁻¹(Pf). The system's own "
            f"design point is at a distance of {index(abs(first.beta))}. SORM adds up design "
            "points, so it counts twice any case that fails in two ways."
        )
    yield _as_shown(results)
    yield from map(caution, warnings_of(first, results))

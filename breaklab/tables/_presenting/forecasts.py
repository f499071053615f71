"""Forecasts and backtests as sentences and tables, to read and to save."""

import math

import pandas as pd

from breaklab._checks import positive
from breaklab.breaks import Backtest, Forecast, Records, network_class
from breaklab.breaks._forecast.ranking import within
from breaklab.tables._presenting.fits import settings_table
from breaklab.tables._presenting.saving import with_warnings

# In dollars, as reported for the Québec towns. Users give their own, in any currency.
REPAIR_COST = 3200.0
_STUB_METRES, _LIST_HEAD = 5, 100


def money(amount: float) -> str:
    """Three figures, which is more than any forecast of cost deserves."""
    return f"{float(f'{amount:.3g}'):,.{0 if amount >= 10 or not amount else 2}f}"


def about(breaks: float) -> str:
    return f"{breaks:,.{0 if breaks >= 10 else 1}f}"


def percent(share: float) -> str:
    return "" if math.isnan(share) else f"{100 * share:.1f} %"


def span(first: int, last: int) -> str:
    return f"{first} to {last}" if first < last else str(first)


def backtest_table(check: Backtest) -> pd.DataFrame:
    """One readable row for each rule of thumb and each model."""
    rows = []
    for name, score in check.scores.iterrows():
        ahead = check.forecasts.get(str(name))
        row = {
            "Ranking": f"{name} {'model' if ahead else '(rule of thumb)'}",
            f"Caught in 10 % of {check.measure}": percent(score["top_10_share"]),
        }
        if ahead:
            low, high = ahead.interval
            row["Forecast (95 % interval)"] = f"{about(ahead.expected)} ({low:,} to {high:,})"
            row[f"Holds the {check.observed:,}?"] = "yes" if low <= check.observed <= high else "no"
        rows.append(row)
    return pd.DataFrame(rows).fillna("")


def _leading_stubs(ranked: pd.DataFrame) -> int:
    """How many of the list's first pipes are mere fragments, if enough to crowd out the rest."""
    if "length_m" not in ranked or not (ranked["length_m"] >= _STUB_METRES).any():
        return 0
    stubs = int((ranked["length_m"].head(_LIST_HEAD) < _STUB_METRES).sum())
    return stubs if stubs >= _LIST_HEAD / 10 else 0


def forecast_summary(
    records: Records, ahead: Forecast, repair_cost: float = REPAIR_COST
) -> list[str]:
    """The total, its cost, the network's class and the head of the list, in sentences."""
    cost, years = positive("The repair cost", repair_cost, or_zero=True), len(ahead.yearly)
    (low, high), ranked = ahead.interval, ahead.pipes
    each_year = f", or {about(ahead.expected / years)} a year" if years > 1 else ""
    yearly_cost = (
        f", or {money(cost * ahead.expected / years)} a year on average "
        f"({money(cost * low / years)} to {money(cost * high / years)})"
    ) * (years > 1)
    said = [
        f"For {span(*ahead.yearly.index[[0, -1]])}, the {ahead.model} model expects "
        f"{about(ahead.expected)} breaks (95 % interval {low:,} to {high:,}){each_year}, "
        "if no pipe is renewed.",
        f"At {cost:,.10g} a repair, they would cost {money(cost * ahead.expected)} in all "
        f"({money(cost * low)} to {money(cost * high)}){yearly_cost}.",
    ]
    measure = "length" if "share_of_length" in ranked else "pipes"
    if measure == "length":
        past, future = records.breaks_per_100_km, ahead.breaks_per_100_km
        said.append(
            f"The network's class is {network_class(future)}, at {future:.1f} breaks per 100 km a "
            f"year. Over the record, today's pipes were {network_class(past)}, at {past:.1f}. "
            "(Under 20 is good, and 40 or more is poor.)"
        )
    else:
        said.append("Without lengths, the network cannot be classed by its breaks per 100 km.")
    if head := within(ranked[f"share_of_{measure}"], 0.1):
        said.append(
            f"The first 10 % of {measure}, down to rank {head:,} of {len(ranked):,}, would have "
            f"{100 * ranked['share_of_breaks'].iloc[head - 1]:.0f} % of the breaks by the model's "
            "own estimate. A backtest is the fairer guide, and often finds less."
        )
    if stubs := _leading_stubs(ranked):
        said.append(
            f"Of the first {min(_LIST_HEAD, len(ranked))} pipes, {stubs} are under "
            f"{_STUB_METRES} m long, and breaks per metre exaggerate such fragments. The table "
            "here skips them. The saved list has them all: look at each with its neighbours."
        )
    return said


def yearly_table(ahead: Forecast, repair_cost: float) -> pd.DataFrame:
    rows = [
        (
            str(year),
            f"{about(expected)} ({low:,} to {high:,})",
            f"{money(expected * repair_cost)} ({money(low * repair_cost)} to "
            f"{money(high * repair_cost)})",
        )
        for year, expected, low, high in ahead.yearly.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Year", "Breaks (95 % interval)", "Repair cost"])


def coefficient_table(ahead: Forecast) -> pd.DataFrame:
    """The fitted numbers of `ahead.formula`, to read."""
    rows = [
        (
            symbol,
            term,
            f"{value:z.3g}",
            "not identified" if math.isnan(low) else f"{low:z.3g} to {high:z.3g}",
        )
        for symbol, term, value, low, high in ahead.coefficients.itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["Symbol", "For", "Value", "Rough 95 % interval"])


def variance_sentence(ahead: Forecast) -> str:
    total = sum(ahead.variance.values())
    parts = ", ".join(
        f"{name} {about(part) if part else 0}" for name, part in ahead.variance.items()
    )
    return f"The total's variance is {about(total)}, made up of: {parts}."


def ranked_table(ahead: Forecast, rows: int = 10) -> pd.DataFrame:
    """The head of the ranked list, to read. `forecast_sheets` has all of it, to save."""
    ranked = ahead.pipes
    head = (ranked[~(ranked["length_m"] < _STUB_METRES)] if _leading_stubs(ranked) else ranked)[
        :rows
    ]
    headings = {
        "rank": "Rank",
        "id": "Pipe",
        "material": "Material",
        "laid": "Laid",
        "length_m": "Length (m)",
        "past_breaks": "Past breaks",
        "expected_breaks": "Expected breaks",
        "chance_of_a_break": "Chance of any (%)",
        "breaks_per_km_year": "Per km a year",
    }
    shown = head.assign(
        laid=head["laid"].dt.year.astype(str),
        chance_of_a_break=(100 * head["chance_of_a_break"]).round().astype(int),
    ).round({"length_m": 1, "expected_breaks": 2, "breaks_per_km_year": 2})
    return shown.filter(list(headings)).rename(columns=headings)


def forecast_sheets(
    records: Records, ahead: Forecast, repair_cost: float = REPAIR_COST
) -> dict[str, pd.DataFrame]:
    """The ranked list, the yearly forecast, and what is needed to repeat them. For a download."""
    said = [*forecast_summary(records, ahead, repair_cost), *ahead.warnings]
    said += [variance_sentence(ahead), ahead.formula]
    ranked = ahead.pipes.assign(
        laid=ahead.pipes["laid"].dt.date,
        last_break=ahead.pipes["last_break"].dt.date,
        expected_repair_cost=ahead.pipes["expected_breaks"] * repair_cost,
    )
    costs = (ahead.yearly * repair_cost).add_suffix("_cost")
    return {
        "ranked": with_warnings(ranked, records.warnings),
        "years": ahead.yearly.join(costs).reset_index(),
        "summary": pd.DataFrame({"summary": said}),
        "cleaning": records.account(),
        "settings": settings_table(records),
        "coefficients": ahead.coefficients,
    }

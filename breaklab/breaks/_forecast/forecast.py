"""The coming years' breaks: for each pipe, for each year, and in all."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray, count
from breaklab._errors import InputError
from breaklab.breaks._forecast.count_scatter import (
    FEWEST_YEARS,
    count_interval,
    weather_variances,
    yearly_scatter,
)
from breaklab.breaks._forecast.covariates import known
from breaklab.breaks._forecast.formulas import FORMULAS, table_of
from breaklab.breaks._forecast.pipe_laws import Outlook
from breaklab.breaks._forecast.predictors import DEFAULT_MODEL, Predictor, fit_predictor
from breaklab.breaks._forecast.ranking import extents, length_notes, running_share, worst_first
from breaklab.breaks._records.records import Records

_MOST_YEARS = 100
_FEW_BREAKS = 100


def network_class(breaks_per_100_km: float) -> str:
    """`good` under 20 breaks per 100 km per year, `acceptable` under 40, and then `poor`.

    >>> network_class(8), network_class(36), network_class(46), network_class(float("nan"))
    ('good', 'acceptable', 'poor', 'unknown')
    """
    if math.isnan(breaks_per_100_km):
        return "unknown"
    rate = breaks_per_100_km
    return "good" if rate < 20 else "acceptable" if rate < 40 else "poor"


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Breaks expected of the pipes now in service, if none is renewed.

    `interval` holds the total with 95 % probability. It allows for chance, for error in the
    parameters, and for mild and hard years, whose sd as a share of a year's count is
    `yearly_scatter`. `yearly` has `expected`, `low` and `high` by year. `pipes` is the ranked list,
    worst first, and keeps the index of `Records.pipes`. `uses` names the covariates that were there
    to be used. `breaks_per_100_km` is per year, and NaN without lengths.

    `variance` has the four parts of the total's variance: `chance`, `parameters`, `coming winters`
    and `past winters`. `coefficients` has a row for each fitted number in `formula`: its `symbol`,
    the `term` or group that it belongs to, its `value`, and a rough 95 % interval from `low` to
    `high`. That comes from the likelihood's curvature, leaves out the winters, and is NaN for a law
    that is not identified.
    """

    model: str
    uses: tuple[str, ...]
    expected: float
    interval: tuple[int, int]
    yearly: pd.DataFrame
    pipes: pd.DataFrame
    breaks_per_100_km: float
    yearly_scatter: float
    converged: bool
    warnings: tuple[str, ...]
    variance: Mapping[str, float] = field(default_factory=dict)
    coefficients: pd.DataFrame = field(default_factory=lambda: table_of([]))

    @property
    def formula(self) -> str:
        """The model, in words and in the symbols of `coefficients`."""
        return FORMULAS[self.model]

    def __repr__(self) -> str:
        first, last = self.yearly.index[[0, -1]]
        return (
            f"Forecast({self.model}, {first} to {last}: {self.expected:,.0f} breaks, "
            f"95 % interval {self.interval[0]:,} to {self.interval[1]:,})"
        )

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(warning)}</p>" for warning in self.warnings)
        return f"<p>{self!r}</p>{self.pipes.head(10).round(3).to_html(index=False)}{notes}"


def _ranked(records: Records, outlook: Outlook, years: int) -> pd.DataFrame:
    pipes, (extent, measure) = records.pipes, extents(records.pipes)
    last_break = records.breaks.groupby("pipe")["date"].max().reindex(range(len(pipes)))
    table = pipes.filter(["id", "material", "laid", "length", "diameter"]).assign(
        past_breaks=np.bincount(records.breaks["pipe"], minlength=len(pipes)),
        last_break=last_break.to_numpy(),
        expected_breaks=outlook.mean,
        chance_of_a_break=outlook.chance,
    )
    if measure == "length":
        table["breaks_per_km_year"] = 1000 * outlook.mean / extent / years
    order = worst_first(outlook.mean / extent, pipes)
    table = table.iloc[order].rename(columns={"length": "length_m", "diameter": "diameter_mm"})
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table[f"share_of_{measure}"] = running_share(extent[order])
    table["share_of_breaks"] = running_share(outlook.mean[order])
    return table


def doubts_about_records(records: Records, years: int) -> list[str]:
    span, doubts = records.last_year - records.first_year + 1, list(records.warnings)
    if len(records.breaks) < _FEW_BREAKS:
        doubts.append(
            f"The records are too few for a firm forecast (breaks: {len(records.breaks)}, where "
            f"{_FEW_BREAKS} or more are wanted). Take the total and the ranking as a rough guide."
        )
    if span < FEWEST_YEARS:
        doubts.append(
            f"A record of under {FEWEST_YEARS} years cannot show how mild and hard winters differ. "
            "The interval leaves them out, and is too narrow."
        )
    if years > span:
        doubts.append(
            f"The forecast reaches further ahead ({years} years) than the record reaches back "
            f"({span}). Its later years rest on the form of the model more than on the data."
        )
    return doubts


def _totals(
    predictor: Predictor, outlook: Outlook, records: Records, years: int, scatter: float
) -> tuple[dict[str, float], pd.DataFrame]:
    """The parts of the total's variance, and each year's forecast."""
    totals, slopes = zip(*(predictor.total(h) for h in range(1, years + 1)), strict=True)
    means, yearly_slopes = np.diff(totals, prepend=0), np.diff(slopes, axis=0, prepend=0)
    # Doubt about each pipe's own state, which makes its count scatter more than Poisson's.
    excess = (outlook.variance.sum() - totals[-1]) / max(totals[-1], 1e-100) ** 2
    span = records.last_year - records.first_year + 1

    def variance(ahead: FloatArray, slope: FloatArray) -> dict[str, float]:
        coming, past = weather_variances(scatter, span, ahead)
        return {
            "chance": float(ahead.sum() + excess * ahead.sum() ** 2),
            "parameters": float(slope @ predictor.covariance @ slope),
            "coming winters": coming,
            "past winters": past,
        }

    each = [
        count_interval(ahead.sum(), sum(variance(ahead, slope).values()))
        for ahead, slope in zip(np.diag(means), yearly_slopes, strict=True)
    ]
    index = pd.RangeIndex(records.last_year + 1, records.last_year + 1 + years, name="year")
    yearly = pd.DataFrame(each, index=index, columns=["low", "high"])
    yearly.insert(0, "expected", means)
    return variance(means, slopes[-1]), yearly


def horizon(years: int) -> int:
    if count("years", years) > _MOST_YEARS:
        raise InputError(f"years must be {_MOST_YEARS} or fewer; got {years}.")
    return int(years)


def forecast_with(predictor: Predictor, model: str, records: Records, years: int) -> Forecast:
    outlook = predictor.outlook(years)
    scatter = yearly_scatter(records.yearly()["observed"].to_numpy(float))
    variance, yearly = _totals(predictor, outlook, records, years, scatter)
    metres = known(records.pipes, "length")
    measured = metres.notna().to_numpy()
    rate = 1e5 * outlook.mean[measured].sum() / metres.sum() / years if measured.any() else math.nan
    return Forecast(
        model=model,
        uses=predictor.uses,
        expected=float(outlook.mean.sum()),
        interval=count_interval(yearly["expected"].sum(), sum(variance.values())),
        yearly=yearly,
        pipes=_ranked(records, outlook, years),
        breaks_per_100_km=float(rate),
        yearly_scatter=scatter,
        converged=predictor.converged,
        warnings=(
            *predictor.warnings,
            *doubts_about_records(records, years),
            *length_notes(records.pipes),
        ),
        variance=variance,
        coefficients=table_of(predictor.readable),
    )


def forecast(
    records: Records, years: int = 10, *, model: str = DEFAULT_MODEL, by: str | None = None
) -> Forecast:
    """Forecast each pipe from its own history, over the `years` (1 to 100) after the record ends.

    `model` is `pooled` (the law of `fit`, for each group `by` a column if one is named),
    `covariates` (the same with ln length, material and ln diameter), `frailty` (a power-law Poisson
    process with those covariates and a gamma frailty for each pipe; Lawless, 1987) or `vintage`
    (`frailty`, with an effect of the laying year for each material). In the last two, a pipe with n
    breaks between the ages Tb and Ta (years) is expected to have, in the next h years,

        [Λ(Ta + h) - Λ(Ta)] (k + n) / (k + Λ(Ta) - Λ(Tb)),  Λ(t) = exp(b·x) (t/50)^p

    where x holds 1 and its covariates, and k is the frailty's shape. No pipe is renewed.

    >>> from breaklab.tables import sample_town
    >>> ahead = forecast(sample_town("Gatineau"), years=5)
    >>> ahead.interval[0] < ahead.expected < ahead.interval[1], list(ahead.yearly.index)
    (True, [1997, 1998, 1999, 2000, 2001])
    """
    years = horizon(years)
    return forecast_with(fit_predictor(records, model, by), model, records, years)

"""What can be counted in a set of records, with no model."""

import html
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import BoolArray, FloatArray
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._records.records import Records
from breaklab.breaks._records.size_classes import (
    DIAMETER_EDGES,
    LENGTH_EDGES,
    empty_classes,
    size_classes,
    sizes,
)

_FIRST_YEARS = (5, 10, 15)
_SOON = 365  # days
# A year in which more of the breaks than this have no day cannot show gaps of days.
_MOSTLY_DATED = 0.05

Classes = dict[str, BoolArray]


@dataclass(frozen=True, eq=False, repr=False)
class Description:
    """Five tables of counts and rates, and `notes` on what could not be counted, and why.

    - `laid`, by year: `pipes`, `km`.
    - `by_length` and `by_diameter`, by class: `pipes`, `km`, `breaks`, `per_100_pipes_year`,
      `per_100_km_year`.
    - `repeats`, by class of length: `breaks`, how many were `followed` by another on the same pipe
      within 365 days, and that `share`.
    - `early`, by `years` (5, 10, 15) and class of length: the `pipes` watched for that long from
      their laying, their `km`, their `breaks` in those years, and `per_km`.

    Each list of classes ends with "all", after "unknown" if only some pipes lack the size. Columns
    in km count the pipes of known length alone. A figure with nothing under it is NaN.
    """

    laid: pd.DataFrame
    by_length: pd.DataFrame
    by_diameter: pd.DataFrame
    repeats: pd.DataFrame
    early: pd.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        pipes, breaks = self.by_length[["pipes", "breaks"]].iloc[-1]
        return f"Description({pipes:,} pipes, {breaks:,} breaks)"

    def _repr_html_(self) -> str:
        tables = (self.by_length, self.by_diameter, self.repeats, self.early)
        shown = "".join(table.round(3).to_html(na_rep="") for table in tables)
        return f"<p>{self!r}</p>{shown}" + "".join(f"<p>{html.escape(n)}</p>" for n in self.notes)


def _classes(records: Records, size: str, edges: ArrayLike, notes: list[str]) -> Classes:
    classes, unknown = size_classes(records, size, edges), np.isnan(sizes(records, size))
    notes += empty_classes(classes)
    in_km = " or rates per km" * (size == "length")
    if not classes:
        notes.append(f"The pipes have no {size}s, so there are no classes of {size}{in_km}.")
    elif unknown.any():
        classes["unknown"] = unknown
        notes.append(
            f"The {size} is unknown for {unknown.sum():,} of the pipes."
            + " They and their breaks are left out of every figure in km." * (size == "length")
        )
    return classes | {"all": np.ones(unknown.size, dtype=bool)}


def _totals(classes: Classes, **per_pipe: np.ndarray) -> pd.DataFrame:
    sums = {
        name: [np.nansum(values[inside]) for inside in classes.values()]
        for name, values in per_pipe.items()
    }
    return pd.DataFrame(sums, index=pd.Index(list(classes), name="class"))


def _known_km(table: pd.DataFrame) -> pd.Series:
    """No length among some pipes is unknown, and not zero."""
    return table["km"].mask((table["km"] == 0) & (table["pipes"] > 0))


def _ratio(count: pd.Series, base: pd.Series) -> pd.Series:
    return count / base.where(base > 0)


def _laid(records: Records, km: FloatArray) -> pd.DataFrame:
    year = records.pipes["laid"].dt.year.to_numpy()
    first = year.min(initial=records.last_year)
    years = pd.RangeIndex(first, year.max(initial=records.last_year) + 1, name="year")
    pipes, length = (np.bincount(year - first, w, len(years)) for w in (None, np.nan_to_num(km)))
    return pd.DataFrame({"pipes": pipes, "km": length}, index=years).assign(km=_known_km)


def _rates(seen: Histories, km: FloatArray, classes: Classes) -> pd.DataFrame:
    years = seen.end_age - seen.start_age
    table = _totals(classes, pipes=np.ones(km.size, dtype=int), km=km, breaks=seen.breaks)
    base = _totals(classes, years=years, km_years=km * years, breaks=seen.breaks * ~np.isnan(km))
    return table.assign(
        km=_known_km,
        per_100_pipes_year=100 * _ratio(table["breaks"], base["years"]),
        per_100_km_year=100 * _ratio(base["breaks"], base["km_years"]),
    )


def _can_be_followed(log: pd.DataFrame, last_year: int, notes: list[str]) -> BoolArray:
    """The breaks whose next 365 days are on record, and dated to the day."""
    year = log["date"].dt.year
    vague = log["year_only"] if "year_only" in log else pd.Series(False, index=log.index)
    share = vague.groupby(year).mean()
    undated = share.index[share > _MOSTLY_DATED].to_numpy()
    lost = year.isin([*undated, *(undated - 1)])
    usable = ~lost & (year < last_year)
    if not usable.any():
        why = "the breaks are dated by year alone" if lost.any() else "no break has a year after it"
        notes.append(f"The chance of another break within {_SOON} days is not known: {why}.")
    elif vague.any():
        notes.append(
            f"Only the year is known for {vague.sum():,} of the breaks. The chance of another "
            f"within {_SOON} days rests on the {usable.sum():,} breaks in years when nearly all "
            "had full dates, as did the next year's. Any bare year among them counts as mid-year."
        )
    return np.asarray(usable, dtype=bool)


def _repeats(records: Records, classes: Classes, notes: list[str]) -> pd.DataFrame:
    log = records.breaks.sort_values(["pipe", "date"], ignore_index=True)
    pipe, day = log["pipe"].to_numpy(int), log["date"].to_numpy("datetime64[D]").astype(int)
    followed = np.zeros(len(log), dtype=bool)
    followed[:-1] = (np.diff(pipe) == 0) & (np.diff(day) <= _SOON)
    usable, pipes = _can_be_followed(log, records.last_year, notes), len(records.pipes)
    table = _totals(
        classes,
        breaks=np.bincount(pipe[usable], minlength=pipes),
        followed=np.bincount(pipe[usable & followed], minlength=pipes),
    )
    return table.assign(share=_ratio(table["followed"], table["breaks"]))


def _early(
    records: Records, seen: Histories, km: FloatArray, classes: Classes, notes: list[str]
) -> pd.DataFrame:
    pipe, age = records.breaks["pipe"].to_numpy(int), records.breaks["age"].to_numpy(float)
    tables = {}
    for years in _FIRST_YEARS:
        watched = (seen.start_age == 0) & (seen.end_age >= years)
        breaks = np.bincount(pipe[age <= years], minlength=km.size)
        table = _totals(
            {label: inside & watched for label, inside in classes.items()},
            pipes=np.ones(km.size, dtype=int),
            km=km,
            breaks=breaks,
            measured=breaks * ~np.isnan(km),
        )
        per_km = _ratio(table.pop("measured"), table["km"])
        tables[years] = table.assign(km=_known_km, per_km=per_km)
    if unseen := [years for years, table in tables.items() if not table["pipes"].any()]:
        notes.append(
            f"No pipe was laid during the record and then watched for {unseen[0]} years, so there "
            f"is no count of breaks in a pipe's first {unseen[0]} years or more."
        )
    return pd.concat(tables, names=["years"])


def describe_records(
    records: Records,
    *,
    length_edges: ArrayLike = LENGTH_EDGES,
    diameter_edges: ArrayLike = DIAMETER_EDGES,
) -> Description:
    """The descriptive measures of the INRS thesis, for any records.

        rate = breaks / Σ (length × years watched), or per pipe, breaks / Σ years watched
        share followed = breaks with another on their pipe within 365 days / breaks

    The share leaves out the breaks of the record's last year, whose next 365 days were not all
    seen, and any year in which, or in the next, over 5 % of breaks are dated by year alone. The
    edges between classes are in m and mm, and a pipe on an edge goes in the class above.

    >>> from breaklab.tables import sample_town
    >>> found = describe_records(sample_town("Chicoutimi"))
    >>> round(float(found.repeats.loc["all", "share"]), 3)
    0.135
    >>> found.notes
    ('The pipes have no diameters, so there are no classes of diameter.',)
    """
    notes: list[str] = []
    lengths = _classes(records, "length", length_edges, notes)
    diameters = _classes(records, "diameter", diameter_edges, notes)
    seen, km = records.histories, sizes(records, "length") / 1000
    return Description(
        laid=_laid(records, km),
        by_length=_rates(seen, km, lengths),
        by_diameter=_rates(seen, km, diameters),
        repeats=_repeats(records, lengths, notes),
        early=_early(records, seen, km, lengths, notes),
        notes=(*records.warnings, *notes),
    )

"""Telling an inventory from a log of breaks, which lacks every pipe that never broke."""

import datetime
import re
from collections.abc import Mapping

import pandas as pd

from breaklab._errors import InputError
from breaklab.tables._reading import column_names as names
from breaklab.tables._reading.column_names import header_words
from breaklab.tables._reading.column_ranks import holds_dates
from breaklab.tables._reading.ids import join_keys
from breaklab.tables._reading.table import Table

_NEARLY_ALL = 0.9
_BROKE = rf"{names.BREAK}|repair|repar"
_BREAK_DATE = rf"(({_BROKE}|{names.DATE})\w*|water|main|pipe|of|on|d[eu]?|la| )+"
# An inventory may sum up each pipe's breaks.
_SUMMARY = r"last|latest|first|recent|derni|premi"


def _dates(table: Table, name: str) -> pd.Series:
    try:
        return table.dates(name, day_first=True).dates
    except InputError:
        return pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]")


def _varied(dates: pd.Series) -> bool:
    """One date on most rows stands for 'never'."""
    return bool(dates.value_counts().max() <= max(1, len(dates) / 2))


def _dates_a_break(label: str, dates: pd.Series) -> bool:
    """By its name. A date in the future is a forecast."""
    return bool(
        re.fullmatch(_BREAK_DATE, label)
        and re.search(_BROKE, label)
        and _varied(dates)
        and (dates.dt.year <= datetime.date.today().year).sum() >= _NEARLY_ALL * dates.count()
    )


def _one_holds_the_other(first: pd.Series | pd.Index, second: pd.Series | pd.Index) -> bool:
    """Either file may have been cut to fewer years or rows."""
    pairs = (first, second), (second, first)
    return any(len(part) and part.isin(whole).mean() >= _NEARLY_ALL for part, whole in pairs)


def _break_column(pipes: Table, breaks: Table, columns: Mapping[str, str | None]) -> str | None:
    """The column of the pipe table, if any, that gives nearly every pipe a break."""
    pipe_id, reference, broke = (columns[r] for r in ("pipe_id", "break_pipe_id", "break_date"))
    for name, column in pipes.cells.items():
        name, label = str(name), header_words(str(name))
        namesake = broke is not None and label == header_words(broke)
        summary = re.search(_SUMMARY, label) or name == columns["laid"]
        if name == pipe_id or (summary and not namesake):
            continue
        if not holds_dates(label, column):
            continue
        dates = _dates(pipes, name)
        # One table may hold both: a row for each break, and an undated row for each other pipe.
        dated = dates.notna()
        if pipe_id and not dated.all():
            dated = dated.groupby(pipes.cells[pipe_id]).any()
        if dated.mean() < _NEARLY_ALL:
            continue
        if _dates_a_break(label, dates):
            return name
        if broke is None or not (namesake or (pipe_id and reference)):
            continue
        logged = _dates(breaks, broke)
        if not (namesake or _one_holds_the_other(dates.dropna(), logged.dropna())):
            continue  # quicker than pairing each date with its id
        if pipe_id and reference:
            keys, references = join_keys(pipes.cells[pipe_id], breaks.cells[reference])
        elif set(pipes.cells) == set(breaks.cells) and name != columns["laid"]:
            keys, references = (pd.Series("", index=t.cells.index) for t in (pipes, breaks))
        else:
            continue
        own = pd.MultiIndex.from_arrays([keys, dates]).dropna()
        log = pd.MultiIndex.from_arrays([references, logged]).dropna()
        if _one_holds_the_other(own, log) and (_varied(dates) or own.isin(log).all()):
            return name
    return None


def refuse_a_log(pipes: Table, breaks: Table, columns: Mapping[str, str | None]) -> None:
    if name := _break_column(pipes, breaks, columns):
        raise InputError(
            f"{pipes.name} is a log of breaks, not an inventory of pipes: nearly every row has "
            f"the date of a break, in {name!r}. Breaks alone give no rate and no forecast, because "
            "the pipes that never broke are missing. Ask the GIS office for every main in service, "
            "with its id and laying date, and give that as the pipe file, which comes first. If "
            f"{pipes.name} does list every pipe, say so (in a command, --trust-inventory)."
        )

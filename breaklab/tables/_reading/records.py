"""From a pipe file and a break file to cleaned records."""

import dataclasses
import os
from collections.abc import Mapping

import pandas as pd

from breaklab._errors import InputError
from breaklab.breaks import Records
from breaklab.breaks._records.cleaning import clean
from breaklab.breaks._records.records import name_rows
from breaklab.tables._reading.column_choice import ROLES, Choice, choose_columns
from breaklab.tables._reading.column_names import BREAK, MAIN
from breaklab.tables._reading.column_ranks import (
    ABANDONED,
    CANCELLED,
    FIRST_FILING_YEAR,
    NOT_A_MAIN,
    says,
)
from breaklab.tables._reading.dates import Dates
from breaklab.tables._reading.ids import join_keys
from breaklab.tables._reading.log_or_inventory import refuse_a_log
from breaklab.tables._reading.materials import labels, read_materials
from breaklab.tables._reading.measures import known_unit
from breaklab.tables._reading.table import Table, read_table
from breaklab.tables._reading.units import read_measures

Source = str | os.PathLike[str] | Table

_OF_BREAKS = rf"{BREAK}|repair"
_OF_PIPES = rf"pipe|{MAIN}|asset|conduite|troncon|invent\w*$|instal|laid|\bpose"
SHEET_HINTS = {"pipes": rf"^(?!.*({_OF_BREAKS})).*({_OF_PIPES})", "breaks": _OF_BREAKS}


def open_table(source: Source, kind: str) -> Table:
    return source if isinstance(source, Table) else read_table(source, sheet_hint=SHEET_HINTS[kind])


def _dates(table: Table, name: str, day_first: bool | None, notes: list[str]) -> Dates:
    where, column, parsed = table.where(name), table.cells[name], table.dates(name, day_first)
    bad = column.index[parsed.unreadable]
    if len(bad) > parsed.dates.count():
        raise InputError(
            f"{where}: most values are not dates, such as {name_rows(bad, column)}. Choose another "
            "column, or write them like 2017-12-01."
        )
    if parsed.dates.count() == 0:
        raise InputError(" ".join([f"{where}: it holds no dates.", *table.warnings]))
    if len(bad):
        notes.append(f"{where}: not a date in {name_rows(bad, column)}. These rows are dropped.")
    notes += parsed.notes
    return parsed


def _one_recent_day(laid: Dates, where: str) -> list[str]:
    days = laid.dates[~laid.year_only].value_counts()
    if days.empty or days.iloc[0] < max(3, 0.9 * laid.dates.count()):
        return []
    day = pd.Timestamp(days.index[0])
    if day.year < FIRST_FILING_YEAR:
        return []
    return [
        f"{where}: {days.iloc[0]:,} of {laid.dates.count():,} pipes have one date, {day:%Y-%m-%d}. "
        "That looks like the day on which they were filed, not laid, and would make every age "
        "wrong. Choose another column for the laying date."
    ]


def _marked(table: Table, name: str, pattern: str, notes: list[str]) -> pd.Series:
    """Rows whose words say to leave them out. Where the rest are of several kinds, list them."""
    column = table.cells[name]
    marked = says(column, pattern)
    kept = labels(column[~marked]).value_counts()
    if len(kept) > 1:
        listed = ", ".join(f"{value!r} ({rows:,})" for value, rows in kept.head(8).items())
        notes.append(
            f"{table.where(name)}: rows are kept that say {listed}"
            f"{' and more' * (len(kept) > 8)}. Remove from the file any that should not count."
        )
    return marked


def settled_columns(
    pipes: Table, breaks: Table, choice: Choice, trust_inventory: bool
) -> dict[str, str]:
    """The columns to read. Raises what must be put right, or answered, first."""
    if not trust_inventory:
        refuse_a_log(pipes, breaks, choice.columns)
    if needed := [text for role, text in choice.questions.items() if ROLES[role].required]:
        raise InputError(" ".join([*needed, *_file_warnings(pipes, breaks)]))
    return {role: name for role, name in choice.columns.items() if name}


def _file_warnings(pipes: Table, breaks: Table) -> list[str]:
    return list(dict.fromkeys([*pipes.warnings, *breaks.warnings]))


def read_records(
    pipes: Source,
    breaks: Source,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    columns: Mapping[str, str | None] | None = None,
    day_first: bool | None = None,
    length_unit: str | None = None,
    diameter_unit: str | None = None,
    merge_materials: bool = True,
    trust_inventory: bool = False,
) -> Records:
    """Read, join and clean a pipe file and a break file (CSV, TSV or xlsx).

    Columns and years are found where they are not given; the result says what was
    chosen. `columns` maps a role (`pipe_id`, `laid`, `material`, `length`, `diameter`,
    `pipe_status`, `break_pipe_id`, `break_date`, `break_type`, `break_status`) to a column's name,
    or to None for no column. `day_first` settles dates such as 01/02/2017. Units are `m`, `ft`,
    `mm`, `in` and the like. `merge_materials` makes one material of `CI` and `Cast iron`.
    `trust_inventory` reads a pipe file even if it looks like a log of breaks.

    What the files leave in doubt raises `InputError`. Read the result's `warnings` and `notes`.
    """
    pipe_table, break_table = open_table(pipes, "pipes"), open_table(breaks, "breaks")
    choice = choose_columns(pipe_table, break_table, columns or {})
    chosen = settled_columns(pipe_table, break_table, choice, trust_inventory)
    units = {"length": known_unit(length_unit), "diameter": known_unit(diameter_unit)}
    warnings = _file_warnings(pipe_table, break_table)
    notes = [*pipe_table.notes, *break_table.notes, *choice.guesses.values()]
    notes += [f"{question} Until then it is not used." for question in choice.questions.values()]

    pipe_ids, break_ids = (
        pipe_table.cells[chosen["pipe_id"]],
        break_table.cells[chosen["break_pipe_id"]],
    )
    pipe_keys, break_keys = join_keys(pipe_ids, break_ids)
    laid = _dates(pipe_table, chosen["laid"], day_first, notes)
    typed_pipes = pd.DataFrame(
        {"id": pipe_ids, "key": pipe_keys, "laid": laid.dates, "unreadable": laid.unreadable}
    )
    warnings += _one_recent_day(laid, pipe_table.where(chosen["laid"]))
    if name := chosen.get("material"):
        column, where = pipe_table.cells[name], pipe_table.where(name)
        typed_pipes["material"] = read_materials(column, where, merge_materials, notes)
    measures = read_measures(pipe_table, break_table, chosen, units, notes, warnings)
    typed_pipes = typed_pipes.assign(**measures)

    broke = _dates(break_table, chosen["break_date"], day_first, notes)
    typed_breaks = pd.DataFrame(
        {
            "id": break_ids,
            "key": break_keys,
            "date": broke.dates,
            "year_only": broke.year_only,
            "unreadable": broke.unreadable,
        }
    )
    for role, table, typed, mark, pattern in (
        ("pipe_status", pipe_table, typed_pipes, "abandoned", ABANDONED),
        ("break_type", break_table, typed_breaks, "not_main", NOT_A_MAIN),
        ("break_status", break_table, typed_breaks, "cancelled", CANCELLED),
    ):
        typed[mark] = role in chosen and _marked(table, chosen[role], pattern, notes)
    records = clean(typed_pipes, typed_breaks, first_year, last_year, notes, chosen)
    sources = pipe_table.name, break_table.name
    return dataclasses.replace(records, sources=sources, warnings=(*warnings, *records.warnings))


def dropped_rows(records: Records, pipes: Table, breaks: Table) -> pd.DataFrame:
    """Each dropped row with its file, row number and reason, then its cells as they were read."""
    parts = []
    for kind, table in (("pipes", pipes), ("breaks", breaks)):
        dropped = records.dropped[records.dropped["table"] == kind].set_index("row")
        cells = table.cells.loc[dropped.index].add_prefix(f"{kind}: ")
        front = pd.DataFrame(
            {"file": table.name, "row": dropped.index, "reason": dropped["reason"]}
        )
        parts.append(pd.concat([front, cells], axis=1))
    return pd.concat(parts, ignore_index=True)

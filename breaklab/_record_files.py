"""What `fit`, `backtest` and `forecast` share: reading two files, printing, and saving."""

import argparse
import dataclasses
import json
import math
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from breaklab import InputError
from breaklab.breaks import Records
from breaklab.tables import read_records
from breaklab.tables._columns import ROLES, column_named
from breaklab.tables._files import Table
from breaklab.tables._materials import labels
from breaklab.tables._records import dropped_rows, open_table
from breaklab.tables._write import file_bytes

# The names that --json uses, and that any terminal can show.
_PLAIN_SYMBOLS = str.maketrans({"λ": "lambda", "₁": "1", "₂": "2"})


def open_tables(options: argparse.Namespace) -> tuple[Table, Table]:
    """The pipe and break files, once the names of all the outputs are known to be sound."""
    tables = [path for path in (options.out, options.dropped) if path]
    for path in tables:
        file_bytes(path.name, pd.DataFrame())  # refuses a wrong ending before any work is done
    report = getattr(options, "report", None)
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: the name of the report must end in .html.")
    outputs, inputs = tables + [report] * bool(report), (options.pipes, options.breaks)
    for position, path in enumerate(outputs):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input file, and will not be replaced.")
        if path.resolve() in (other.resolve() for other in outputs[:position]):
            raise InputError(f"{path} is named for two outputs. Give each its own file.")
    return open_table(options.pipes, "pipes"), open_table(options.breaks, "breaks")


def read(options: argparse.Namespace, pipes: Table, breaks: Table) -> Records:
    return read_records(
        pipes,
        breaks,
        first_year=options.first_year,
        last_year=options.last_year,
        columns={r: getattr(options, r) for r in ROLES if getattr(options, r) is not None},
        day_first=options.day_first,
        length_unit=options.length_unit,
        diameter_unit=options.diameter_unit,
        merge_materials=not options.keep_materials_apart,
        trust_inventory=options.trust_inventory,
    )


def with_column(records: Records, pipes: Table, by: str) -> tuple[Records, str]:
    """The records with any column of the pipe file to group by, and its name in them."""
    if by in ("material", "diameter") and by in records.pipes:
        return records, by
    name, column = f"column {by!r}", column_named(pipes, by)
    is_material = column == records.columns.get("material")
    values = records.pipes["material"] if is_material else labels(pipes.cells[column])
    return dataclasses.replace(records, pipes=records.pipes.assign(**{name: values})), name


def save(path: Path, content: bytes | Mapping[str, pd.DataFrame]) -> None:
    try:
        path.write_bytes(content if isinstance(content, bytes) else file_bytes(path.name, content))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def save_dropped(
    options: argparse.Namespace, records: Records, pipes: Table, breaks: Table
) -> None:
    if options.dropped:
        save(options.dropped, {"dropped": dropped_rows(records, pipes, breaks)})


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def print_json(records: Records, results: Mapping[str, object]) -> None:
    reasons = records.dropped["reason"].value_counts(sort=False)
    document = {
        "pipes": len(records.pipes),
        "breaks": len(records.breaks),
        "from": records.first_year,
        "to": records.last_year,
        "columns": dict(records.columns),
        "dropped": {reason: int(rows) for reason, rows in reasons.items() if rows},
        "warnings": records.warnings,
        **results,
        "notes": records.notes,
    }
    print(json.dumps(document, indent=2, allow_nan=False))


def _printable(text: str) -> str:
    """A cell may hold line ends or terminal control codes."""
    return "".join(c if c.isprintable() else " " for c in text)


def _aligned(table: pd.DataFrame) -> str:
    columns = []
    for name, values in table.items():
        counts = pd.api.types.is_integer_dtype(values)
        texts = [str(name).translate(_PLAIN_SYMBOLS)]
        texts += [
            f"{v:,}" if counts else _printable(str(v)).replace("∞", "inf")
            for v in values.astype(object).mask(values.isna(), "")
        ]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if counts else text.ljust(width) for text in texts])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def print_text(records: Records, results: Iterable[str | pd.DataFrame]) -> None:
    """The columns that were read and the rows that were kept, warnings, results and notes."""
    columns = [(ROLES[r].table, ROLES[r].label, name) for r, name in records.columns.items()]
    parts = [
        pd.DataFrame(columns, columns=["File", "Read as", "Column"]),
        records.account().set_axis(["File", "Rows", "Count"], axis=1),
        *(f"Warning: {warning}" for warning in records.warnings),
        *(part for part in results if not (isinstance(part, str) and part in records.warnings)),
        *records.notes,
    ]
    print(
        "\n\n".join(
            textwrap.fill(_printable(part).translate(_PLAIN_SYMBOLS), 100, break_on_hyphens=False)
            if isinstance(part, str)
            else _aligned(part)
            for part in parts
        )
    )

"""Saving tables so that a spreadsheet shows text as text, and never runs it."""

import datetime
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd

from breaklab._errors import InputError

# Excel has no day before 1900, and counts a 29 February in that year.
_FIRST_SOUND_DAY = "1900-03-01"


def _defused(value: object) -> object:
    """CSV has no types, so a leading apostrophe is the only way to mark text."""
    if not isinstance(value, str) or re.fullmatch(r"[-+]?\d+([.,]\d+)?", value):
        return value
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def _csv(table: pd.DataFrame) -> bytes:
    safe = table.apply(lambda c: c if c.dtype.kind in "biuf" else c.astype(object).map(_defused))
    text: str = safe.rename(columns=_defused).to_csv(index=False)
    return text.encode("utf-8-sig")  # without the mark, Excel garbles accents


def _early_as_text(value: Any) -> Any:
    if isinstance(value, datetime.date) and value.isoformat() < _FIRST_SOUND_DAY:
        return value.isoformat().removesuffix("T00:00:00")
    return value


def _xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    # Not openpyxl: it writes through scratch files, and what was uploaded must never
    # reach the disk.
    import xlsxwriter

    buffer = io.BytesIO()
    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "yyyy-mm-dd",
    }
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, (name, values) in enumerate(table.items()):
                sheet.write_string(0, column, str(name), bold)
                for row, value in enumerate(map(_early_as_text, values.tolist()), start=1):
                    if isinstance(value, str):  # write() would still run "{=...}"
                        sheet.write_string(row, column, value)
                    elif value not in (math.inf, -math.inf) and not pd.isna(value):
                        sheet.write(row, column, value)
            sheet.autofit(400)
    return buffer.getvalue()


def with_warnings(table: pd.DataFrame, warnings: Sequence[str]) -> pd.DataFrame:
    """CSV holds one table, so any warnings go with it: in a last column, on the first row."""
    if not warnings or table.empty:
        return table
    column = pd.Series(None, index=table.index, dtype=object)
    column.iloc[0] = " ".join(warnings)
    return table.assign(warnings=column)


def file_bytes(name: str, tables: pd.DataFrame | Mapping[str, pd.DataFrame]) -> bytes:
    """A file of the kind that `name` ends in. Of several tables, CSV holds the first."""
    sheets = {"table": tables} if isinstance(tables, pd.DataFrame) else tables
    match PurePath(name).suffix.lower():
        case ".csv":
            return _csv(next(iter(sheets.values())))
        case ".xlsx":
            return _xlsx(sheets)
    raise InputError(f"{name}: the name of a saved table must end in .csv or .xlsx.")

"""A user's file, as a table of text with the file's own row numbers."""

import csv
import datetime
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from breaklab._errors import InputError
from breaklab._limits import MAX_BYTES
from breaklab._reading import decodings, explained
from breaklab.tables._dates import looks_like_date
from breaklab.tables._text import words

MAX_ROWS = 1_000_000
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_CELLS = 30_000_000

_Row = tuple[int, list[str]]
_HEADER_WITHIN = 30  # rows


@dataclass(frozen=True, eq=False)
class Table:
    """`cells` holds trimmed text, indexed by the row in the file, counted from 1."""

    name: str
    cells: pd.DataFrame
    notes: tuple[str, ...] = ()


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_BYTES // 2**20} MB. Remove the columns that "
            "are not needed, and save it again."
        )


def _load(path: Path) -> bytes:
    with explained(path):
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)


def _decode(name: str, content: bytes, notes: list[str]) -> str:
    for encoding, text in decodings(content):
        if not re.search("[\0-\x08]", text):
            if encoding == "cp1252":
                notes.append(
                    f"{name} is not UTF-8, so it was read as Windows-1252. If its accents look "
                    "wrong, save it as CSV (UTF-8)."
                )
            return text
    raise InputError(
        f"{name} is not an xlsx workbook, nor text in UTF-8, UTF-16 or Windows-1252. Save it as "
        "CSV (UTF-8) or xlsx."
    )


def _delimiter(text: str) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def regularity(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
        widths = Counter(len(row) for row in islice(reader, 200) if len(row) > 1)
        return max(((rows, width) for width, rows in widths.items()), default=(0, 0))

    return max("\t;,|", key=regularity)


def _text_rows(name: str, content: bytes, notes: list[str]) -> Iterator[_Row]:
    text = _decode(name, content, notes)
    if text.lstrip().startswith(("{", "[{", "<?xml", "<!DOCTYPE", "<html", "%PDF")):
        raise InputError(f"{name} is not a table of rows and columns. Export it as CSV or xlsx.")
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=_delimiter(text), skipinitialspace=True)
    number, lines_before = 0, 0
    try:
        for number, row in enumerate(reader, start=1):
            # A quote that is never closed swallows the rows after it without complaint.
            own_lines, lines_before = lines[lines_before : reader.line_num], reader.line_num
            if len(own_lines) > 1 and not _quotes_close("".join(own_lines), row):
                raise InputError(f"{name}, row {number}: a quotation mark is never closed.")
            yield number, row
    except csv.Error:
        raise InputError(
            f"{name}, row {number + 1}: a cell never ends. A quotation mark is probably not closed."
        ) from None


def _quotes_close(source: str, row: list[str]) -> bool:
    """Whether each cell of several lines stands in its source between a pair of quotes."""
    multiline = (cell.replace('"', '""') for cell in row if "\n" in cell or "\r" in cell)
    return all(f'"{cell}"' in source for cell in multiline)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _sheet_rows(name: str, content: bytes, hint: str, notes: list[str]) -> Iterator[_Row]:
    import openpyxl  # slow to import, and most files are CSV

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to {unpacked / 2**20:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES // 2**20} MB. Save the one sheet that is needed as CSV."
            )
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        lengths = {}
        for sheet in sheets:
            sheet.reset_dimensions()  # exporters state them wrongly
            top = islice(sheet.iter_rows(values_only=True), _HEADER_WITHIN)
            lengths[sheet.title] = sum(sum(v is not None for v in row) > 1 for row in top)
        tables = [sheet for sheet in sheets if lengths[sheet.title] > 1] or sheets
        named = [sheet for sheet in tables if hint and re.search(hint, words(sheet.title))]
        chosen = max(named or tables, key=lambda sheet: lengths[sheet.title])
        if len(tables) > 1:
            notes.append(f"{name} has several sheets; {chosen.title!r} was read.")
        for number, row in enumerate(chosen.iter_rows(values_only=True), start=1):
            yield number, [_cell_text(value) for value in row]
    except InputError:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged workbook
        raise InputError(
            f"{name} cannot be opened as an xlsx workbook: it is damaged, or another kind of "
            "archive. Save it again as xlsx or CSV."
        ) from None


def _filled(name: str, rows: Iterable[_Row]) -> Iterator[_Row]:
    cells = 0
    for number, row in rows:
        cells += len(row)
        if number > MAX_ROWS + _HEADER_WITHIN or cells > MAX_CELLS:
            raise _too_many_rows(name)
        trimmed = [cell.strip() for cell in row]
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        if trimmed:
            yield number, trimmed


def _too_many_rows(name: str) -> InputError:
    return InputError(
        f"{name} is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it by "
        "district, or remove the columns that are not needed."
    )


def _header_position(name: str, top: list[_Row]) -> int:
    """The header is the row with most words. Titles above it are shorter; data below has values."""
    labels = [sum(_is_label(cell) for cell in row) for _, row in top]
    values = [sum(map(bool, row)) - n for (_, row), n in zip(top, labels, strict=True)]
    position = labels.index(max(labels))
    if labels[position] < 2 and max(len(row) for _, row in top) < 2:
        raise InputError(
            f"{name} has only one column. Columns must be separated by commas, semicolons or tabs."
        )
    if labels[position] < 2 or any(looks_like_date(cell, years=False) for cell in top[position][1]):
        raise InputError(
            f"{name}, row {top[0][0]}: there is no header. Put the columns' names in the first row."
        )
    if position + 1 < len(top) and (labels[position + 1], values[position + 1]) == (max(labels), 0):
        return position + 1 if re.search(r"\d", "".join(top[position][1])) else position
    return position


def _is_label(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]", cell)) and not looks_like_date(cell, years=False)


def _column_names(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, start=1):
        name = " ".join(cell.split()) or f"column {position}"
        names[f"{name} (column {position})" if name in names else name] = None
    return list(names)


def read_table(
    source: str | os.PathLike[str] | bytes, name: str | None = None, *, sheet_hint: str = ""
) -> Table:
    """Read CSV, TSV or xlsx from a path, or from bytes with a `name` to use in messages."""
    if isinstance(source, bytes):
        name, content = name or "The file", source
    else:
        name, content = name or Path(source).name, _load(Path(source))
    check_size(name, len(content))
    notes: list[str] = []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        rows = _filled(name, _sheet_rows(name, content, sheet_hint, notes))
    elif max(content.count(b"\n"), content.count(b"\r")) > MAX_ROWS + _HEADER_WITHIN:
        raise _too_many_rows(name)
    else:
        rows = _filled(name, _text_rows(name, content, notes))

    top = list(islice(rows, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{name} is empty.")
    position = _header_position(name, top)
    columns = _column_names(top[position][1])
    numbers, body = [], []
    for number, row in chain(top[position + 1 :], rows):
        if len(row) > len(columns):
            raise InputError(
                f"{name}, row {number}: it has {len(row)} cells but the header has {len(columns)}. "
                "A column has no name, or a value holds the separator and needs quotation marks."
            )
        numbers.append(number)
        body.append(row + [""] * (len(columns) - len(row)))
        if len(body) > MAX_ROWS or len(body) * len(columns) > MAX_CELLS:
            raise _too_many_rows(name)
    if not body:
        raise InputError(f"{name} has a header but no rows under it.")
    index = pd.Index(numbers, name="row")
    return Table(name, pd.DataFrame(body, index=index, columns=columns, dtype=object), tuple(notes))

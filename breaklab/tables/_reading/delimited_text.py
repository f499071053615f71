"""Delimited text in any usual encoding, as rows of cells."""

import csv
import io
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from breaklab._errors import InputError
from breaklab._user_files import MAX_BYTES, decodings

_CSV_IN_USE = threading.Lock()
_PADDING = r'(?<!\0)\0++(?=[\t;,|"\r\n])'  # what fixed-width tables leave at the end of a cell


def _decode(name: str, content: bytes, notes: list[str]) -> str:
    for encoding, padded in decodings(content):
        text = re.sub(_PADDING, "", padded) if "\0" in padded else padded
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


@contextmanager
def long_cells() -> Iterator[None]:
    """A geometry can be longer than csv allows a cell to be. Its limit is the whole process's."""
    with _CSV_IN_USE:
        usual = csv.field_size_limit(MAX_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(usual)


def _delimiter(lines: list[str]) -> str:
    """The one that cuts the most rows into the same number of cells."""

    def regularity(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(lines[:1000], delimiter=delimiter)
        widths = Counter(len(row) for row in islice(reader, 200) if len(row) > 1)
        return max(((rows, width) for width, rows in widths.items()), default=(0, 0))

    return max("\t;,|", key=regularity)


def text_rows(name: str, content: bytes, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    text = _decode(name, content, notes)
    if text.lstrip().startswith(("{", "[{", "<?xml", "<!DOCTYPE", "<html", "%PDF")):
        raise InputError(f"{name} is not a table of rows and columns. Export it as CSV or xlsx.")
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=_delimiter(lines), skipinitialspace=True)
    lines_before = 0
    for number, row in enumerate(reader, start=1):
        # A quote that is never closed swallows the rows after it without complaint.
        own_lines, lines_before = lines[lines_before : reader.line_num], reader.line_num
        if len(own_lines) > 1 and not _quotes_close("".join(own_lines), row):
            raise InputError(f"{name}, row {number}: a quotation mark is never closed.")
        yield number, row


def _quotes_close(source: str, row: list[str]) -> bool:
    """Whether each cell of several lines stands in its source between a pair of quotes."""
    multiline = (cell.replace('"', '""') for cell in row if "\n" in cell or "\r" in cell)
    return all(f'"{cell}"' in source for cell in multiline)

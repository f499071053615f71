"""One sheet of an xlsx workbook, as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from breaklab.tables._reading.column_names import DATE, LAID
from breaklab.tables._reading.text import words

HEADER_WITHIN = 30  # rows

# A Strict workbook is an ordinary one under other namespaces, which openpyxl does not know.
_STRICT = b"http://purl.oclc.org/ooxml/"
_ORDINARY = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}
_FORMULA = re.compile(rb"[<:]f[ >/]")


def _as_ordinary(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        links = (name for name in archive.namelist() if name.endswith(".rels"))
        if not any(_STRICT in archive.read(name) for name in links):
            return content
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as ordinary:
            for name in archive.namelist():
                part = archive.read(name)
                for old, new in _ORDINARY.items():
                    part = part.replace(_STRICT + old, b"http://schemas.openxmlformats.org/" + new)
                ordinary.writestr(name, part)
    return copy.getvalue()


def _has_formulas(content: bytes) -> bool:
    """A quick look, which spares most workbooks a second reading."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in (name for name in archive.namelist() if "sheets/" in name):
            with archive.open(name) as part:
                text = b""
                while piece := part.read(2**20):
                    if _FORMULA.search(text := text[-2:] + piece):
                        return True
    return False


def _open(content: bytes, *, formulas: bool) -> Any:
    import openpyxl  # slow to import, and most files are CSV

    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # exporters state them wrongly
    return book


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)


class Sheet:
    """The visible sheet whose name, or else whose header, best fits `hint`.

    `day_zero` is the day from which the workbook counts. As `rows` are read, `unsaved` gathers the
    row and column of each formula that was saved without its value.
    """

    def __init__(self, content: bytes, hint: str) -> None:
        self._content = _as_ordinary(content)
        book = _open(self._content, formulas=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        tops = {}
        for sheet in sheets:
            top = islice(sheet.iter_rows(values_only=True), HEADER_WITHIN)
            tops[sheet] = [row for row in top if sum(value is not None for value in row) > 1]
        tables = [sheet for sheet in sheets if len(tops[sheet]) > 1] or sheets

        def fitness(sheet: Any) -> tuple[bool, bool, int]:
            texts = ([value for value in row if isinstance(value, str)] for row in tops[sheet])
            fullest: list[str] = max(texts, key=len, default=[])
            # Only its dates say what a sheet is: a summary has "breaks" in its header too.
            header = " ".join(cell for cell in fullest if re.search(f"{DATE}|{LAID}", words(cell)))
            by_name, by_header = (bool(re.search(hint, words(t))) for t in (sheet.title, header))
            return by_name, by_header, len(tops[sheet])

        self._sheet = max(tables, key=fitness)
        self.title: str = self._sheet.title
        self.is_one_of_several = len(tables) > 1
        self.day_zero: datetime.date = book.epoch.date()
        self.unsaved: list[tuple[int, int]] = []

    def rows(self) -> Iterator[list[str]]:
        if not _has_formulas(self._content):
            for values in self._sheet.iter_rows(values_only=True):
                yield [_cell_text(value) for value in values]
            return
        written = _open(self._content, formulas=True)[self.title]
        zeros, worked_out = [], False
        for cells, sources in zip(self._sheet.iter_rows(), written.iter_rows(), strict=True):
            for cell, source in zip(cells, sources, strict=True):
                if source.data_type != "f":
                    continue
                if cell.value is None and cell.data_type != "str":  # "str" is saved empty text
                    self.unsaved.append((cell.row, cell.column))
                elif cell.value in (0, datetime.time()):
                    zeros.append((cell.row, cell.column))
                else:
                    worked_out = True
            yield [_cell_text(cell.value) for cell in cells]
        if not worked_out:  # some programs save 0 for every formula
            self.unsaved += zeros

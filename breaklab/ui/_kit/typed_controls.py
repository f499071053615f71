"""Controls that the learner types into."""

import csv
import math
import re
from collections.abc import Iterable, Sequence

import ipywidgets as widgets
import pandas as pd

from breaklab._errors import InputError
from breaklab.tables._reading.text import refuse_doubtful_comma
from breaklab.ui._kit.controls import Control, NotReady, Setting
from breaklab.ui._kit.keeping import keep
from breaklab.ui._kit.markup import box

_FITS_BESIDE = 26  # characters, in the column of controls beside a picture


def read_number(text: str, unit: str) -> float | None:
    text = text.strip().removesuffix(unit).replace("−", "-").replace(" ", "")
    scale = 0.01 if text.endswith("%") else 1
    text = text.removesuffix("%")
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        text = text.replace(",", "")
    try:
        number = float(text.replace(",", ".")) * scale
    except ValueError:
        return None
    return number if math.isfinite(number) else None


class _Number(Setting):
    def __init__(self, label: str, value: float | None, unit: str) -> None:
        self._label, self._unit = label, unit
        super().__init__(
            widgets.Text(
                "" if value is None else f"{value:.10g}",
                description=f"{label} ({unit})" if unit else label,
                continuous_update=False,
            )
        )

    @property
    def value(self) -> float:
        text = self._widget.value.strip()
        if not text:
            raise NotReady(f"Type a number under “{self._label}”, and press Enter.")
        refuse_doubtful_comma(text, self._label)
        number = read_number(text, self._unit)
        if number is None:
            raise InputError(f"{self._label}: {text!r} is not a number.")
        return number


def number(label: str, *, value: float | None = None, unit: str = "") -> Control:
    """A typed number. While the box is empty, the panel asks for one."""
    return _Number(label, value, unit)


def text_field(label: str, *, value: str = "", hint: str = "", lines: int = 1) -> Setting:
    """Any text, such as a formula. It is sent on leaving the box, or on Enter if it is one line."""
    options = {"description": label, "placeholder": hint, "continuous_update": False}
    if lines == 1:
        return Setting(widgets.Text(value, **options).add_class("bl-long"))
    return Setting(widgets.Textarea(value, rows=lines, **options).add_class("bl-long"))


def _cells(line: str) -> list[str]:
    # Line by line, so that rows pasted from a spreadsheet can join typed ones.
    delimiter = next((mark for mark in "\t;" if mark in line), ",")
    return [c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _aligned(rows: Iterable[Iterable[object]]) -> str:
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return "" if math.isnan(cell) else f"{cell:.10g}"
        words = "" if cell is None else str(cell)
        return '"' + words.replace('"', '""') + '"' if re.search('[,"]', words) else words

    cells = [[text(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    return "\n".join(
        "".join(f"{cell},".ljust(width) for cell, width in zip(row[:-1], widths, strict=False))
        + row[-1]
        for row in cells
    )


class _Table(Control):
    def __init__(self, label: str, start: pd.DataFrame, rows: int | None) -> None:
        super().__init__()
        self._label, self._columns = label, [str(name) for name in start.columns]
        self._text = Setting(
            widgets.Textarea(
                _aligned([self._columns, *start.itertuples(index=False)]),
                description=label,
                rows=rows or len(start) + 3,
                continuous_update=False,
            )
        )
        keep(self._text._widget, "setting", label, self._text.value)
        self._text._listen(lambda _: self._announce())
        # The text is sent when the box loses the focus. The button is somewhere to put it.
        self._widget = box("bl-typed", self._text._widget, widgets.Button(description="Apply"))
        if max(map(len, self._text.value.splitlines())) > _FITS_BESIDE:
            self._widget.add_class("bl-wide")

    def _settings(self) -> list[Setting]:
        return [self._text]

    @property
    def value(self) -> pd.DataFrame:
        width, lines = len(self._columns), [_cells(x) for x in self._text.value.splitlines()]
        rows = [cells for cells in lines if any(cells)]
        if rows and rows[0][0].casefold() == self._columns[0].casefold():
            header = [cell.casefold() for cell in rows.pop(0) if cell]
            if header != [name.casefold() for name in self._columns[: len(header)]]:
                raise InputError(f"{self._label}: the columns must be {', '.join(self._columns)}.")
        for position, cells in enumerate(rows, start=1):
            if any(cells[width:]):
                raise InputError(
                    f"{self._label}, row {position}: there are {len(cells)} values for {width} "
                    "columns. Write decimals with a point, or put semicolons between the values."
                )
        filled = [(cells + [""] * width)[:width] for cells in rows]
        index = pd.RangeIndex(1, len(rows) + 1, name="row")
        return pd.DataFrame(filled, index=index, columns=self._columns, dtype=object)


def table(label: str, start: pd.DataFrame, *, rows: int | None = None) -> Control:
    """A small table to edit as text, or to paste from a spreadsheet. `rows` is the box's height.

    Its value is a data frame of text with the columns of `start`, indexed from 1.
    """
    return _Table(label, start, rows)


class _Ids(Setting):
    @property
    def value(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"[^\s,;]+", self._widget.value)))


def id_list(label: str, *, value: str = "") -> Control:
    """Ids typed with commas or spaces between them. Its value is a list, without repeats."""
    hint = "ids, then Enter"
    return _Ids(widgets.Text(value, description=label, placeholder=hint, continuous_update=False))


def keep_if_typed(settings: Sequence[Setting]) -> None:
    """What is typed means little without the settings beside it, so a panel keeps all or none."""
    if any(isinstance(each._widget, widgets.Text | widgets.Textarea) for each in settings):
        labels = sorted(each._widget.description for each in settings)
        for each in settings:
            if not each._follows_data:
                keep(each._widget, "setting", each._widget.description, str(each._default), *labels)

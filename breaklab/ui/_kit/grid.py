"""The table control: cells to type in, or to paste from a spreadsheet. `grid.js` draws it."""

import math
import re
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import anywidget
import pandas as pd
import traitlets

from breaklab._errors import CellError, InputError
from breaklab.tables._reading.saved_problems import TypedTable
from breaklab.ui._kit.controls import Setting
from breaklab.ui._kit.markup import packaged

MOST_ROWS, LONGEST_CELL = 500, 500
_SCRIPTS = "grid_text.js", "grid_view.js", "grid_keys.js", "grid.js"
Rows = pd.DataFrame | TypedTable | Iterable[Sequence[object]]
_by_label: "weakref.WeakValueDictionary[str, Grid]" = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class Column:
    """`name` is the column's name in the value and in saved problems, and must never change.

    `heading` is shown in its place, such as "Length (ft)". A `numeric` column marks whatever is
    not a number, and `choices` are offered in a list. Neither stops a reader from getting any
    text at all. `width` is the least, in characters.
    """

    name: str
    heading: str = ""
    numeric: bool = False
    choices: Sequence[str] = ()
    width: int = 0


class GridWidget(anywidget.AnyWidget):
    """`value` has a line of names and a line for each row, with a tab after every cell.

    It holds the columns that are out of sight too, so the kernel need not rewrite it when they
    change, and cannot undo what is being typed.
    """

    _esm = "".join(map(packaged, _SCRIPTS)) + "export default { render: GridEditor.render };"
    value = traitlets.Unicode().tag(sync=True)
    description = traitlets.Unicode().tag(sync=True)
    columns: Any = traitlets.List().tag(sync=True)
    marks: Any = traitlets.List().tag(sync=True)
    sizes: Any = traitlets.Dict().tag(sync=True)


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.10g}"
    return "" if cell is None or cell is pd.NA else str(cell)


def _written(table: TypedTable) -> str:
    lines = [table.columns, *table.rows]
    return "\n".join("".join(re.sub(r"[\t\r\n]", " ", c) + "\t" for c in row) for row in lines)


class Grid(Setting):
    """Its value is a data frame of text: the columns on show, by name, and the rows that have
    something in them, indexed from 1. A reader raises `CellError` to have a cell marked.

    `height` is the number of rows in sight before it scrolls.

    >>> pipes = Grid("Pipes", ["Pipe", Column("C", numeric=True)], [["AB", 120]])
    >>> pipes._set_columns(["Pipe", Column("k", "Roughness (mm)")])
    >>> pipes.value.to_dict("records")
    [{'Pipe': 'AB', 'k': ''}]
    >>> pipes._set_columns(["Pipe", "C"])
    >>> pipes.value.to_dict("records")
    [{'Pipe': 'AB', 'C': '120'}]
    """

    def __init__(
        self,
        label: str,
        columns: Sequence[Column | str],
        rows: Rows = (),
        *,
        height: int = 12,
        most_rows: int = MOST_ROWS,
    ) -> None:
        self._label, self._most_rows = label, most_rows
        self._marks: dict[object, tuple[int, str, str]] = {}
        sizes = {"height": height, "rows": most_rows, "cell": LONGEST_CELL}
        self._widget = GridWidget(description=label, sizes=sizes).add_class("bl-typed")
        self._show(columns)
        self._set_rows(rows)
        super().__init__(self._widget)
        _by_label[label] = self

    @property
    def value(self) -> pd.DataFrame:
        typed = self._typed()
        self._check(typed)
        by_name = [dict(zip(typed.columns, row, strict=True)) for row in typed.rows]
        shown = [[row.get(name, "") for name in self._names] for row in by_name]
        rows = [row for row in shown if any(row)]
        index = pd.RangeIndex(1, len(rows) + 1, name="row")
        return pd.DataFrame(rows, index=index, columns=self._names, dtype=object)

    def _set_columns(self, columns: Sequence[Column | str]) -> None:
        """What was typed in a column comes back when one of that name is shown again."""
        before = self._widget.columns
        self._show(columns)
        if self._widget.columns != before:
            self._announce()

    def _set_rows(self, rows: Rows) -> None:
        """Replace every cell. A frame may have any columns; plain rows fill those on show."""
        self._widget.value = _written(self._as_typed(rows))

    def _show(self, columns: Sequence[Column | str]) -> None:
        whole = [Column(each) if isinstance(each, str) else each for each in columns]
        self._names = [column.name for column in whole]
        self._widget.columns = [
            asdict(each) | {"heading": each.heading or each.name, "choices": list(each.choices)}
            for each in whole
        ]

    def _as_typed(self, rows: Rows) -> TypedTable:
        if isinstance(rows, TypedTable):
            return rows
        names = self._names
        if isinstance(rows, pd.DataFrame):
            names, rows = [str(name) for name in rows.columns], rows.itertuples(index=False)
        return TypedTable(names, [_filled(map(cell_text, row), len(names)) for row in rows])

    def _typed(self) -> TypedTable:
        """Every column, on show or not."""
        names, *rows = [x.removesuffix("\t").split("\t") for x in self._widget.value.split("\n")]
        cells = [_filled(map(str.strip, row), len(names)) for row in rows]
        return TypedTable(names, [row for row in cells if any(row)])

    def _check(self, typed: TypedTable) -> None:
        if len(typed.rows) > self._most_rows:
            raise InputError(
                f"{self._label} has {len(typed.rows):,} rows, and the limit is {self._most_rows:,}."
            )
        if any(len(cell) > LONGEST_CELL for row in typed.rows for cell in row):
            raise InputError(f"{self._label} has a cell of over {LONGEST_CELL} characters.")

    def _mark(self, shown_by: object, error: Exception | None) -> None:
        # A notebook has no CellError, but can word a message as one does.
        pattern = rf"{re.escape(self._label)}, row (\d+)(?:, (.*?))?: (.*)"
        self._marks.pop(shown_by, None)
        if isinstance(error, CellError):
            if f"{self._label},".startswith(f"{error.table},"):
                self._marks[shown_by] = error.row, error.column, error.cause
        elif isinstance(error, InputError) and (named := re.match(pattern, str(error))):
            self._marks[shown_by] = int(named[1]), named[2] or "", named[3]
        self._widget.marks = [list(mark) for mark in dict.fromkeys(self._marks.values())]


def _filled(cells: Iterable[str], width: int) -> list[str]:
    return [*cells, *[""] * width][:width]


def mark_cell(shown_by: object, error: Exception | None) -> None:
    """Mark the cell that a panel's error names, in place of the one that it named before."""
    for grid in list(_by_label.values()):
        grid._mark(shown_by, error)

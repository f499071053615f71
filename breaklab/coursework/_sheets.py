"""What the teacher's two workbooks share. Text in them is never taken for a formula."""

import datetime
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from breaklab.coursework._assignment import Assignment
from breaklab.coursework._markup import precision, written_label
from breaklab.coursework._plain_text import as_text
from breaklab.coursework._texts import label

Cell = str | float | None
TOP_LEFT = {"valign": "top", "align": "left"}
_LINE, _TALLEST = 15, 409  # points


@contextmanager
def workbook(buffer: io.BytesIO) -> Iterator[Any]:
    import xlsxwriter

    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # A fixed date, so that the same marks give the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        yield book


def write_cell(sheet: Any, row: int, column: int, value: Cell, style: Any = None) -> None:
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str):
        if value.startswith("<r>"):  # which XlsxWriter would copy in as its own markup
            value = f" {value}"
        sheet.write_string(row, column, value, style)
    else:
        sheet.write_number(row, column, value, style)


def _places(value: Cell) -> int | None:
    """The decimals that show five figures of a long number. The cell still holds them all."""
    if (
        not isinstance(value, float)
        or not 1e-7 <= abs(value) < 1e12
        or float(f"{value:.7g}") == value
    ):
        return None
    return max(4 - math.floor(math.log10(abs(value))), 0)


def _lines(value: Cell, width: int) -> int:
    """Roughly, once it is wrapped in a column of this width."""
    if not isinstance(value, str) or not width:
        return 1
    return sum(math.ceil(1.1 * len(line) / width) or 1 for line in value.splitlines())


def add_sheet(
    book: Any, title: str, widths: dict[str, int], rows: Sequence[Sequence[Cell]] = ()
) -> Any:
    """`widths` are by header. A column of no width is hidden."""
    sheet = book.add_worksheet(title)
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    wrapped = book.add_format({"text_wrap": True, **TOP_LEFT})
    decimals = [
        book.add_format({"num_format": f"0.{'0' * n}".rstrip("."), **TOP_LEFT}) for n in range(12)
    ]
    sheet.freeze_panes(1, 1)
    for column, (header, width) in enumerate(widths.items()):
        sheet.set_column(column, column, width or None, None, {"hidden": not width})
        write_cell(sheet, 0, column, header, heading)
    for row, cells in enumerate(rows, start=1):
        for column, value in enumerate(cells):
            places = _places(value)
            write_cell(sheet, row, column, value, wrapped if places is None else decimals[places])
    # LibreOffice does not fit a row to its wrapped text, and would hide most of an essay.
    for row, cells in enumerate([list(widths), *rows]):
        if (lines := max(map(_lines, cells, widths.values()), default=1)) > 1:
            sheet.set_row(row, min(_LINE * lines, _TALLEST))
    return sheet


def add_questions(book: Any, task: Assignment) -> None:
    rows: list[list[Cell]] = [
        [label(task, name), as_text(part.ask), part.unit, part.marks, precision(part)]
        for name, part in task.parts.items()
    ]
    rows.append([written_label(task), as_text(task.written), None, task._written_out_of])
    story: list[list[Cell]] = [[None, line] for line in as_text(task.story).splitlines()]
    widths = {"Part": 6, "Question": 90, "Unit": 14, "Marks": 8, "Tolerance": 24}
    add_sheet(book, "Questions", widths, story + rows)


def add_rubric(book: Any, task: Assignment) -> None:
    rows: list[list[Cell]] = [[as_text(point), marks] for point, marks in task.rubric.items()]
    rows += [[], [f"The question: {as_text(task.written)}"]]
    add_sheet(book, "Rubric", {"The written answer": 90, "Marks": 8}, rows)

"""What the teacher's two workbooks share. Text in them is never taken for a formula."""

import datetime
import inspect
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from breaklab.coursework._assignment import Assignment
from breaklab.coursework._texts import label

Cell = str | float | None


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


def add_sheet(
    book: Any, title: str, widths: dict[str, int], rows: Sequence[Sequence[Cell]] = ()
) -> Any:
    """`widths` are by header."""
    sheet = book.add_worksheet(title)
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.freeze_panes(1, 1)
    for column, (header, width) in enumerate(widths.items()):
        sheet.set_column(column, column, width)
        write_cell(sheet, 0, column, header, heading)
    for row, cells in enumerate(rows, start=1):
        for column, value in enumerate(cells):
            write_cell(sheet, row, column, value, wrapped)
    return sheet


def one_line(text: str) -> str:
    return " ".join(inspect.cleandoc(text).split())


def part_title(task: Assignment, name: str) -> str:
    return f"{label(task, name)} {name}"


def add_rubric(book: Any, task: Assignment) -> None:
    rows: list[list[Cell]] = [[one_line(point), marks] for point, marks in task.rubric.items()]
    rows += [[], [f"The question: {one_line(task.written)}"]]
    add_sheet(book, "Rubric", {"The written answer": 90, "Marks": 8}, rows)

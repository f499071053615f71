"""What is typed in a control, as a saved problem holds it: read, checked and put back."""

from typing import Any

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.tables._reading.saved_problems import AttachedFile, Entry, TypedTable
from breaklab.ui._kit.attachment import Attachment, check_attachable
from breaklab.ui._kit.controls import Control
from breaklab.ui._kit.grid import Grid, cell_text

LONGEST_TEXT, MOST_COLUMNS = 20_000, 50


def widget_of(control: Control) -> widgets.Widget:
    """The one whose value the browser can keep."""
    if isinstance(control, Attachment):
        return control._example
    (setting,) = control._settings()
    return setting._widget


def follows_data(control: Control) -> bool:
    return any(setting._follows_data for setting in control._settings())


def entry_of(control: Control) -> Entry:
    if isinstance(control, Attachment):
        return control._file
    typed: Entry = control._typed() if isinstance(control, Grid) else widget_of(control).value
    return typed


def as_entry(control: Control, given: Any) -> Any:
    """An example may give a number for a box, and a frame or plain rows for a grid."""
    if isinstance(control, Grid):
        return control._as_typed(given)
    if isinstance(control, Attachment) or not isinstance(widget_of(control), widgets.Text):
        return given
    return cell_text(given)


def check_entry(control: Control, entry: Entry, name: str) -> None:
    widget = widget_of(control)
    if isinstance(control, Attachment):
        fits = isinstance(entry, AttachedFile | None)
        if isinstance(entry, AttachedFile):
            check_attachable(entry.name, len(entry.text))
    elif isinstance(control, Grid):
        fits = isinstance(entry, TypedTable) and 0 < len(entry.columns) <= MOST_COLUMNS
        if isinstance(entry, TypedTable):
            control._check(entry)
    elif isinstance(widget, widgets.Dropdown):
        fits = entry in widget.options or (follows_data(control) and isinstance(entry, str | None))
    elif isinstance(widget.value, str):
        fits = isinstance(entry, str)
        if isinstance(entry, str) and len(entry) > LONGEST_TEXT:
            raise InputError(f"“{widget.description}” has over {LONGEST_TEXT:,} characters.")
    elif isinstance(widget.value, bool):
        fits = isinstance(entry, bool)
    else:
        base = getattr(widget, "base", None)
        low, high = (base**end if base else end for end in (widget.min, widget.max))
        slack = 1e-9 * (high - low)
        fits = type(entry) in (int, type(widget.value)) and low - slack <= entry <= high + slack
    if not fits:
        shown = f"“{entry!s:.60}”" if isinstance(entry, str | int | float) else "what it holds"
        raise InputError(f"“{widget.description or name}” cannot be {shown}.")


def enter(control: Control, entry: Any) -> None:
    widget = widget_of(control)
    if isinstance(control, Attachment):
        control._attach(entry)
    elif isinstance(control, Grid):
        control._set_rows(entry)
    elif not follows_data(control) or entry in widget.options:
        widget.value = entry


def same(one: Entry, other: Entry) -> bool:
    """Tables are the same whatever their empty rows and columns."""
    if isinstance(one, TypedTable) and isinstance(other, TypedTable):
        return _filled_cells(one) == _filled_cells(other)
    return one == other


def _filled_cells(table: TypedTable) -> list[dict[str, str]]:
    rows = (zip(table.columns, row, strict=True) for row in table.rows)
    return list(filter(None, ({name: cell for name, cell in row if cell} for row in rows)))

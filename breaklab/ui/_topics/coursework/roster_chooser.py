"""The card in which a class list is uploaded, and shows who was found in it."""

import ipywidgets as widgets
import pandas as pd

from breaklab._errors import InputError
from breaklab.coursework._roster import Roster, read_roster
from breaklab.coursework._roster_rows import roster_rows
from breaklab.tables._reading.workbook import HEADER_WITHIN
from breaklab.ui._kit.controls import Feed, NotReady
from breaklab.ui._kit.form_parts import set_class
from breaklab.ui._kit.markup import Card, box, error_notice, notice, plain, table_html
from breaklab.ui._kit.uploads_and_downloads import OptionalUpload, Uploaded

_NO_ROSTER = "Waiting for a readable roster, above."
_MOST_NOTICES = 5
_FOUND_FOR_ME = "Find it for me"
_EXAMPLE = Uploaded(
    "the synthetic example",
    "\n".join(
        ["Name,Email", *(f"Student {n:02},s{n:02}@example.org" for n in range(1, 7))]
    ).encode(),
)


def warnings_html(texts: list[str], what: str) -> str:
    """The first few as notices, and the rest folded away."""
    shown = "".join(notice(each, "warning") for each in texts[:_MOST_NOTICES])
    if not (rest := texts[_MOST_NOTICES:]):
        return shown
    items = "".join(f"<li>{plain(each)}</li>" for each in rest)
    return (
        f"{shown}<details><summary>More {what}: {len(rest):,}</summary><ul>{items}</ul></details>"
    )


def _found(roster: Roster) -> str:
    people = pd.DataFrame(
        {"Id": list(roster.students), "Name": [each.name for each in roster.students.values()]}
    )
    summary, *doubts = roster.notes
    return notice(summary, "info") + warnings_html(doubts, "to check") + table_html(people)


class RosterChooser(Feed, Card):
    def __init__(self) -> None:
        Feed.__init__(self, _NO_ROSTER)
        self._upload = OptionalUpload("Upload a roster", ".csv,.tsv,.txt,.xlsx")
        self._column = widgets.Dropdown(options=[_FOUND_FOR_ME], description="Column of ids")
        self._view = widgets.HTML()
        self._column.add_class("bl-setting")
        row = box("bl-row", self._upload._widget)
        Card.__init__(self, "bl-marking", row, self._column, self._view)
        self._upload._listen(lambda _: self._new_file())
        self._column.observe(self._column_chosen, "value")
        self._new_file()

    def _column_chosen(self, change: object) -> None:
        self._read(None if self._column.index == 0 else self._column.value)

    def _new_file(self) -> None:
        roster = self._read(None)
        columns = list(roster.columns) if roster else self._likely_header()
        self._column.unobserve(self._column_chosen, "value")
        self._column.options = [_FOUND_FOR_ME, *columns]
        self._column.index = 0
        self._column.observe(self._column_chosen, "value")
        set_class(self._column, "bl-hidden", len(columns) < 2 or self._upload.value is None)

    def _likely_header(self) -> list[str]:
        """For a table in which no column of ids was found."""
        try:
            rows = roster_rows(self._upload.value.name, self._upload.value.content)
        except (InputError, NotReady):
            return []
        return max(([*filter(None, row)] for _, row in rows[:HEADER_WITHIN]), key=len)

    def _read(self, column: str | None) -> Roster | None:
        try:
            file = self._upload.value or _EXAMPLE
            roster = read_roster(file.content, file.name, column)
        except Exception as error:
            self._view.value = "" if isinstance(error, NotReady) else error_notice(error)
            self._withdraw(_NO_ROSTER)
            return None
        example = notice("These students are made up. Upload your own roster.", "warning")
        self._view.value = example * (file is _EXAMPLE) + _found(roster)
        self._publish(roster)
        return roster


def choose_roster() -> RosterChooser:
    """A card to upload a class list. Until then it holds a small synthetic one."""
    return RosterChooser()

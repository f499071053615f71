"""The top of a workbench: a problem to type, to start from an example, to save and to open."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.tables._reading.saved_problems import (
    AttachedFile,
    Entries,
    problem_bytes,
    read_problem,
)
from breaklab.ui._kit import entries
from breaklab.ui._kit.attachment import Attachment
from breaklab.ui._kit.controls import Control, NotReady
from breaklab.ui._kit.form_parts import Part, Values, set_class
from breaklab.ui._kit.grid import Column, Grid
from breaklab.ui._kit.keeping import keep
from breaklab.ui._kit.markup import Card, box, error_notice, notice
from breaklab.ui._kit.panels import redrawing_once
from breaklab.ui._kit.typed_controls import text_field
from breaklab.ui._kit.uploads_and_downloads import SaveButton, Upload, Uploaded
from breaklab.ui._kit.way_back import WayBack

_EMPTY, _OWN = "An empty form", "Your own problem"


class ProblemForm(Card, Control):
    """A card to end a cell with, and a control for the panels below: `report(f, typed=form)`.

    Its value maps each name in `fields`, and "title" and "statement", to that control's value.

    - `fields`: any of `text_field`, `number`, `choice`, `toggle`, `slider`, `id_list`, `Grid` and
      `Attachment`. Saved files hold their names, a grid's column names and the words of a choice's
      options, so none of those may change after a release.
    - `examples`: for each title, a "statement" and what is typed in the fields: a choice's words,
      a frame or rows for a grid, an `AttachedFile`. What an example or a file leaves out is as the
      control was made. The first is loaded.
    - `parts` lays the fields out. Without it, they are all in one.
    - `columns`: for a grid's name, a function from the values to the columns to show.
    - `later`: controls that the caller puts in later cards. They are saved, loaded and kept with
      the problem, but are not in its value, and changing one does not announce the form.

    Loading announces the form once, and redraws each panel once. The browser keeps what is typed,
    except while an `Attachment` holds a file of the user's. In a test, `_load(_examples[title])`
    loads, `_file()` saves and `_open(Uploaded(...))` opens.

    >>> from breaklab.ui import choice, number
    >>> form = ProblemForm(
    ...     "tank",
    ...     {"units": choice("Units", {"SI": "m", "US": "ft"}), "g": number("Gravity"),
    ...      "tanks": Grid("Tanks", ["Tank", "Level"])},
    ...     {"One tank": {"statement": "How full is it?", "tanks": [["T1", 4.5]]}},
    ...     parts=[Part("units"), Part("tanks"), Part("g", when=lambda v: v["units"] == "ft")],
    ...     columns={"tanks": lambda v: ["Tank", Column("Level", f"Level ({v['units']})")]},
    ... )
    >>> form.value["title"], form.value["tanks"].loc[1, "Level"]
    ('One tank', '4.5')
    """

    def __init__(
        self,
        kind: str,
        fields: Mapping[str, Control],
        examples: Mapping[str, Mapping[str, Any]],
        *,
        parts: Sequence[Part] = (),
        columns: Mapping[str, Callable[[Values], Sequence[Column | str]]] | None = None,
        later: Mapping[str, Control] | None = None,
    ) -> None:
        Control.__init__(self)
        self._kind, self._columns, self._later = kind, columns or {}, dict(later or {})
        statement = text_field("Statement", hint="What is given, and what is asked", lines=2)
        self._fields = {"title": text_field("Title"), "statement": statement, **fields}
        self._controls = self._fields | self._later
        self._parts = [Part("title", "statement"), *(parts or [Part(*fields)])]
        self._blank, self._busy = self._entries(), False
        self._examples = {title: self._example(title, each) for title, each in examples.items()}
        self._way_back = WayBack(kind, self._is_private)
        rows = [part.build(self._fields) for part in self._parts]
        Card.__init__(self, "bl-form", *self._toolbar(), *rows)
        self._kept = {name: entries.widget_of(each) for name, each in self._controls.items()}
        self._kept |= {part.opener.description: part.opener for part in self._parts if part.opener}
        for name, widget in self._kept.items():
            if name not in self._controls or not entries.follows_data(self._controls[name]):
                keep(widget, "setting", kind, name)
        self._card.on_msg(lambda _, message, buffers: self._restore(message.get("event")))
        self._load(next(iter(self._examples.values())))
        for control in self._controls.values():
            control._listen(self._edited)
            for setting in control._settings():
                setting._default = setting._widget.value

    @property
    def value(self) -> Values:
        return Values(self._fields)

    def _toolbar(self) -> list[widgets.Widget]:
        options = [*self._examples, _EMPTY, _OWN]
        self._list = widgets.Dropdown(options=options, description="Worked example")
        self._list.add_class("bl-setting").observe(lambda change: self._choose(change.new), "value")
        self._opener = Upload("Open a problem", ".json", receiver=self._open)
        self._status = self._opener._status
        self._way_back.button.on_click(lambda _: self._go_back())
        save = SaveButton("Save the problem", self._file)
        buttons = box("bl-upload", self._opener._button), save, self._way_back.button
        return [box("bl-row bl-toolbar", self._list, *buttons), self._status, self._way_back.kept]

    def _example(self, title: str, given: Mapping[str, Any]) -> Entries:
        typed = {name: entries.as_entry(self._controls[name], x) for name, x in given.items()}
        for name, entry in typed.items():
            if isinstance(control := self._controls[name], Attachment) and entry:
                control._examples[entry.name] = entry
        return self._checked({"title": title} | typed)

    def _entries(self) -> Entries:
        return {name: entries.entry_of(control) for name, control in self._controls.items()}

    def _checked(self, typed: Entries) -> Entries:
        for name, entry in typed.items():
            if name not in self._controls:
                raise InputError(f"It has “{name:.40}”, which a newer breaklab may know.")
            entries.check_entry(self._controls[name], entry, name)
        return self._blank | typed

    def _is_private(self, typed: Entries) -> bool:
        return any(
            isinstance(entry, AttachedFile)
            and all(entry != example.get(name) for example in self._examples.values())
            for name, entry in typed.items()
        )

    def _example_on_show(self) -> str:
        typed = self._entries()
        names = [name for name, each in self._controls.items() if not entries.follows_data(each)]
        for title, example in (self._examples | {_EMPTY: self._blank}).items():
            if all(entries.same(typed[name], example[name]) for name in names):
                return title
        return _OWN

    def _keep_in_browser(self, allowed: bool) -> None:
        for widget in self._kept.values():
            set_class(widget, "bl-unkept", not allowed)

    def _arrange(self) -> None:
        values = self.value
        for part in self._parts:
            with contextlib.suppress(InputError, NotReady):  # the panels below say what is wrong
                part.follow(values)
        for name, columns in self._columns.items():
            with contextlib.suppress(InputError, NotReady):
                if isinstance(grid := self._controls[name], Grid):
                    grid._set_columns(columns(values))

    def _settle(self) -> None:
        self._keep_in_browser(not self._is_private(self._entries()))
        self._list.value = self._example_on_show()

    def _edited(self, control: Control) -> None:
        if self._busy:
            return
        with self._working():
            self._status.value = ""
            if control in self._fields.values():
                self._keep_in_browser(not self._is_private(self._entries()))
                self._arrange()
                self._announce()

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        with redrawing_once():
            self._busy = True
            try:
                yield
                self._settle()
            finally:
                self._busy = False

    def _load(self, typed: Entries) -> None:
        with self._working():
            if self._is_private(typed):
                self._keep_in_browser(False)
            for name, control in self._fields.items():
                entries.enter(control, typed[name])
            for part in self._parts:
                if part.opener:
                    blank = (entries.same(typed[name], self._blank[name]) for name in part.names)
                    part.opener.value = not all(blank)
            self._arrange()
            self._announce()
            for name, control in self._later.items():  # whose options may follow the form
                entries.enter(control, typed[name])

    def _restore(self, event: str) -> None:
        """The page says when it begins and ends putting back what it kept, a value at a time."""
        self._busy = event == "restoring"
        self._edited(self._fields["title"])

    def _own(self) -> Entries | None:
        return self._entries() if self._example_on_show() == _OWN else None

    def _replace(self, typed: Entries, said: str = "") -> None:
        if own := self._own():
            self._way_back.put_aside(own)
            said = f"{said} What you typed is kept: press “Back to my problem”.".strip()
        self._load(typed)
        self._status.value = notice(said, "info") if said else ""

    def _go_back(self) -> None:
        if self._way_back.problems:
            try:  # an earlier release may have left it in the browser
                typed = self._checked(self._way_back.problems[-1])
                self._way_back.exchange(self._own())
                self._load(typed)
                self._status.value = ""
            except InputError as error:
                self._status.value = error_notice(error)

    def _choose(self, title: str) -> None:
        if self._busy:
            return
        if title in self._examples:
            self._replace(self._examples[title])
        elif title == _OWN and self._way_back.problems:
            self._go_back()
        else:
            self._replace(self._blank)

    def _open(self, file: Uploaded) -> None:
        try:
            stored = read_problem(file.name, file.content, self._kind)
            try:
                typed = self._checked(stored)
            except InputError as error:
                raise InputError(f"{file.name} cannot be opened. {error}") from None
        except InputError as error:
            self._status.value = error_notice(InputError(f"{error} The form is as it was."))
        else:
            self._replace(typed, f"Opened {file.name}.")

    def _file(self) -> tuple[str, bytes]:
        words = re.findall(r"\w+", self._fields["title"].value.lower())
        name = "-".join(words)[:60] or "problem"
        return f"{name}.{self._kind}.json", problem_bytes(self._kind, self._entries())

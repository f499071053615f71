"""How a problem's form is laid out, and the value that it gives."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.ui._kit.controls import Control, NotReady
from breaklab.ui._kit.markup import box, plain


class Values(Mapping[str, Any]):
    """Each control's value at one moment. An empty or bad box objects only when it is read, so
    one that does not apply to the problem is in nobody's way."""

    def __init__(self, controls: Mapping[str, Control]) -> None:
        self._values: dict[str, Any] = {}
        for name, control in controls.items():
            try:
                self._values[name] = control.value
            except (InputError, NotReady) as objection:
                self._values[name] = objection

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        if isinstance(value, Exception):
            raise value.with_traceback(None)
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def set_class(widget: widgets.Widget, name: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(name)


class Part:
    """A row of the form, which wraps: these fields, by name, under a `note` in plain words.

    Lists, numbers and toggles are narrow. Grids share the row, and a text field has a line to
    itself. The part is hidden unless `when(values)` holds. With `fold`, it is behind a tick box of
    those words, which opens when a problem that is loaded has something in it.
    """

    def __init__(
        self,
        *names: str,
        note: str = "",
        when: Callable[[Values], bool] | None = None,
        fold: str = "",
    ) -> None:
        self.names, self._note, self._when = names, note, when
        self.opener = None
        if fold:
            self.opener = widgets.Checkbox(description=fold, indent=False).add_class("bl-opener")

    def build(self, fields: Mapping[str, Control]) -> widgets.Box:
        note = [widgets.HTML(plain(self._note)).add_class("bl-note")] if self._note else []
        row = box("bl-fields", *note, *(fields[name]._widget for name in self.names))
        self._box = box("bl-part", *filter(None, [self.opener]), row)
        return self._box

    def follow(self, values: Values) -> None:
        set_class(self._box, "bl-hidden", not (self._when is None or self._when(values)))

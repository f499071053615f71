"""The user's own problems, put aside when an example or a file took their place."""

import contextlib
from collections import deque
from collections.abc import Callable

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.tables._reading.saved_problems import Entries, problem_bytes, read_problem
from breaklab.ui._kit.form_parts import set_class
from breaklab.ui._kit.keeping import keep


class WayBack:
    """Holds the last ten, and the browser keeps the latest that `is_private` does not forbid."""

    def __init__(self, kind: str, is_private: Callable[[Entries], bool]) -> None:
        self._kind, self._is_private = kind, is_private
        self.problems: deque[Entries] = deque(maxlen=10)
        self.button = widgets.Button(description="Back to my problem").add_class("bl-hidden")
        self.kept = widgets.Textarea(layout={"display": "none"})
        self.kept.observe(lambda change: self._recall(change.new), "value")
        keep(self.kept, "setting", kind, "the problem that was left")

    def put_aside(self, problem: Entries) -> None:
        self.problems.append(problem)
        self._show()

    def exchange(self, current: Entries | None) -> None:
        """The latest leaves. `current` goes to the far end, so going back visits them all."""
        self.problems.pop()
        self.problems.extendleft(filter(None, [current]))
        self._show()

    def _show(self) -> None:
        keepable = [each for each in self.problems if not self._is_private(each)]
        self.kept.value = problem_bytes(self._kind, keepable[-1]).decode() if keepable else ""
        set_class(self.button, "bl-hidden", not self.problems)

    def _recall(self, text: str) -> None:
        if not self.problems:
            with contextlib.suppress(InputError):
                self.put_aside(read_problem("", text.encode(), self._kind))

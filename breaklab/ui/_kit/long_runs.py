"""Long work: a Run button, a progress bar and a Stop button."""

import threading
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from itertools import islice
from typing import Any

import ipywidgets as widgets

from breaklab.ui._kit.controls import Control, Feed, NotReady, Setting, current_values
from breaklab.ui._kit.grid import mark_cell
from breaklab.ui._kit.markup import box, error_notice, notice

Work = Callable[..., Generator[tuple[float, Any], None, None]]
_REDRAW_EVERY = 1.0  # seconds


class Run(Feed):
    """The latest result of some work. `result` is the same value without the buttons."""

    def __init__(
        self, work: Work, label: str, preview: int | None, inputs: Mapping[str, Any]
    ) -> None:
        self._prompt = f"Press “{label}”."
        super().__init__(self._prompt)
        self._work, self._inputs = work, dict(inputs)
        self._controls = [value for value in inputs.values() if isinstance(value, Control)]
        self._thread: threading.Thread | None = None
        self._cancelled = threading.Event()
        # Held while a result is shown, so that none appears after its work was cancelled.
        self._showing = threading.RLock()
        self._button = widgets.Button(description=label).add_class("bl-primary")
        self._stop = widgets.Button(description="Stop", disabled=True)
        self._bar = widgets.FloatProgress(min=0, max=1).add_class("bl-progress")
        self._status = widgets.HTML()
        self._button.on_click(lambda _: self._start())
        self._stop.on_click(lambda _: self._cancel("Stopped. The results so far are shown."))
        own = [control._widget for control in self._controls if control._widget is not None]
        buttons = box("bl-row", self._button, self._stop)
        self._widget = box("bl-run", *own, buttons, self._bar, self._status)
        self.result = self.map(lambda value: value)
        for control in self._controls:
            control._listen(self._outdate)
        if preview != 0:
            self._perform(self._cancelled, preview)

    def _settings(self) -> list[Setting]:
        return [setting for control in self._controls for setting in control._settings()]

    def _outdate(self, changed: Control) -> None:
        if changed._widget is None:  # new data: the old result must not pass for theirs
            self._cancel("")
            self._withdraw(self._prompt)
        else:
            self._cancel(f"The settings have changed. {self._prompt}")
            self._status.add_class("bl-stale")
        self._bar.value = 0

    def _cancel(self, message: str) -> None:
        with self._showing:
            self._cancelled.set()
            mark_cell(self, None)
            self._rest(notice(message, "info") if message else "")

    def _rest(self, status: str) -> None:
        self._status.value = status
        self._button.disabled, self._stop.disabled = False, True

    def _start(self, most_steps: int | None = None) -> None:
        self._cancel("")
        self._status.remove_class("bl-stale")
        self._cancelled = threading.Event()
        self._button.disabled, self._stop.disabled, self._bar.value = True, False, 0
        self._status.value = notice("Working…", "info")
        # In a thread, or the kernel could not hear the Stop button.
        self._thread = threading.Thread(
            target=self._perform, args=(self._cancelled, most_steps), daemon=True
        )
        self._thread.start()

    def _perform(self, cancelled: threading.Event, most_steps: int | None) -> None:
        shown_at, share = 0.0, 0.0
        unshown: list[Any] = []
        fault = None
        try:
            with closing(self._work(**current_values(self._inputs))) as steps:
                for share, result in islice(steps, most_steps):
                    with self._showing:
                        if cancelled.is_set():
                            return
                        self._bar.value, unshown = share, [result]
                        if time.monotonic() - shown_at > _REDRAW_EVERY:
                            self._publish(unshown.pop())
                            shown_at = time.monotonic()
            finished = most_steps is None or share >= 1
            status = notice("Done." if finished else f"A first look. {self._prompt}", "info")
        except NotReady as waiting:
            status = notice(str(waiting), "info")
        except Exception as error:
            status, unshown, fault = error_notice(error), [NotReady(self._prompt)], error
        with self._showing:
            if not cancelled.is_set():
                if unshown:
                    self._publish(unshown.pop())
                self._rest(status)
                mark_cell(self, fault)


def run(work: Work, /, label: str = "Run", *, preview: int | None = 1, **inputs: Any) -> Run:
    """A control whose value comes from long work, for `explore` or `report`.

    `work(**values)` is a generator of `(share done, result so far)`. It can be stopped at each
    yield. The first `preview` steps (None for all) are taken as the page loads, so that there is
    something to see at once.
    """
    return Run(work, label, preview, inputs)

"""Work that follows its inputs with no button, and shows progress and Stop if it proves long."""

import asyncio
import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython

from breaklab._errors import InputError
from breaklab.ui._kit.controls import Control, NotReady, Setting
from breaklab.ui._kit.form_parts import set_class
from breaklab.ui._kit.long_runs import Work
from breaklab.ui._kit.markup import box
from breaklab.ui._kit.panels import redrawing_once

PATIENCE = 1.0  # seconds for which the kernel waits, and hears nothing
_WORKING, _STOPPED = "Working…", "Stopped. Press “Work it out” to begin again."


class _Stopped(BaseException):
    """Not an `Exception`, which the work might catch."""


def stop_if_asked() -> None:
    """Ends the work of this thread if it is no longer wanted. Elsewhere it does nothing."""
    if isinstance(job := threading.current_thread(), _Job) and job.cancelled:
        raise _Stopped


class _Job(threading.Thread):
    def __init__(self, work: Work, values: Mapping[str, Any], bar: widgets.FloatProgress) -> None:
        super().__init__(daemon=True)
        self._work, self._values, self._bar = work, values, bar
        self._lock, self._share = threading.Lock(), 0.0
        self._when_done: Callable[[], object] | None = None
        self.cancelled = self.done = False
        self.outcome: Any = None

    def run(self) -> None:
        try:
            with closing(self._work(**self._values)) as steps:
                for share, self.outcome in steps:
                    stop_if_asked()
                    self._share = share
                    if self._when_done:  # until then the bar is out of sight
                        self._bar.value = share
        except _Stopped:
            return
        except Exception as error:  # raised again in the panels that read it
            self.outcome = error
        with self._lock:
            self.done = True
        if self._when_done and not self.cancelled:
            self._when_done()

    def leave_running(self, when_done: Callable[[], None]) -> None:
        """`when_done` is called in the kernel's own thread, where it cannot cross with an edit."""
        with self._lock:
            self._when_done = when_done
            with suppress(RuntimeError):  # outside a kernel there is no loop
                loop = asyncio.get_running_loop()
                if get_ipython():  # any other program's loop might never get round to it
                    self._when_done = lambda: loop.call_soon_threadsafe(when_done)
            if self.done:
                self._when_done = None
            else:
                self._bar.value = self._share


class Following(Control):
    """The result of the work for the present inputs. `result` is the same without the controls."""

    def __init__(self, work: Work, inputs: Mapping[str, Any]) -> None:
        super().__init__()
        self._work, self._inputs = work, dict(inputs)
        self._controls = [value for value in inputs.values() if isinstance(value, Control)]
        self._job: _Job | None = None
        self._bar = widgets.FloatProgress(min=0, max=1).add_class("bl-progress")
        stop, self._again = (widgets.Button(description=x) for x in ("Stop", "Work it out"))
        stop.on_click(lambda _: self._stop())
        self._again.on_click(lambda _: self._outdate())
        self._busy = box("bl-stack", self._bar, box("bl-row", stop))
        own = [control._widget for control in self._controls if control._widget is not None]
        self._widget = box("bl-run", *own, self._busy, self._again.add_class("bl-primary"))
        self.result = self.map(lambda value: value)
        for control in self._controls:
            control._listen(lambda _: self._outdate())
        self._show()
        with suppress(InputError, NotReady):
            self._start(patience=None)  # a page must load with no thread left running

    @property
    def value(self) -> Any:
        # Begun only when it is read, so that a problem which sets many inputs is worked out once.
        job = self._job or self._start(PATIENCE)
        if job.cancelled or not job.done:
            raise NotReady(_STOPPED if job.cancelled else _WORKING)
        if isinstance(job.outcome, Exception):
            raise job.outcome
        return job.outcome

    def _settings(self) -> list[Setting]:
        return [setting for control in self._controls for setting in control._settings()]

    def _read(self, given: Any) -> Any:
        try:
            return given.value if isinstance(given, Control) else given
        except InputError:
            if given._widget is not None:
                raise
            raise NotReady("This waits until the problem above is mended.") from None

    def _start(self, patience: float | None) -> _Job:
        values = {name: self._read(given) for name, given in self._inputs.items()}
        job = self._job = _Job(self._work, values, self._bar)
        job.start()
        job.join(patience)
        job.leave_running(self._changed)
        self._show()
        return job

    def _show(self) -> None:
        job = self._job
        set_class(self._busy, "bl-hidden", not job or job.done or job.cancelled)
        set_class(self._again, "bl-hidden", not (job and job.cancelled))

    def _changed(self) -> None:
        self._show()
        with redrawing_once():
            self._announce()

    def _stop(self) -> None:
        if self._job and not self._job.done:
            self._job.cancelled = True
            self._changed()

    def _outdate(self) -> None:
        if self._job:
            self._job.cancelled, self._job = True, None
        self._changed()


def follow(work: Work, /, **inputs: Any) -> Following:
    """A control whose value is worked out again whenever an input changes, with no Run button.

    `work(**values)` is a generator of `(share done, result so far)`, as for `run`, but only its
    last result is shown. Work that lasts over a second goes on beside the page, with a progress bar
    and Stop, and the next change abandons it.
    """
    return Following(work, inputs)

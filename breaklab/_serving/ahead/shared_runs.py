"""A long run at the lesson's own settings is done by one kernel, and the others look on."""

import contextlib
import math
import pickle
import sqlite3
import time
from collections.abc import Generator, Iterator
from typing import Any

from breaklab._serving.ahead.cache import Entry
from breaklab._serving.ahead.lesson_run import LessonRun
from breaklab.ui._kit.controls import current_values
from breaklab.ui._kit.long_runs import Run, Work

Step = tuple[float, Any]
_LOOK_EVERY = 0.3  # seconds
_LONGEST_SILENCE = 30  # seconds: then the kernel that is doing the work may be stuck


def _same(value: object, usual: object) -> bool:
    # The browser rounds a logarithmic slider's value.
    if isinstance(value, float) and isinstance(usual, float):
        return math.isclose(value, usual, rel_tol=1e-5)
    if hasattr(usual, "equals"):  # a typed table's frame
        return bool(usual.equals(value))
    return value is usual or (isinstance(value, int | str) and value == usual)


class SharedWork:
    """Takes the place of a run's work. At any other settings, nothing is read or kept."""

    def __init__(self, work: Work, usual: dict[str, Any], entry: Entry, name: str) -> None:
        self._work, self._usual, self._entry, self._name = work, usual, entry, name

    def __call__(self, **values: Any) -> Generator[Step, None, None]:
        if all(_same(value, self._usual[name]) for name, value in values.items()):
            return self.steps()
        return self._work(**values)

    def steps(self) -> Generator[Step, None, None]:
        shown, pulse, heard = 0.0, None, time.monotonic()
        while shown < 1:
            with self._turn() as mine:
                if pulse != (pulse := self._entry.read(f"{self._name}.pulse")):
                    heard = time.monotonic()
                latest = self._latest()
                if latest and latest[0] > shown:
                    shown = latest[0]
                    yield latest
                if shown < 1 and (mine or time.monotonic() - heard > _LONGEST_SILENCE):
                    yield from self._work_out(latest, for_all=mine)
                    return
            time.sleep(_LOOK_EVERY * (shown < 1))

    def _work_out(self, best: Step | None, *, for_all: bool) -> Iterator[Step]:
        """A generator cannot be resumed by another process, so stopped work is begun again."""
        for step in self._work(**self._usual):
            best = step if best is None or step[0] >= best[0] else best
            if for_all:
                with contextlib.suppress(OSError, pickle.PicklingError, TypeError, AttributeError):
                    self._entry.write(f"{self._name}.pulse", str(step[0]).encode())
                    if best is step:
                        self._entry.write(self._name, pickle.dumps(step))
            yield best

    def _latest(self) -> Step | None:
        try:
            share, result = pickle.loads(self._entry.read(self._name) or b"")
        except Exception:  # missing, or damaged in any way: it is worked out again
            return None
        return share, result

    @contextlib.contextmanager
    def _turn(self) -> Iterator[bool]:
        """SQLite's lock is the standard library's only one for every system, and dies with us."""
        with contextlib.ExitStack() as held:
            try:
                lock = sqlite3.connect(self._entry.folder() / f"{self._name}.lock", timeout=0)
                held.callback(lock.close)
                lock.execute("BEGIN IMMEDIATE")
                mine = True
            except (OSError, sqlite3.Error) as error:
                mine = getattr(error, "sqlite_errorname", "") != "SQLITE_BUSY"
            yield mine


def share_runs(lesson: LessonRun, entry: Entry) -> list[SharedWork]:
    """Only those with no input but their own controls: any other might hold a reader's file."""
    inputs = [value for card in lesson.cards for value in getattr(card, "_inputs", {}).values()]
    shared: list[SharedWork] = []
    for run in dict.fromkeys(each for each in inputs if isinstance(each, Run)):
        if all(control._starts_the_same_for_all for control in run._controls):
            usual = current_values(run._inputs)
            run._work = SharedWork(run._work, usual, entry, f"run-{len(shared)}.pickle")
            shared.append(run._work)
    return shared

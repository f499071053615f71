"""The server's stock of lessons that have been run: their pages, and the parents of kernels."""

import asyncio
import atexit
import contextlib
import json
import math
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from breaklab._paths import NOTEBOOKS
from breaklab._serving.ahead import forking
from breaklab._serving.ahead.cache import Entry, package_digest, writable_place
from breaklab._serving.ahead.forking import Copy
from breaklab._serving.ahead.launching import command, surroundings
from breaklab._serving.ahead.pages import Pages

_RETRY_AFTER = 300  # seconds, for a lesson that could not be run ahead
_LONGEST_RUN = 180  # seconds: far longer than any lesson takes on a crowded machine
_QUIET = 5  # seconds since the last arrival, before work that nobody is waiting for


def _cells(notebook: bytes) -> list[object]:
    return [
        (cell["cell_type"], "".join(cell["source"]), cell["metadata"].get("tags"))
        for cell in json.loads(notebook)["cells"]
    ]


def _course() -> list[Path]:
    return [*sorted(NOTEBOOKS.glob("[0-9]*.ipynb")), *sorted(NOTEBOOKS.glob("workbenches/*.ipynb"))]


@dataclass
class _Parent:
    process: Copy
    used: float = field(default_factory=time.monotonic)
    kernels: list[Copy] = field(default_factory=list)

    def has_readers(self) -> bool:
        self.kernels = [kernel for kernel in self.kernels if kernel.poll() is None]
        return bool(self.kernels)


class Shelf:
    """Keeps up to `spare` parents that have no reader, each for `linger` seconds."""

    def __init__(self, settings: dict[str, Any], spare: int, linger: float = math.inf) -> None:
        self.forks, self.pages = forking.CAN_FORK, Pages(settings)
        self._spare, self._linger = spare, linger
        self._importer: Copy | None = None  # has done the imports, and is forked for each lesson
        self._package, self._asked = "", time.monotonic() - _QUIET
        self._parents: dict[Entry, _Parent] = {}
        self._page_makers: dict[Entry, subprocess.Popen[bytes]] = {}  # where nothing can be forked
        self._started: list[subprocess.Popen[bytes]] = []
        self._failed: dict[Entry, float] = {}
        if writable_place() is None:
            os.environ["BREAKLAB_CACHE"] = scratch = tempfile.mkdtemp(prefix="breaklab-")
            atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        atexit.register(self.close)

    def find(self, root: Path, name: str) -> Entry | None:
        """The lesson or workbench of that name in `root`, unless a learner has changed it there."""
        original = next((path for path in _course() if path == NOTEBOOKS / name), None)
        if original is None:
            return None
        self._asked = time.monotonic()
        try:
            entry = Entry.of(original)
            unchanged = _cells((root / name).read_bytes()) == _cells(entry.source)
        except (OSError, ValueError, LookupError, TypeError):  # Voila says what is wrong with it
            return None
        given_up = time.monotonic() < self._failed.get(entry, -math.inf) + _RETRY_AFTER
        return entry if unchanged and not given_up else None

    async def prepare(self, entry: Entry) -> bytes | None:
        """Run the lesson, unless that has been done or begun. Its page, or None if it has none."""
        is_busy = self._parent(entry).process.is_busy if self.forks else self._make_page(entry)
        deadline = time.monotonic() + _LONGEST_RUN
        while is_busy() and time.monotonic() < deadline:
            await asyncio.sleep(0.03)
        self._page_makers.pop(entry, None)
        if not (page := await self.pages.of(entry)):
            self._failed[entry] = time.monotonic()
        return page

    def fork_kernel(self, entry: Entry, connection_file: str) -> Copy:
        parent = self._parent(entry)
        parent.kernels.append(parent.process.fork(connection_file))
        return parent.kernels[-1]

    async def keep_stocked(self, *, run_ahead: bool) -> None:
        """Get ready while nobody is arriving, and from then on let go of what is not wanted."""
        if self.forks:
            self._importer_for(package_digest())
        for position, notebook in enumerate(_course()):
            await asyncio.sleep(0.05)
            while time.monotonic() < self._asked + _QUIET:
                await asyncio.sleep(0.5)
            # A workbench has fewer readers, so its parent is not worth the memory until one comes.
            is_lesson = notebook.parent == NOTEBOOKS
            entry, kept = Entry.of(notebook), self.forks and is_lesson and position < self._spare
            if (not await self.pages.of(entry) or kept) and run_ahead:
                await self.prepare(entry)
                if not kept and entry in self._parents:
                    self._parents[entry].used = -math.inf  # it was run only for its page
                self.tidy()
        while True:
            await asyncio.sleep(10)
            self.tidy()

    def tidy(self) -> None:
        now = time.monotonic()
        for parent in self._parents.values():
            parent.used = now if parent.has_readers() or parent.process.is_busy() else parent.used
        idle = [entry for entry, parent in self._parents.items() if parent.used < now]
        idle.sort(key=lambda entry: -self._parents[entry].used)
        for rank, entry in enumerate(idle):
            if rank >= self._spare or now - self._parents[entry].used >= self._linger:
                self._parents.pop(entry).process.close()
        if self._importer and not self._parents and now - self._asked > self._linger:
            self._importer.close()
        self._started = [process for process in self._started if process.poll() is None]

    def close(self) -> None:
        """At once: a process that is running a lesson would not yet notice that its line closed."""
        for process in (each for each in self._started if each.poll() is None):
            with contextlib.suppress(OSError):
                if self.forks:
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()

    def _start(self, job: str, subject: object, **options: Any) -> subprocess.Popen[bytes]:
        options |= {"stdin": subprocess.DEVNULL, "start_new_session": True, **surroundings()}
        self._started.append(subprocess.Popen(command(job, subject), **options))
        return self._started[-1]

    def _make_page(self, entry: Entry) -> Callable[[], bool]:
        """Returns the way to ask whether it is still being made."""
        if entry not in self._page_makers:
            self._page_makers[entry] = self._start("outputs", entry.notebook)
        maker = self._page_makers[entry]
        return lambda: maker.poll() is None

    def _importer_for(self, package: str) -> Copy:
        if self._importer is None or self._package != package or self._importer.poll() is not None:
            if self._importer:
                self._importer.close()
            ours, theirs = forking.new_line()
            with theirs:
                self._start("parent", theirs.fileno(), pass_fds=[theirs.fileno()])
            self._importer, self._package = Copy(ours), package
        return self._importer

    def _parent(self, entry: Entry) -> _Parent:
        for other, parent in list(self._parents.items()):
            outdated = other.notebook == entry.notebook and other != entry
            if outdated or other.package != entry.package or parent.process.poll() is not None:
                self._parents.pop(other).process.close()  # its readers keep their kernels
        if entry not in self._parents:
            self._parents[entry] = _Parent(self._importer_for(entry.package).fork(entry.notebook))
        self._parents[entry].used = time.monotonic()
        return self._parents[entry]

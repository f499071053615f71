"""Many readers on one machine: who gets a kernel, when, and for how long."""

import asyncio
import datetime
import functools
import itertools
import os
import time
from collections.abc import AsyncIterator
from contextvars import ContextVar
from typing import Any

import mistune
import psutil
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from breaklab._serving import catalogue

_BYTES_PER_SESSION = 300 * 2**20  # a lesson, with room for a modest upload
# A page says goodbye as it closes. This is for those that could not, such as a laptop shut.
_ABANDONED_AFTER = datetime.timedelta(minutes=3)
_SILENT_SECONDS = 180  # far longer than any one cell takes on a crowded machine
_started_here: ContextVar[list[str]] = ContextVar("the kernel of the page being prepared")


def sessions_that_fit() -> int:
    return min(max(int(psutil.virtual_memory().available // _BYTES_PER_SESSION), 2), 100)


@functools.cache
def _stories() -> dict[str, str]:
    return {f"{lesson.name}.ipynb": lesson.story for lesson in catalogue.lessons()}


def _opening(name: str | None) -> str:
    """A lesson's question and the story that goes with it, as HTML. Empty for any other path."""
    return str(mistune.html(_stories().get(name or "", "")))


class Kernels(AsyncMappingKernelManager):
    """Ends a kernel with no page much sooner than one whose reader is only thinking."""

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        kernel_id: str = await super().start_kernel(**options)
        _started_here.get([]).append(kernel_id)
        return kernel_id

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        kernel = self._kernels[kernel_id]
        now = datetime.datetime.now(datetime.UTC)
        quiet = now - getattr(kernel, "last_activity", now)
        if quiet > _ABANDONED_AFTER and not self._kernel_connections.get(kernel_id):
            await self.shutdown_kernel(kernel_id)
        else:
            await super().cull_kernel_if_idle(kernel_id)


class Door:
    def __init__(self, most_sessions: int) -> None:
        self.most_sessions = most_sessions
        self.arrivals: dict[object, list[str]] = {}  # in the order in which they came
        # Started all at once, a class's kernels would starve each other until they timed out.
        self._at_once = max(os.cpu_count() or 1, 2)

    def ahead_of(self, arrival: object) -> int:
        """How many lessons must be finished before this one can be begun."""
        return max(list(self.arrivals).index(arrival) + 1 - self._at_once, 0)

    def is_full(self, kernels: int) -> bool:
        return (
            kernels + sum(not started for started in self.arrivals.values()) >= self.most_sessions
        )


class LessonHandler(TornadoVoilaHandler):
    """Prepares a few lessons at a time, and turns newcomers away politely when the room is full."""

    _gone = _kernel_lost = False

    def on_connection_close(self) -> None:
        self._gone = True

    async def _wait_in_line(self, door: Door, opening: str) -> None:
        """Begin the page with something to read. The lesson follows in the same response."""
        self.set_header("Cache-Control", "no-store")
        self.write(self.render_template("line.html", opening=opening))
        for tick in itertools.count():
            if self._gone or not (ahead := door.ahead_of(self)):
                return
            if tick % 10 == 0:  # often enough to keep a proxy from giving up, too
                self.write(f"<script>breaklabPlace({ahead})</script>")
                self.flush()
            await asyncio.sleep(0.1)

    async def get_generator(self, path: str | None = None) -> AsyncIterator[str]:
        """Voila waits for ever on a kernel that dies as it starts, and would hold up the line."""
        heard = None
        async for html in super().get_generator(path):
            if heard is None:
                self.kernel_manager.add_restart_callback(
                    _started_here.get()[0], lambda: setattr(self, "_kernel_lost", True), "dead"
                )
            if heard is None or "voila_heartbeat" not in html:
                heard = time.monotonic()
            elif self._kernel_lost or time.monotonic() - heard > _SILENT_SECONDS:
                self._gone = True
                yield "<script>breaklabLost()</script>"
                return
            yield html

    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        door: Door = self.settings["breaklab_door"]
        if door.is_full(len(self.kernel_manager)):
            self.set_status(503)
            self.set_header("Retry-After", "20")
            await self.finish(self.render_template("full.html"))
            return
        started = door.arrivals[self] = []
        _started_here.set(started)
        try:
            if door.ahead_of(self) and (opening := _opening(path)):
                await self._wait_in_line(door, opening)
            if not self._gone:
                await super().get(path)
        finally:
            del door.arrivals[self]
            # A page left before it had loaded never says goodbye.
            if self._gone and started and started[0] in self.kernel_manager:
                await self.kernel_manager.shutdown_kernel(started[0])

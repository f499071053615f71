"""Answering a reader who asks for a lesson."""

import asyncio
import contextlib
import functools
import itertools
import time
import uuid
from collections.abc import AsyncIterator
from pathlib import Path

import mistune
from tornado import web
from voila.tornado.handler import TornadoVoilaHandler
from voila.utils import get_page_config

from breaklab._serving import catalogue
from breaklab._serving.ahead.cache import Entry
from breaklab._serving.ahead.pages import KERNEL_TO_COME
from breaklab._serving.ahead.shelf import Shelf
from breaklab._serving.door import Door
from breaklab._serving.kernels import started_here

_SILENT_SECONDS = 180  # far longer than any one cell takes on a crowded machine


@functools.cache
def _stories() -> dict[str, str]:
    return {f"{app.name}.ipynb": app.story for app in catalogue.apps()}


class LessonHandler(TornadoVoilaHandler):
    """Sends a lesson that was run ahead, and leaves any other notebook to Voila."""

    _gone = _kernel_lost = _begun = False

    @property
    def _door(self) -> Door:
        door: Door = self.settings["breaklab_door"]
        return door

    @property
    def _shelf(self) -> Shelf:
        shelf: Shelf = self.settings["breaklab_shelf"]
        return shelf

    def on_connection_close(self) -> None:
        self._gone = True

    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        if self._door.is_full(self.kernel_manager.list_kernel_ids()):
            self.set_status(503)
            self.set_header("Retry-After", "20")
            await self.finish(self.render_template("full.html"))
            return
        started = self._door.arrivals[self] = []
        started_here.set(started)
        self.set_header("Cache-Control", "no-store")
        try:
            if not await self._send_prepared(path or ""):
                await self._send_as_it_runs(path or "")
        finally:
            del self._door.arrivals[self]
            with contextlib.suppress(ValueError):
                self._door.line.remove(self)
            # A page left before it had loaded never says goodbye.
            if self._gone and started and started[0] in self.kernel_manager:
                await self.kernel_manager.shutdown_kernel(started[0])

    def _send(self, html: str | bytes) -> None:
        self._begun = True
        self.write(html)
        self.flush()

    def _send_opening(self, path: str) -> None:
        """Something to read. The lesson follows in the same response."""
        if not self._begun and path in _stories():
            self._send(self.render_template("line.html", opening=mistune.html(_stories()[path])))

    async def _wait_in_line(self, path: str) -> None:
        self._door.line.append(self)
        for tick in itertools.count():
            if self._gone or not (ahead := self._door.ahead_of(self)):
                return
            self._send_opening(path)
            if not self._begun:  # no lesson, and perhaps no file: Voila must set the status
                return
            if tick % 10 == 0:  # often enough to keep a proxy from giving up, too
                self._send(f"<script>breaklabPlace({ahead})</script>")
            await asyncio.sleep(0.1)

    async def _send_prepared(self, path: str) -> bool:
        restyled = self.voila_configuration.allow_template_override == "YES" and (
            {"template", "theme"} & set(self.request.arguments)
        )
        entry = None if restyled else self._shelf.find(Path(self.contents_manager.root_dir), path)
        if entry is None:
            return False
        if not (page := await self._shelf.pages.of(entry)):
            self._send_opening(path)
            if not (page := await self._shelf.prepare(entry)):
                return False
        kernel_id = str(uuid.uuid4())
        self._send(page.replace(KERNEL_TO_COME.encode(), kernel_id.encode(), 1))
        if not self._shelf.forks:
            await self._wait_in_line(path)
        if not self._gone:
            await self._connect(entry, kernel_id)
        return True

    async def _connect(self, entry: Entry, kernel_id: str) -> None:
        """The browser loads Voila while the kernel starts."""
        await self.kernel_manager.start_kernel(kernel_id=kernel_id, lesson=(self._shelf, entry))
        config = get_page_config(self.base_url, self.settings, self.log, self.voila_configuration)
        self.finish(self.render_template("connect.html", page_config=config, kernel_id=kernel_id))
        if self in self._door.line:
            client = self.kernel_manager.get_kernel(kernel_id).client()
            client.start_channels()
            with contextlib.suppress(RuntimeError):  # it died, which its page will find out
                await client.wait_for_ready(_SILENT_SECONDS)
            client.stop_channels()

    async def _send_as_it_runs(self, path: str) -> None:
        await self._wait_in_line(path)
        if not self._gone:
            await super().get(path)

    async def get_generator(self, path: str | None = None) -> AsyncIterator[str]:
        """Voila waits for ever on a kernel that dies as it starts, and would hold up the line."""
        heard = None
        async for html in super().get_generator(path):
            if heard is None:
                self.kernel_manager.add_restart_callback(
                    started_here.get()[0], lambda: setattr(self, "_kernel_lost", True), "dead"
                )
            if heard is None or "voila_heartbeat" not in html:
                heard = time.monotonic()
            elif self._kernel_lost or time.monotonic() - heard > _SILENT_SECONDS:
                self._gone = True
                yield "<script>breaklabLost()</script>"
                return
            yield html

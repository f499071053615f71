"""Voila, with our handler for lessons, our settings, and a tidy way to stop."""

import asyncio
import logging
import signal
import threading
import webbrowser
from pathlib import Path
from typing import Any

import zmq
from jupyter_client.manager import KernelManager
from jupyter_core.utils import run_sync
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from breaklab._serving.ahead.shelf import Shelf
from breaklab._serving.door import spare_parents_that_fit
from breaklab._serving.kernels import Kernels
from breaklab._serving.lesson_handler import LessonHandler
from breaklab._serving.settings import (
    KERNEL_CLASS,
    MAX_MESSAGE_BYTES,
    template_variables,
    use_own_template,
)


class Course(Voila):
    address = ""
    browser_wanted = False

    def init_handlers(self) -> list[Any]:
        return [
            (route, LessonHandler if handler is TornadoVoilaHandler else handler, *rest)
            for route, handler, *rest in super().init_handlers()
        ]

    def launch_browser(self) -> None:
        """Voila calls this once it listens, which is the moment to give the address."""
        shelf = Shelf(self.app.settings, spare_parents_that_fit())
        self.app.settings["breaklab_shelf"] = shelf
        room = self.tornado_settings["breaklab_door"].most_sessions
        print(f"The course is at {self.address}")
        print(f"It has room for {room} open lessons. Press Ctrl-C to stop it.", flush=True)
        loop = asyncio.get_event_loop()
        self._stocking = loop.create_task(shelf.keep_stocked(run_ahead=True))
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(
                    getattr(signal, name), lambda *_: loop.call_soon_threadsafe(loop.stop)
                )
        if self.browser_wanted:
            threading.Thread(target=webbrowser.open, args=(self.address,), daemon=True).start()

    def stop(self) -> None:
        # A second Ctrl-C would cut the shutdown short and leave kernels behind.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._stocking.cancel()
        # Voila would first remove the connection files, which a starting kernel has yet to read.
        run_sync(self.kernel_manager.shutdown_all)()
        super().stop()
        print("Stopped.")


def configuration(root: Path, host: str, port: int, token: str, idle_minutes: float) -> Config:
    config = Config()
    config.Voila.update(
        ip=host,
        port=port,
        port_retries=0,
        token=token,
        root_dir=str(root),
        log_level=logging.ERROR,
        config_file_paths=[],  # a stray voila.json must not undo the settings here
        tornado_settings={
            "websocket_max_message_size": MAX_MESSAGE_BYTES,
            # With no token, refuse a foreign site that has pointed its own name at this machine.
            "allow_remote_access": bool(token),
            "jinja_template_vars": template_variables(),
        },
    )
    use_own_template(config)
    config.VoilaConfiguration.update(
        allow_template_override="NO",
        allow_theme_override="NO",
        multi_kernel_manager_class=Kernels,
    )
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        # Or another account on this machine could listen in on the kernels.
        config.KernelManager.transport_encryption = "auto"
    # A restarted kernel holds none of its lesson, yet looks healthy to the page.
    config.KernelRestarter.restart_limit = 0
    config.MultiKernelManager.kernel_manager_class = KERNEL_CLASS
    idle_seconds = max(1, round(60 * idle_minutes))
    config.MappingKernelManager.update(
        cull_idle_timeout=idle_seconds, cull_interval=min(30, idle_seconds), cull_connected=True
    )
    return config


def quieten_tornado() -> None:
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    # Tornado warns that Jupyter's ping timeout is longer than its ping interval. Jupyter needs it
    # so: with a shorter one it drops healthy connections.
    logging.getLogger("tornado.general").addFilter(
        lambda record: "websocket_ping_timeout" not in record.getMessage()
    )

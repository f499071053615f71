"""The course as Voila apps. Start it with `breaklab serve`; its parts are in `_serving`."""

import os
import secrets

from breaklab._checks import count, positive
from breaklab._paths import NOTEBOOKS
from breaklab._serving.addresses import address, free_port, is_loopback
from breaklab._serving.door import Door, sessions_that_fit
from breaklab._serving.settings import use_own_jupyter_files
from breaklab._serving.voila_app import Course, configuration, quieten_tornado

__all__: list[str] = []


def _serve(
    host: str, port: int | None, browser: bool, idle_minutes: float, sessions: int | None
) -> int:
    host = host or "0.0.0.0"
    idle_minutes = positive("--idle-minutes", idle_minutes)
    door = Door(sessions_that_fit() if sessions is None else count("--max-sessions", sessions))
    port = free_port(host, port, usual=8866)
    token = os.environ.pop("BREAKLAB_TOKEN", "")
    if not token and not is_loopback(host):
        token = secrets.token_urlsafe(24)
    use_own_jupyter_files()
    quieten_tornado()

    course = Course(config=configuration(NOTEBOOKS, host, port, token, idle_minutes))
    course.address, course.browser_wanted = address(host, port, token), browser
    course.initialize([])
    course.tornado_settings["breaklab_door"] = door
    course.start()
    return 0

"""Our handler for the course's lessons, in someone else's Jupyter server."""

import math
import re

from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado.ioloop import IOLoop
from voila.configuration import VoilaConfiguration
from voila.paths import collect_template_paths
from voila.server_extension import load_config_file

from breaklab._serving import catalogue
from breaklab._serving.ahead.shelf import Shelf
from breaklab._serving.door import Door
from breaklab._serving.lesson_handler import LessonHandler
from breaklab._serving.settings import KERNEL_CLASS, TEMPLATE

_LINGER = 15 * 60  # seconds. Memory is short there, and the reader may want only JupyterLab.


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    """Extensions load by name, so these routes come before Voila's own."""
    voila = VoilaConfiguration(parent=server)
    if local := load_config_file():
        voila.update_config(local)
    kernels = server.kernel_manager
    is_usual = kernels.kernel_manager_class.endswith(".ServerKernelManager")
    if not is_usual or voila.template != TEMPLATE or voila.prelaunch_hook or voila.page_config_hook:
        return  # its owner has other plans, which Voila alone knows how to follow
    kernels.kernel_manager_class = KERNEL_CLASS
    settings = server.web_app.settings
    shelf = Shelf(settings, spare=1, linger=_LINGER)
    settings.update(breaklab_door=Door(math.inf), breaklab_shelf=shelf)
    names = "|".join(re.escape(f"{app.name}.ipynb") for app in catalogue.apps())
    options = {
        "config": server.config,
        "template_paths": collect_template_paths(["voila", "nbconvert"], TEMPLATE),
        "voila_configuration": voila,
    }
    route = url_path_join(settings["base_url"], f"/voila/render/({names})")
    server.web_app.add_handlers(".*$", [(route, LessonHandler, options)])
    IOLoop.current().spawn_callback(shelf.keep_stocked, run_ahead=False)

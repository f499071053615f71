"""The course inside someone else's Jupyter server, as on Binder or under JupyterHub."""

import os
from pathlib import Path

from jupyter_server.base.handlers import APIHandler
from traitlets.config import Config

from breaklab._lab import copy_course
from breaklab._limits import MAX_MESSAGE_BYTES
from breaklab._paths import use_own_jupyter_files

__all__ = ["configure"]


def _is_the_readers_doing(handler: APIHandler) -> bool:
    """Every open tab keeps asking for lists of kernels and files, and JupyterLab saves its layout.

    Jupyter reports all that to the hub as activity, so a forgotten tab would keep its server for
    ever. Saving a file still counts, and work in a kernel is counted elsewhere.
    """
    request = handler.request
    return request.method != "GET" and "/lab/api/workspaces" not in request.path


def configure(config: Config, folder: str | os.PathLike[str] = "~/breaklab-course") -> None:
    """Call this from `jupyter_server_config.py`, with its `get_config()`.

    It copies the course to `folder`, never over a changed file, and makes that the server's root.
    Then `voila/tree` is the index of apps, and `lab/tree/index.ipynb` that of the notebooks.
    """
    root = Path(folder).expanduser()
    copy_course(root)
    use_own_jupyter_files()
    if "JUPYTERHUB_API_URL" in os.environ:
        APIHandler._track_activity = property(_is_the_readers_doing)  # type: ignore[assignment]
    config.ServerApp.root_dir = str(root.resolve())
    # A real dict: JupyterHub cannot read the lazy one that `update` would leave.
    settings = config.ServerApp.get("tornado_settings", {})
    config.ServerApp.tornado_settings = {
        **settings,
        "websocket_max_message_size": MAX_MESSAGE_BYTES,
    }
    config.VoilaConfiguration.update(template="breaklab", classic_tree=True)
    # Only kernels with no page open: those of lessons that could not say goodbye.
    config.MappingKernelManager.update(cull_idle_timeout=20 * 60, cull_interval=60)

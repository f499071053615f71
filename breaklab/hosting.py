"""The course inside someone else's Jupyter server, as on Binder or under JupyterHub."""

import os
from pathlib import Path

from traitlets.config import Config

from breaklab._serving.hub_activity import count_only_the_readers_doing
from breaklab._serving.lab import copy_course
from breaklab._serving.settings import (
    MAX_MESSAGE_BYTES,
    extend,
    template_variables,
    use_own_jupyter_files,
    use_own_template,
)

__all__ = ["configure"]


def configure(config: Config, folder: str | os.PathLike[str] = "~/breaklab-course") -> None:
    """Call this from `jupyter_server_config.py`, with its `get_config()`.

    It copies the course to `folder`, never over a changed file, and makes that the server's root.
    Then `voila/tree` is the index of apps, and `lab/tree/index.ipynb` that of the notebooks.
    """
    root = Path(folder).expanduser()
    copy_course(root)
    use_own_jupyter_files()
    if "JUPYTERHUB_API_URL" in os.environ:
        count_only_the_readers_doing()
    config.ServerApp.root_dir = str(root.resolve())
    extend(config.ServerApp, "tornado_settings", {"websocket_max_message_size": MAX_MESSAGE_BYTES})
    extend(config.ServerApp, "jinja_template_vars", template_variables())
    extend(config.ServerApp, "jpserver_extensions", {"breaklab._serving.extension": True})
    use_own_template(config)
    # Only kernels with no page open: those of lessons that could not say goodbye.
    config.MappingKernelManager.update(cull_idle_timeout=20 * 60, cull_interval=60)

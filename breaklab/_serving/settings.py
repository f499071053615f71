"""What every server of the course needs, ours or another's."""

import os
from collections.abc import Mapping
from pathlib import Path

from traitlets.config import Config

from breaklab._serving.catalogue import GLOSSARY
from breaklab._user_files import MAX_BYTES

# An upload is one websocket message, and one over this limit vanishes without a word.
MAX_MESSAGE_BYTES = MAX_BYTES + 2**20


def use_own_jupyter_files() -> None:
    """Let Jupyter find our template, and a kernel that is this Python whatever others exist."""
    paths = [str(Path(__file__).resolve().parent / "jupyter"), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))


def extend(section: Config, name: str, entries: Mapping[str, object]) -> None:
    """As a real dict: neither JupyterHub nor Voila can read the lazy one that `update` leaves."""
    section[name] = {**section.get(name, {}), **entries}


def use_own_template(config: Config) -> None:
    """The index also needs `catalogue.for_template()` among the server's template variables."""
    config.VoilaConfiguration.update(template="breaklab", classic_tree=True)
    extend(config.VoilaConfiguration, "resources", {"glossary": GLOSSARY.read_text("utf-8")})

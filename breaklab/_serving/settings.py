"""What every server of the course needs, ours or another's."""

import os
from collections.abc import Mapping
from pathlib import Path

from traitlets.config import Config

from breaklab._serving.catalogue import GLOSSARY, for_template
from breaklab._user_files import MAX_BYTES

# An upload is one websocket message, and one over this limit vanishes without a word.
MAX_MESSAGE_BYTES = MAX_BYTES + 2**20
TEMPLATE = "breaklab"
KERNEL_CLASS = "breaklab._serving.kernels.Kernel"
_KIT = Path(__file__).resolve().parents[1] / "ui" / "_kit"


def use_own_jupyter_files() -> None:
    """Let Jupyter find our template, and a kernel that is this Python whatever others exist."""
    paths = [str(Path(__file__).resolve().parent / "jupyter"), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))


def extend(section: Config, name: str, entries: Mapping[str, object]) -> None:
    """As a real dict: neither JupyterHub nor Voila can read the lazy one that `update` leaves."""
    section[name] = {**section.get(name, {}), **entries}


def reader() -> str:
    """Whose progress a browser shows. Binder invents a new user for each visit."""
    return "" if "BINDER_REPO_URL" in os.environ else os.environ.get("JUPYTERHUB_USER", "")


def template_resources() -> dict[str, str]:
    """What a lesson's page needs besides its notebook."""
    return {
        "glossary": GLOSSARY.read_text("utf-8"),
        "card_style": (_KIT / "widgets.css").read_text("utf-8"),
        "grid_script": "".join(path.read_text("utf-8") for path in sorted(_KIT.glob("grid*.js"))),
        "reader": reader(),
    }


def template_variables() -> dict[str, object]:
    """What the index needs."""
    return {**for_template(), "reader": reader()}


def use_own_template(config: Config) -> None:
    """The server must also be given `template_variables()`."""
    config.VoilaConfiguration.update(template=TEMPLATE, classic_tree=True)
    extend(config.VoilaConfiguration, "resources", template_resources())

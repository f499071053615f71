"""Where the course's files are: inside the package in a wheel, beside it in a checkout."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_COURSE = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent

NOTEBOOKS = _COURSE / "notebooks"
DATA = _COURSE / "data"
# Beside the template, which can include no file from elsewhere.
GLOSSARY = _PACKAGE / "_jupyter" / "nbconvert" / "templates" / "breaklab" / "glossary.md"


def use_own_jupyter_files() -> None:
    """Let Jupyter find our template, and a kernel that is this Python whatever others exist."""
    paths = [str(_PACKAGE / "_jupyter"), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))

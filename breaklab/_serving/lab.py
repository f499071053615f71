"""A learner's own copy of the course, in JupyterLab."""

import os
from pathlib import Path

from breaklab._errors import InputError
from breaklab._paths import DATA, NOTEBOOKS
from breaklab._serving.addresses import free_port
from breaklab._serving.catalogue import GLOSSARY
from breaklab._serving.index_notebook import index_notebook
from breaklab._serving.settings import MAX_MESSAGE_BYTES, use_own_jupyter_files


def copy_course(folder: Path) -> list[Path]:
    """Copy what is missing. Returns the files that differ from the course's, all left alone."""
    notebooks = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("work*/*.ipynb"), GLOSSARY]
    sources = {path.relative_to(NOTEBOOKS): path for path in notebooks}
    for pattern in ("*.csv", "*.inp", "*.md"):
        sources |= {"data" / path.relative_to(DATA): path for path in DATA.rglob(pattern)}
    changed = []
    try:
        contents = {name: source.read_bytes() for name, source in sources.items()}
        contents[Path("index.ipynb")] = index_notebook(NOTEBOOKS)
        for name, content in sorted(contents.items()):
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if not os.path.lexists(target):
                target.write_bytes(content)
            elif not target.is_file() or target.read_bytes() != content:
                changed.append(name)
    except OSError as error:
        raise InputError(
            f"The course cannot be copied to {folder}: {error.strerror} ({error.filename})."
        ) from None
    return changed


def _use_own_defaults() -> None:
    """So that JupyterLab does not ask about its news. The user's own settings still come first."""
    paths = [str(Path(__file__).with_name("jupyter")), os.environ.get("JUPYTER_CONFIG_PATH", "")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, paths))


def open_lab(folder: Path, port: int | None, browser: bool) -> int:
    port = free_port("127.0.0.1", port, usual=8888)
    for name in copy_course(folder):
        print(f"Kept your {name}. For the course's version, rename yours and run this again.")
    print(f"Your copy of the course is in {folder.resolve()}", flush=True)
    use_own_jupyter_files()
    _use_own_defaults()

    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={folder.resolve()}",
            "--ServerApp.ip=127.0.0.1",
            f"--ServerApp.port={port}",
            "--ServerApp.allow_root=True",
            f"--ServerApp.tornado_settings={{'websocket_max_message_size': {MAX_MESSAGE_BYTES}}}",
            f"--LabApp.open_browser={browser}",
            "--LabApp.default_url=/lab/tree/index.ipynb",
            # These would call on outside hosts.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
        ]
    )
    return 0

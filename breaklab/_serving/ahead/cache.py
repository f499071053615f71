"""Files that the program makes from a lesson, under a name that changes with all that made them."""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import platformdirs

from breaklab._paths import DATA

PACKAGE = Path(__file__).resolve().parents[2]
_LIBRARIES = "anywidget ipywidgets matplotlib mistune numpy pandas pillow scipy"
OUTPUTS = "outputs.json"


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:20]


@functools.lru_cache(maxsize=1000)
def _file_digest(path: Path, *stamp: int) -> str:
    """By content, since copying a container's image changes the times. `stamp` saves rereading."""
    return _digest([path.name.encode(), path.read_bytes()])


@functools.cache
def _versions() -> str:
    return " ".join([sys.version, *map(metadata.version, _LIBRARIES.split())])


def package_digest() -> str:
    """Changes with the package's code and data, and with the libraries that it works with."""
    digests = [_versions()]
    for top in (PACKAGE, DATA):
        for folder, folders, names in os.walk(top):
            folders[:] = sorted(set(folders) - {"__pycache__", "notebooks"})
            for path in (Path(folder, name) for name in sorted(names)):
                with contextlib.suppress(OSError):  # an editor's file that has just gone
                    seen = path.stat()
                    stamp = seen.st_size, seen.st_mtime_ns, seen.st_ctime_ns
                    digests.append(_file_digest(path, *stamp))
    return _digest(map(str.encode, digests))


def places() -> list[Path]:
    """Beside the installation first, where one copy serves every account on a hub."""
    chosen = os.environ.get("BREAKLAB_CACHE")
    usual = [Path(sys.prefix, "var", "cache", "breaklab"), platformdirs.user_cache_path("breaklab")]
    copy = _digest([os.fsencode(PACKAGE)])  # two checkouts must not drop each other's files
    return [place / copy for place in ([Path(chosen).absolute()] if chosen else usual)]


def writable_place() -> Path | None:
    for place in places():
        with contextlib.suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            if os.access(place, os.W_OK):
                return place
    return None


@dataclass(frozen=True)
class Entry:
    """One version of one lesson."""

    notebook: Path
    source: bytes
    package: str

    @classmethod
    def of(cls, notebook: Path, package: str | None = None) -> "Entry":
        return cls(notebook, notebook.read_bytes(), package or package_digest())

    def _within(self, place: Path) -> Path:
        return place / self.notebook.stem / _digest([self.package.encode(), self.source])

    def read(self, name: str) -> bytes | None:
        for place in places():
            with contextlib.suppress(OSError):
                return (self._within(place) / name).read_bytes()
        return None

    def folder(self) -> Path:
        place = writable_place()
        if place is None:
            raise PermissionError(f"None of these can be written: {', '.join(map(str, places()))}")
        folder = self._within(place)
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def drop_other_versions(self) -> None:
        folder = self.folder()
        for other in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(other, ignore_errors=True)

    def write(self, name: str, content: bytes) -> None:
        """Whole or not at all, since another process may be reading."""
        draft = self.folder() / uuid.uuid4().hex
        try:
            draft.write_bytes(content)
            draft.replace(draft.with_name(name))
        finally:
            draft.unlink(missing_ok=True)

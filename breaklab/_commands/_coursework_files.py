"""The disk's side of `breaklab coursework`: what it reads, and saving all of a set or none."""

import contextlib
import os
import runpy
import traceback
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from breaklab import InputError
from breaklab._user_files import explained
from breaklab.coursework import Assignment
from breaklab.coursework._marking.archives import MOST_FILES, MOST_HAND_IN_BYTES, MOST_ZIP_BYTES


def load(path: Path, most_bytes: int) -> bytes:
    """At most one byte past the limit, which is enough for its reader to refuse it."""
    with explained(path), path.open("rb") as file:
        return file.read(min(most_bytes, path.stat().st_size or most_bytes) + 1)


def own_assignment(path: Path) -> Assignment:
    """Runs a teacher's own file. Only a path that they typed may come here."""
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"{path} is neither a lesson's number nor a .py file that exists.")
    try:
        task = runpy.run_path(str(path)).get("ASSIGNMENT")
    except Exception as error:
        raise InputError(own_fault(path, error) or f"{path}: {error}") from None
    if not isinstance(task, Assignment):
        raise InputError(f"{path} must set ASSIGNMENT = Assignment(...).")
    return task


def own_fault(path: Path, error: Exception) -> str:
    """Empty unless the error arose in that file."""
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    return f"{path}, line {lines[-1]}: {error}" if lines else ""


def _inside(folder: Path, skipped: set[Path]) -> list[Path]:
    found: list[Path] = []
    for root, folders, names in os.walk(folder):
        paths = {name: Path(root, name) for name in (*folders, *names)}
        folders[:] = [f for f in folders if f[0] != "." and paths[f].resolve() not in skipped]
        found += [paths[name] for name in names if paths[name].resolve() not in skipped]
        if len(found) > MOST_FILES:
            raise InputError(f"{folder} holds more than the limit of {MOST_FILES:,} files.")
    return sorted(found)


def hand_in_files(
    paths: Iterable[Path], ours: Iterable[Path], unread: list[str]
) -> Iterator[tuple[str, bytes]]:
    """Each file once. In folders, `ours` are passed over. Any failure is added to `unread`."""
    skipped = {path.resolve() for path in ours}
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
        for each in _inside(path, skipped) if path.is_dir() else [path]:
            files.setdefault(each.resolve(), each)
    for path in files.values():
        name = path.as_posix().encode(errors="replace").decode()
        try:
            if not path.is_file():
                raise InputError(f"{name} is not an ordinary file.")
            is_zip = load(path, 1) == b"PK"
            yield name, load(path, MOST_ZIP_BYTES if is_zip else MOST_HAND_IN_BYTES)
        except InputError as error:
            unread.append(str(error))


def save_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """None is put in place until all are written, and a failure takes back those that are new."""
    drafts = {folder / name: folder / f"{name}.part" for name in files}
    new = [path for path in drafts if not os.path.lexists(path)]
    path = folder
    try:
        for (path, draft), content in zip(drafts.items(), files.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            if os.path.lexists(path):
                path.open("ab").close()  # fails for a folder, or for a file that Excel has open
            draft.write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except BaseException as error:
        for leftover in (*drafts.values(), *new):
            with contextlib.suppress(OSError):
                leftover.unlink()
        if isinstance(error, OSError):
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None
        raise

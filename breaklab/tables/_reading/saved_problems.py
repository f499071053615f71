"""A workbench's problem as a file. It holds what was typed, so a half-finished one saves too."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from breaklab._errors import InputError
from breaklab._user_files import decodings

FORMAT, VERSION = "breaklab-problem", 1
MOST_MEGABYTES = 25


@dataclass(frozen=True)
class TypedTable:
    columns: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class AttachedFile:
    name: str
    text: str = field(repr=False)


# Text for a box or a list, a truth for a toggle, a number for a slider, and None for no file.
Entry = str | bool | int | float | TypedTable | AttachedFile | None
Entries = dict[str, Entry]


def problem_bytes(kind: str, entries: Entries) -> bytes:
    """One entry to a line, so that two versions of a problem can be compared."""
    lines = [
        f"  {json.dumps(name)}: {json.dumps(entry, ensure_ascii=False, default=asdict)}"
        for name, entry in entries.items()
    ]
    head = f'"format": "{FORMAT}", "version": {VERSION}, "kind": {json.dumps(kind)}'
    body = ",\n".join(lines)
    return f'{{\n {head},\n "entries": {{\n{body}\n }}\n}}\n'.encode(errors="replace")


def _texts(cells: object) -> bool:
    return isinstance(cells, list) and all(isinstance(cell, str) for cell in cells)


def _entry(stored: Any, where: str) -> Entry:
    match stored:
        case None | str() | bool() | int():
            return stored
        case float() if math.isfinite(stored):
            return stored
        case {"name": str(name), "text": str(text)}:
            return AttachedFile(name, text)
        case {"columns": columns, "rows": list(rows)} if _texts(columns):
            if len(set(columns)) < len(columns):
                raise InputError(f"{where} has two columns of one name.")
            for number, row in enumerate(rows, start=1):
                if not _texts(row) or len(row) != len(columns):
                    raise InputError(f"{where}, row {number}, is not {len(columns)} cells of text.")
            return TypedTable(columns, rows)
    raise InputError(f"{where} is not a text, a number, a table or a file.")


def _parsed(name: str, content: bytes) -> Any:
    _, text = next(decodings(content), ("", ""))
    try:
        stored = json.loads(text)
        json.dumps(stored, ensure_ascii=False).encode()  # half a character could not be shown
    except (ValueError, RecursionError) as error:
        if FORMAT not in text[:1000]:
            return None
        place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{name} is damaged or cut short{place}.") from None
    return stored


def read_problem(name: str, content: bytes, kind: str) -> Entries:
    """The entries of a saved problem of this kind. Any other file is refused, with the cause."""
    if len(content) > MOST_MEGABYTES * 2**20:
        raise InputError(f"{name} is larger than a saved problem's limit of {MOST_MEGABYTES} MB.")
    stored = _parsed(name, content)
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{name} is not a file that “Save the problem” wrote.")
    version, its_kind, entries = (stored.get(key) for key in ("version", "kind", "entries"))
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: it has no format version.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer breaklab, in format {version}. This one reads format "
            f"{VERSION}: update it to open the file."
        )
    if not isinstance(its_kind, str) or not isinstance(entries, dict):
        raise InputError(f"{name} is damaged: it lacks its kind or its entries.")
    if its_kind != kind:
        raise InputError(
            f"{name} is a problem for the “{its_kind:.40}” workbench, and this is “{kind}”."
        )
    return {key: _entry(each, f"{name} is damaged: “{key:.40}”") for key, each in entries.items()}

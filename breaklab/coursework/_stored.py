"""What the key and the hand-in share: both are JSON, with a format that a release may not know."""

import json
from typing import Any

from breaklab._errors import InputError
from breaklab._user_files import decodings

FORMAT = 1


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def stored(content: bytes, name: str, kind: str, most_bytes: int) -> dict[str, Any]:
    """`kind` is what it should be, for the message."""
    if len(content) > most_bytes:
        raise InputError(f"{name} is over the limit of {most_bytes // 2**20} MB for a {kind}.")
    text = next((text for _, text in decodings(content)), "").strip()
    if not text.startswith("{"):
        raise InputError(f"{name} is not a {kind}." if content else f"{name} is empty.")
    try:
        loose = json.loads(text, strict=False)
        # Half of a surrogate pair is good JSON, but no file could be written with it.
        tidy = json.dumps(loose, ensure_ascii=False).encode("utf-8", "replace")
        document: dict[str, Any] = json.loads(tidy)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is damaged: it was cut short, or changed by hand.") from None
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(f"{name} comes from a later release of breaklab. Update, to read it.")
    if version != FORMAT or not isinstance(document.get("assignment"), str):
        raise InputError(f"{name} is not a {kind}.")
    return document

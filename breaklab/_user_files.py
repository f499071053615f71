"""What every reader of a user's file needs."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager

from breaklab._errors import InputError

MAX_BYTES = 50 * 2**20


@contextmanager
def explained(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn a failure to read `path` into a message that names it."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def decodings(content: bytes, *last_resorts: str) -> Iterator[tuple[str, str]]:
    """Each encoding in which the bytes can be read, likeliest first, with the text it gives."""
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif abs(odd - even) > min(len(content), 2000) / 4:  # no mark, but every other byte is zero
        encodings = ["utf-16-le" if odd > even else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252", *last_resorts]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        yield encoding, text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z

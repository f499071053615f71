"""A quick PNG writer.

Pillow tries several filters on every row. That suits photographs, but a chart is mostly flat
colour, and unfiltered it takes a third of the time and no more space.
"""

import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _TRUE_COLOUR = 8, 2
_BAND = 24  # rows at a time: few enough to stay in the processor's cache


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def _compressed(rgba: NDArray[np.uint8]) -> Iterator[bytes]:
    height, width, _ = rgba.shape
    compressor = zlib.compressobj(level=1)
    rows = np.zeros((_BAND, 1 + 3 * width), np.uint8)  # a row that starts with 0 is unfiltered
    for top in range(0, height, _BAND):
        band = rgba[top : top + _BAND]
        rgb = Image.frombuffer("RGBA", (width, len(band)), band.data).tobytes("raw", "RGB")
        rows[: len(band), 1:] = np.frombuffer(rgb, np.uint8).reshape(len(band), -1)
        yield compressor.compress(rows[: len(band)].data)
    yield compressor.flush()


def encode_png(rgba: NDArray[np.uint8]) -> bytes:
    """The pixels, shaped (height, width, 4), without their opacity."""
    height, width, _ = rgba.shape
    header = struct.pack(">IIBBBBB", width, height, _BITS, _TRUE_COLOUR, 0, 0, 0)
    body = b"".join(_compressed(rgba))
    return _SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", body) + _chunk(b"IEND", b"")

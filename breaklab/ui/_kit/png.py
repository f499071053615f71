"""A quick PNG writer.

Pillow tries several filters on every row. That suits photographs, but a chart is mostly flat
colour, and unfiltered it takes a third of the time and no more space.
"""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _TRUE_COLOUR = 8, 2


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def encode_png(rgba: NDArray[np.uint8]) -> bytes:
    """The pixels, shaped (height, width, 4), without their opacity."""
    height, width, _ = rgba.shape
    header = struct.pack(">IIBBBBB", width, height, _BITS, _TRUE_COLOUR, 0, 0, 0)
    # A 0 before a row means that it is unfiltered. Each row is padded with the 0 of the next.
    rows = Image.fromarray(rgba).tobytes("raw", "RGB", 3 * width + 1)
    compressor = zlib.compressobj(level=1)
    body = compressor.compress(b"\0") + compressor.compress(memoryview(rows)[:-1])
    body += compressor.flush()
    return _SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", body) + _chunk(b"IEND", b"")

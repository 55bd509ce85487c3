"""Long lists of whole numbers in a certificate, as text.

A number n is first made 2n, or -2n - 1 if it is negative, and written in 8 bytes. The lowest bytes of all numbers come
first, then the second bytes, and so on. That is compressed with zlib and written in base64.
"""

import base64
import zlib

import numpy as np

from .rules import Refused


def inflated(text: str, most: int) -> bytes | None:
    """The bytes that the text holds; None if it is damaged.

    It stops one byte past `most`, as a few bytes could expand to fill the memory.
    """
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.b64decode(text, validate=True), most + 1)
    except (ValueError, zlib.error):
        return None
    is_whole = stream.eof and not stream.unused_data
    return content if is_whole or len(content) > most else None


def unpacked(text: str, name: str, most: int, low: int, high: int) -> np.ndarray:
    """The numbers that the text holds. It is refused if they are over `most`, or not from `low` to `high`."""
    content = inflated(text, 8 * most)
    if content is not None and len(content) > 8 * most:
        raise Refused(f"{name}: more than {most:,} numbers")
    if content is None or len(content) % 8:
        raise Refused(f"{name}: not a packed list of numbers")
    by_byte = np.frombuffer(content, np.uint8).reshape(8, len(content) // 8)
    folded = by_byte.T.copy().view("<u8").ravel()
    halves = (folded // 2).astype(np.int64)
    numbers = np.where(folded % 2, -halves - 1, halves)
    if ((numbers < low) | (numbers > high)).any():
        raise Refused(f"{name}: each number should be from {low:,} to {high:,}")
    return numbers

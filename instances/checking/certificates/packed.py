"""Long lists of whole numbers in a certificate, as text.

A number n is first made 2n, or -2n - 1 if it is negative, and written in 8 bytes. The lowest bytes of all numbers come
first, then the second bytes, and so on. That is compressed with zlib and written in base64.
"""

import base64
import zlib

import numpy as np

from .rules import Refused


def unpacked(text: str, name: str, most: int, low: int, high: int) -> np.ndarray:
    """At most `most` numbers, each from `low` to `high`. A few bytes could otherwise expand to fill the memory."""
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.b64decode(text, validate=True), 8 * most + 1)
    except (ValueError, zlib.error):
        raise Refused(f"{name}: not a packed list of numbers") from None
    if len(content) > 8 * most:
        raise Refused(f"{name}: more than {most:,} numbers")
    if not stream.eof or stream.unused_data or len(content) % 8:
        raise Refused(f"{name}: not a packed list of numbers")
    folded = np.frombuffer(content, np.uint8).reshape(8, len(content) // 8).T.copy().view("<u8").ravel()
    halves = (folded // 2).astype(np.int64)
    numbers = np.where(folded % 2, -halves - 1, halves)
    if ((numbers < low) | (numbers > high)).any():
        raise Refused(f"{name}: each number should be from {low:,} to {high:,}")
    return numbers

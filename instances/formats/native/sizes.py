"""The limits on a JSON file's long lists, tested on its text. Parsed, 100 MB of short entries take gigabytes."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from freqbench.instances.errors import InputError

if TYPE_CHECKING:
    import numpy as np

# A chunk is shorter than every limit, so a list that passes one is still open at the start of some chunk.
CHUNK_CHARACTERS = 1 << 17
# The document has depth 1. These are the values of its keys, and the lists and objects directly in those.
_DEPTHS = (2, 3)
_REST_OF_ESCAPE = re.compile(r"\\*.?", re.DOTALL)


def require_short_lists(text: str, limits: Mapping[str, int]) -> None:
    """Refuse a document in which the value of one of these keys, or a list or object in it, has too many entries."""
    if text.count(",") < min(limits.values()):
        return
    for key, entries in _sizes_so_far(text):
        if entries > limits.get(key, entries):
            raise InputError(f"{key}: it has over {limits[key]:,} entries, which is the limit")


def _sizes_so_far(text: str) -> Iterator[tuple[str, int]]:
    """The document's key and the entries so far of each list or object that is open where a chunk starts."""
    key = ""
    commas_before = dict.fromkeys(_DEPTHS, 0)
    for start, marks, depths in _chunks(text):
        commas = marks == ord(",")
        for depth in _DEPTHS:
            level_commas = commas & (depths == depth)
            outside = depths < depth
            if outside.any():
                commas_before_closing = _count(level_commas[: outside.argmax()])
                yield key, commas_before[depth] + commas_before_closing + 1
                commas_before[depth] = _count(level_commas[_last(outside) :])
            else:
                commas_before[depth] += _count(level_commas)
                yield key, commas_before[depth] + 1
        key_ends = (marks == ord(":")) & (depths == 1)
        if key_ends.any():
            closing_quote = text.rfind('"', 0, start + _last(key_ends))
            opening_quote = text.rfind('"', 0, closing_quote)
            key = text[opening_quote + 1 : closing_quote]


def _chunks(text: str) -> "Iterator[tuple[int, np.ndarray, np.ndarray]]":
    """The start of each chunk, its characters with those in strings set to 0, and the depth after each."""
    import numpy as np

    start = 0
    depth = 0
    in_string = False
    while start < len(text):
        escape = _REST_OF_ESCAPE.match(text, start + CHUNK_CHARACTERS)
        end = escape.end() if escape else len(text)
        chunk = text[start:end].encode("ascii", "replace")
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"  ").replace(b'\\"', b"  ")
        characters = np.frombuffer(chunk, np.uint8)
        quotes = characters == ord('"')
        quoted = np.logical_xor.accumulate(quotes) ^ in_string
        marks = characters * ~quoted
        opens = (marks == ord("[")) | (marks == ord("{"))
        closes = (marks == ord("]")) | (marks == ord("}"))
        depth_changes = opens.view(np.int8) - closes.view(np.int8)
        depths = depth + np.cumsum(depth_changes, dtype=np.int32)
        yield start, marks, depths
        start = end
        depth = int(depths[-1])
        in_string = bool(quoted[-1])


def _count(flags: "np.ndarray") -> int:
    import numpy as np

    return int(np.count_nonzero(flags))


def _last(flags: "np.ndarray") -> int:
    """The place of the last flag that is set."""
    return flags.tobytes().rfind(1)

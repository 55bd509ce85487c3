"""Counting the lines and fields of a large text before it is parsed, with little time and memory."""

from collections.abc import Iterator

from freqbench.instances.errors import InputError

PIECE_LENGTH = 1 << 20
_BYTE_VALUES = range(256)
_ANY_START = bytes(sign for sign in _BYTE_VALUES if sign not in b"\n#%/")
# Translates what separates fields into a space, and all else into an x.
_FIELDS_AND_GAPS = bytes(ord(" " if sign in b" \t,;|" else "x") for sign in _BYTE_VALUES)


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has over {limit:,} {what}, the limit")


def pieces_of(text: str) -> Iterator[str]:
    """The text in pieces of whole lines."""
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + PIECE_LENGTH)
        end = len(text) if line_end < 0 else line_end + 1
        yield text[start:end]
        start = end


def lines_in(text: str) -> Iterator[str]:
    """The lines, made as they are needed, so that a fault in the first is found at once."""
    for piece in pieces_of(text):
        yield from piece.splitlines()


def count_lines(text: str, starts: bytes = _ANY_START, skipped: bytes = b" \t") -> int:
    """The number of lines whose first sign, after any `skipped`, is one of `starts`. By default, all but comments."""
    # Each of `starts` is translated into an x and any other sign into a dash, so that one search counts them all.
    marks = bytearray(b"-" * len(_BYTE_VALUES))
    for sign in starts:
        marks[sign] = ord("x")
    marks[ord("\n")] = ord("\n")
    count = 0
    for piece in pieces_of(text):
        encoded = f"\n{piece}".encode(errors="replace")
        count += encoded.translate(marks, skipped).count(b"\nx")
    return count


def require_short_lines(text: str, most_fields: int) -> None:
    for piece in pieces_of(text):
        if len(piece) <= 2 * most_fields:  # a field and its gap take two signs
            continue
        for line in piece.split("\n"):
            encoded = f" {line}".encode(errors="replace")
            field_count = encoded.translate(_FIELDS_AND_GAPS).count(b" x")
            require_at_most(field_count, most_fields, "fields in a line")

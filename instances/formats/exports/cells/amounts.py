"""The numbers in a row about two cells: counts, costs, separations, ratios in dB and levels in dBm."""

from freqbench.instances.formats.exports.mapped_tables import MappedTable

from .fields import NOTHING
from .numbers import LARGEST_NUMBER

INTERFERENCE_FIELDS = ("co", "cir", "adjacent")
MOST_DECIBELS = 200
LOWEST_DBM = -150


def amount_in(mapped: MappedTable, line: int, texts: list[str], field: str, in_decibels: bool) -> float | None:
    """The number that a row has for a field, or None."""
    text = mapped.text(texts, field)
    if field == "level":
        return _level(mapped, line, text)
    if in_decibels and field in INTERFERENCE_FIELDS:
        if NOTHING.fullmatch(text):
            return None
        heading = mapped.heading(field)
        ratio = mapped.table.number(line, text, heading)
        if abs(ratio) > MOST_DECIBELS:
            expected = f"from -{MOST_DECIBELS} to {MOST_DECIBELS} dB"
            mapped.table.fail(line, f"{heading} should be {expected}, got {text}")
        return ratio

    if text.isdecimal() and text.isascii() and len(text) < 10:  # the usual case, which needs no check
        return int(text)
    if not text:
        return None
    heading = mapped.heading(field)
    amount = mapped.table.number(line, text, heading)
    must_be_whole = field == "separation"
    if not 0 <= amount <= LARGEST_NUMBER or (must_be_whole and amount % 1):
        kind = "whole number" if must_be_whole else "number"
        mapped.table.fail(line, f"{heading} should be a {kind}, 0 or more, got {text}")
    return amount


def _level(mapped: MappedTable, line: int, text: str) -> float | None:
    """A signal level in dBm, or None."""
    if NOTHING.fullmatch(text):
        return None
    heading = mapped.heading("level")
    has_unit = text.lower().endswith("dbm")
    level = mapped.table.number(line, text[:-3].strip() if has_unit else text, heading)
    if not LOWEST_DBM <= level < 0:
        mapped.table.fail(line, f"{heading} should be a level in dBm, from {LOWEST_DBM} to below 0, got {text}")
    return level

"""The ways in which graph files write numbers."""

import re
from collections.abc import Iterable

from freqbench.instances.errors import InputError
from freqbench.instances.problem.validation import MAX_CHANNEL

WHOLE = re.compile(r"\d{1,18}", re.ASCII)
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_WHOLE_REAL = re.compile(r"\d{1,15}\.0+|\d(\.\d+)?[eE]\+0\d", re.ASCII)


def are_numbers(words: Iterable[str]) -> bool:
    return all(map(NUMBER.fullmatch, words))


def are_whole(words: Iterable[str]) -> bool:
    return all(map(WHOLE.fullmatch, words))


def is_whole_real(word: str) -> bool:
    """Whether it is a whole number written as 3.0 or 3.000e+00, as NumPy saves the number of a vertex."""
    return _WHOLE_REAL.fullmatch(word) is not None and float(word).is_integer()


def separation_in(word: str, line: int) -> int:
    """The separation that a word states. NumPy and spreadsheets write whole numbers as 1.0 or 1.000e+00."""
    if NUMBER.fullmatch(word):
        value = float(word)
        if 0 <= value <= MAX_CHANNEL and value.is_integer():
            return int(value)
    raise InputError(f"line {line}: a separation is a whole number from 0 to {MAX_CHANNEL:,}, got {word[:40]!r}")

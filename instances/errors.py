"""The errors that freqbench raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize

# Looking for a close match is slow, so a huge word or list is cut short.
LONGEST_WORD_MATCHED = 200
MOST_NAMES_MATCHED = 20_000

MOST_CHOICES_LISTED = 30
MOST_NAMES_LISTED = 3


class InputError(ValueError):
    """A file, name or option that cannot be used. The message gives the place and the cause."""


class Contradiction(RuntimeError):
    """Two results that cannot both be true, such as a checked plan that beats a bound."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the likely fix, or else the choices."""
    choices = {name.lower(): name for name in known}
    typed = str(word).lower()[:LONGEST_WORD_MATCHED]
    candidates = list(choices)[:MOST_NAMES_MATCHED]
    matches = get_close_matches(typed, candidates, n=1)
    if matches:
        closest = choices[matches[0]]
        looks_the_same = normalize("NFC", closest) == normalize("NFC", str(word))
        if looks_the_same and closest != word:
            return f"; {closest!r} looks the same, but its accents are stored in another way"
        return f"; did you mean {closest!r}?"
    if 0 < len(choices) <= MOST_CHOICES_LISTED:
        return f"; choose from {', '.join(choices.values())}"
    return ""


def first_few(names: Iterable[str]) -> str:
    """The first few distinct names, for a message."""
    listed = list(dict.fromkeys(names))
    if len(listed) > MOST_NAMES_LISTED:
        listed = [*listed[:MOST_NAMES_LISTED], "..."]
    return ", ".join(listed)

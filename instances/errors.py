"""The errors that freqbench raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize


class InputError(ValueError):
    """A file, name or option that cannot be used. The message gives the place and the cause."""


class Contradiction(RuntimeError):
    """Two results that cannot both be true, such as a checked plan that beats a bound."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the likely fix, or else the choices."""
    choices = {name.lower(): name for name in known}
    close = get_close_matches(str(word).lower()[:200], list(choices)[:20_000], n=1)
    if close and normalize("NFC", choices[close[0]]) == normalize("NFC", str(word)) and choices[close[0]] != word:
        return f"; {choices[close[0]]!r} looks the same, but its accents are stored in another way"
    if close:
        return f"; did you mean {choices[close[0]]!r}?"
    return f"; choose from {', '.join(choices.values())}" if 0 < len(choices) <= 30 else ""


def some(names: Iterable[str]) -> str:
    """The first few of them, for a message."""
    listed = list(dict.fromkeys(names))
    return ", ".join([*listed[:3], "..."] if len(listed) > 3 else listed)

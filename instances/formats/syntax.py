"""What all readers share: whole numbers, JSON and format versions."""

import json
from typing import Any

from freqbench.instances.errors import InputError

MOST_BLOCKED = 30_000_000
_MOST_DIGITS = 18  # so that a number fits in 64 bits


def whole_number(word: str, line: int, what: str) -> int:
    """The number that a word spells, with digits alone. `what` names it in the error."""
    is_digits = word.isascii() and word.isdigit()
    if not is_digits or len(word) > _MOST_DIGITS:
        raise InputError(f"line {line}: {what} should be a whole number, 0 or more, got {word[:40]!r}")
    return int(word)


def require_few_blocked(cells: int, channels: int) -> None:
    """Refuse too many blocked channels, before they are made from a format's lists of those that a cell may use."""
    if cells * channels > MOST_BLOCKED:
        raise InputError(f"{cells:,} cells on {channels:,} channels; the limit of their product is {MOST_BLOCKED:,}")


def parse_json(text: str) -> dict[str, Any]:
    """The JSON object in the text. No key may stand twice in an object."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_at_end = error.pos >= len(text.rstrip())
        is_cut_short = is_at_end or error.msg.startswith("Unterminated")
        hint = "; the file is cut short" if is_cut_short else ""
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}{hint}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be read: it has hundreds of levels of [ or {") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError("expected a JSON object, {...}")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {key!r} stands twice in one object")
        document[key] = value
    return document


def require_format(stated: Any, expected: str) -> None:
    """Refuse a document whose `format` is not the expected one, such as `freqbench/1`."""
    if stated == expected:
        return
    family = expected.rpartition("/")[0]
    if isinstance(stated, str) and stated.startswith(family + "/"):
        raise InputError(f"format: this release reads {expected!r}, not {stated!r}; upgrade freqbench")
    raise InputError(f'format: expected "format": "{expected}", found {stated!r}')

"""What all readers share: whole numbers, JSON and format versions."""

import json
from typing import Any

from freqbench.instances.errors import InputError

MOST_BLOCKED = 30_000_000


def whole_number(word: str, line: int, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"line {line}: {what} should be a whole number, 0 or more, got {word[:40]!r}")
    return int(word)


def require_few_blocked(cells: int, channels: int) -> None:
    """For formats that list the channels a cell may use, from which those that it may not are made."""
    if cells * channels > MOST_BLOCKED:
        raise InputError(f"{cells:,} cells on {channels:,} channels; the limit of their product is {MOST_BLOCKED:,}")


def parse_json(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        hint = "; the file is cut short" * (error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"))
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}{hint}") from None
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


def require_format(found: Any, expected: str) -> None:
    if found == expected:
        return
    family = expected.rpartition("/")[0]
    if isinstance(found, str) and found.startswith(family + "/"):
        raise InputError(f"format: this release reads {expected!r}, not {found!r}; upgrade freqbench")
    raise InputError(f'format: expected "format": "{expected}", found {found!r}')

"""Settings in words, and an instance that is named after those that override its file."""

from collections.abc import Mapping
from typing import Any

from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import read
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem

MOST_LISTED = 12  # channels in an instance's name


def read_labelled(source: PathLike, format: str | None = None, **overrides: Any) -> Problem:
    """Read a problem, and add the overrides to its name. Otherwise a table would pass it off as the file's own."""
    problem = read(source, format=format, **overrides)
    words = in_words(overrides)
    if not words:
        return problem
    return problem.replace(name=f"{problem.name} ({words})")


def in_words(settings: Mapping[str, Any]) -> str:
    """The settings that are not None, as `key=value, key=value`."""
    parts = []
    for key, value in settings.items():
        if value is not None:
            parts.append(f"{key}={_shortened(value)}")
    return ", ".join(parts)


def _shortened(value: Any) -> Any:
    """A long list of channels as its stretches, and any other value as it is."""
    if isinstance(value, list) and len(value) > MOST_LISTED:
        return channels_text(value).replace(" ", ",")
    return value

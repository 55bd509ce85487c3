"""Finding the instances that a folder gives only by name and checksum."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from freqbench.harness.sampling.folders import pieces_or_itself
from freqbench.harness.studies.evidence.recipes import made_from
from freqbench.harness.studies.evidence.records import Recipe
from freqbench.harness.studies.jobs import digest_of
from freqbench.instances.errors import InputError
from freqbench.instances.formats.sources import read
from freqbench.instances.generators import generate
from freqbench.instances.problem import Problem

HEAD_BYTES = 1000  # a native file states its name within so many


class InstanceFinder:
    """The search among the built-in instances, and the user's files and folders. It reads no other file.

    Attributes:
        lacking: Why each source that was not found is lacking, by its name.
    """

    def __init__(self, places: list[Path]) -> None:
        for place in places:
            if not place.exists():
                raise InputError(f"{place}: no such file or folder")
        self._places = places
        self._last_read: tuple[Path, Problem] | None = None  # pieces of one source come in a row
        self.lacking: dict[str, str] = {}

    def find(self, checksum: str, recipe: Recipe) -> Problem | None:
        """The instance with this checksum, or None."""
        namesakes = self._namesakes(recipe.source)
        for source in self._sources(recipe, namesakes):
            with suppress(InputError):
                problem = made_from(source, recipe)
                if digest_of(problem) == checksum:
                    return problem
        self.lacking[recipe.source] = recipe.source
        if namesakes:
            self.lacking[recipe.source] += f" ({namesakes[0]} does not give its checksum)"
        return None

    def _namesakes(self, source: str) -> list[Path]:
        """The user's files and folders, and those below them, that have this name or state it."""
        paths = [path for place in self._places for path in (place, *sorted(place.rglob("*")))]
        return [path for path in paths if path.name == source or _states_name(path, source)]

    def _sources(self, recipe: Recipe, namesakes: list[Path]) -> Iterator[Problem]:
        """All that the instance may be made from. A file that the user has named is tried whatever it is called."""
        named = [Path(path) for place in self._places for path in pieces_or_itself(place)]
        for path in dict.fromkeys([*namesakes, *named]):
            with suppress(InputError):
                yield self._read(path, recipe)
        with suppress(InputError):
            built_in = generate(recipe.source)
            if built_in:
                yield built_in

    def _read(self, path: Path, recipe: Recipe) -> Problem:
        if self._last_read is None or self._last_read[0] != path:
            try:
                source = read(path)
            except InputError:  # some formats state no channels, or not all that their own objective needs
                return read(path, objective=recipe.objective, channels=recipe.channels)
            self._last_read = (path, source)
        return self._last_read[1]


def _states_name(path: Path, name: str) -> bool:
    if path.suffix.lower() != ".json":
        return False
    with suppress(OSError), path.open("rb") as file:
        return f'"name": {json.dumps(name, ensure_ascii=False)}' in file.read(HEAD_BYTES).decode(errors="replace")
    return False

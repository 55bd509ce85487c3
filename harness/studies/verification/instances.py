"""Finding the instances that a folder gives only by name and checksum."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from freqbench.harness.sampling.folders import pieces_or_itself
from freqbench.harness.studies.evidence.recipes import made_from
from freqbench.harness.studies.evidence.records import Recipe
from freqbench.harness.studies.jobs import digest_of
from freqbench.instances.errors import InputError
from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Problem


class InstanceFinder:
    """The search among the user's files and folders. It reads no other file, whatever a recipe names."""

    def __init__(self, places: list[Path]) -> None:
        for place in places:
            if not place.exists():
                raise InputError(f"{place}: no such file or folder")
        self._places = places
        self._last_read: tuple[Path, Problem] | None = None  # pieces of one source come in a row

    def find(self, name: str, checksum: str, recipe: Recipe) -> Problem:
        candidates = list(self._candidates(recipe.source))
        for path in candidates:
            with suppress(InputError):
                problem = made_from(self._source(path, recipe), recipe)
                if digest_of(problem) == checksum:
                    return problem
        cause = (
            f"it is given only by name and checksum. Get {recipe.source}, and name it or its folder with --instances"
        )
        if self._places:
            cause = f"nothing under --instances is called {recipe.source}"
        for path in candidates:
            if path.name == recipe.source or path.is_file():
                cause = f"it is made from {recipe.source}, and {path} does not give its checksum"
                break
        raise InputError(f"{name}: {cause}")

    def _candidates(self, source: str) -> Iterator[Path]:
        """The files and folders of that name in the user's folders, and then all that the user has named."""
        for place in self._places:
            yield from sorted(path for path in place.rglob("*") if path.name == source)
        for place in self._places:
            yield from map(Path, pieces_or_itself(place))

    def _source(self, path: Path, recipe: Recipe) -> Problem:
        if self._last_read is None or self._last_read[0] != path:
            try:
                source = read(path)
            except InputError:  # some formats state no channels, or not all that their own objective needs
                return read(path, objective=recipe.objective, channels=recipe.channels)
            self._last_read = (path, source)
        return self._last_read[1]

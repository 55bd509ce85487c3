"""What a run of a user's heuristic has used beyond its bundle, with fingerprints that can be taken again later.

A use is a kind and a name with a space between them, such as "module helper" or "file params.txt". Paths start from
the study's folder, so a copy of that folder is held to its own files.
"""

import hashlib
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from freqbench.instances.runtime.processes.parent_side import child_environment

from .binaries import inspect_binary
from .kinds import Plugin
from .places import digest_of_file, is_installed

Dependencies = dict[str, str | None]  # the fingerprint of each use, and None where there is no such thing

UNSEEN = "unseen"  # the use of something that has no fingerprint, such as another program
CHANGED = "changed during the run"
LOADER_VARIABLES = ("LD_LIBRARY_PATH", "LD_PRELOAD")


class Fingerprints:
    """Those of today, for one heuristic. Each installed package is looked through once."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin
        self._packages: dict[str, str] = {}

    def hold(self, dependencies: Dependencies) -> bool:
        """Whether all that was seen of a run is today as it was then."""
        return all(self._take(use) == earlier for use, earlier in dependencies.items() if use != UNSEEN)

    def of(self, uses: Iterable[str], since: float) -> Dependencies:
        """Of what was used from that moment on, by `time.time`. A binary stands for all that it may use in turn."""
        dependencies: Dependencies = {}
        for use in [each for given in uses for each in self._expanded(given, since)]:
            kind, _, name = use.partition(" ")
            if kind in ("file", "folder"):
                use = f"{kind} {self._relative(name)}"
            changed = kind == "file" and self._is_written(name, since)
            dependencies[use] = CHANGED if changed else self._take(use)
        return dependencies

    def _expanded(self, use: str, since: float) -> Iterator[str]:
        kind, _, name = use.partition(" ")
        if kind != "binary":
            yield use
            return
        binary = inspect_binary(Path(self._plugin.folder, name))
        if binary is None:
            yield UNSEEN
            return
        yield from (f"file {library}" for library in binary.libraries)
        yield from (f"variable {variable}" for variable in (*LOADER_VARIABLES, *binary.variables))
        # A file that it names and has written to is its output.
        yield from (f"file {file}" for file in binary.files if not self._is_written(file, since))

    def _is_written(self, name: str, since: float) -> bool:
        try:
            return since <= Path(self._plugin.folder, name).stat().st_mtime <= time.time()
        except OSError:
            return False

    def _relative(self, path: str) -> str:
        absolute = os.path.join(self._plugin.folder, path)
        with suppress(ValueError):  # it may be on another drive
            return os.path.relpath(os.path.realpath(absolute) if ".." in path else absolute, self._plugin.folder)
        return absolute

    def _take(self, use: str) -> str | None:
        kind, _, name = use.partition(" ")
        with suppress(OSError):
            if kind == "file":
                return digest_of_file(Path(self._plugin.folder, name))
            if kind == "folder":
                return _digest(sorted(os.listdir(Path(self._plugin.folder, name))))
            if kind == "variable":
                value = child_environment().get(name)
                return None if value is None else _digest(value)
            if kind == "module":
                return self._of_module(name)
        return None

    def _of_module(self, name: str) -> str | None:
        """Of all its files if it is installed. Otherwise it is the place, as each file that is read is a use too."""
        spec = self._find(name)
        if spec is None:
            return None
        places = list(spec.submodule_search_locations or filter(None, [spec.origin]))
        return _digest([self._of_package(place) if is_installed(place) else self._relative(place) for place in places])

    def _find(self, name: str) -> ModuleSpec | None:
        """Where a host would find it, whatever this process has imported under that name."""
        search_path = [self._plugin.bundle.root, *sys.path, *self._plugin.search_path]
        others = (finder for finder in sys.meta_path if finder is not PathFinder)  # as of editable installs
        specs = (finder.find_spec(name, None) for finder in others if hasattr(finder, "find_spec"))
        return PathFinder.find_spec(name, search_path) or next(filter(None, specs), None)

    def _of_package(self, place: str) -> str:
        """By the sizes and times of its files, since a package may take gigabytes and keep its version when rebuilt."""
        if place not in self._packages:
            files = [place] if os.path.isfile(place) else []
            for folder, subfolders, names in os.walk(place):
                subfolders[:] = [name for name in subfolders if name != "__pycache__"]
                files += [os.path.join(folder, name) for name in names]
            stamps = ((os.path.relpath(file, place), os.lstat(file)) for file in sorted(files))
            self._packages[place] = _digest([(name, about.st_size, about.st_mtime_ns) for name, about in stamps])
        return self._packages[place]


def _digest(content: object) -> str:
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:32]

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
from .places import DIGEST_LENGTH, digest_of_file, is_installed

Dependencies = dict[str, str | None]  # the fingerprint of each use, and None where there is no such thing

UNSEEN = "unseen"  # the use of something that has no fingerprint, such as another program
CHANGED = "changed during the run"
LOADER_VARIABLES = ("LD_LIBRARY_PATH", "LD_PRELOAD")


class Fingerprints:
    """The present fingerprints of what one heuristic uses. Each installed package is looked through once."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin
        self._packages: dict[str, str] = {}  # the fingerprint of each, by its path

    def hold(self, dependencies: Dependencies) -> bool:
        """Whether all that was seen of a run is today as it was then."""
        seen = [use for use in dependencies if use != UNSEEN]
        return all(self._of_use(use) == dependencies[use] for use in seen)

    def of(self, uses: Iterable[str], since: float) -> Dependencies:
        """The fingerprints of what was used from that moment on, by `time.time`."""
        dependencies: Dependencies = {}
        for use in self._with_binaries_expanded(uses, since):
            kind, _, name = use.partition(" ")
            if kind in ("file", "folder"):
                use = f"{kind} {self._relative(name)}"
            if kind == "file" and self._is_written(name, since):
                dependencies[use] = CHANGED
            else:
                dependencies[use] = self._of_use(use)
        return dependencies

    def _with_binaries_expanded(self, uses: Iterable[str], since: float) -> list[str]:
        """The uses, with each binary replaced by all that it may use in turn."""
        expanded: list[str] = []
        for use in uses:
            kind, _, name = use.partition(" ")
            if kind == "binary":
                expanded += self._uses_of_binary(name, since)
            else:
                expanded.append(use)
        return expanded

    def _uses_of_binary(self, name: str, since: float) -> Iterator[str]:
        binary = inspect_binary(self._path(name))
        if binary is None:
            yield UNSEEN
            return
        for library in binary.libraries:
            yield f"file {library}"
        for variable in (*LOADER_VARIABLES, *binary.variables):
            yield f"variable {variable}"
        for file in binary.files:
            if not self._is_written(file, since):  # a file that it names and has written to is its output
                yield f"file {file}"

    def _path(self, name: str) -> Path:
        return Path(self._plugin.folder, name)

    def _is_written(self, name: str, since: float) -> bool:
        try:
            modified = self._path(name).stat().st_mtime
        except OSError:
            return False
        return since <= modified <= time.time()

    def _relative(self, path: str) -> str:
        """The path from the study's folder, if there is one."""
        folder = self._plugin.folder
        absolute = os.path.join(folder, path)
        with suppress(ValueError):  # it may be on another drive
            resolved = os.path.realpath(absolute) if ".." in path else absolute
            return os.path.relpath(resolved, folder)
        return absolute

    def _of_use(self, use: str) -> str | None:
        kind, _, name = use.partition(" ")
        with suppress(OSError):
            if kind == "file":
                return digest_of_file(self._path(name))
            if kind == "folder":
                entries = os.listdir(self._path(name))
                return _digest(sorted(entries))
            if kind == "variable":
                value = child_environment().get(name)
                return None if value is None else _digest(value)
            if kind == "module":
                return self._of_module(name)
        return None

    def _of_module(self, name: str) -> str | None:
        """The fingerprint of all a module's files if it is installed, and otherwise of its place.

        The place is enough for the user's own modules, as each file that is read is a use too.
        """
        spec = self._find_module(name)
        if spec is None:
            return None
        places = list(spec.submodule_search_locations or ())
        if not places and spec.origin:
            places = [spec.origin]
        parts = []
        for place in places:
            if is_installed(place):
                parts.append(self._of_package(place))
            else:
                parts.append(self._relative(place))
        return _digest(parts)

    def _find_module(self, name: str) -> ModuleSpec | None:
        """The module that a host would find, whatever this process has imported under that name."""
        search_path = [self._plugin.bundle.root, *sys.path, *self._plugin.search_path]
        spec = PathFinder.find_spec(name, search_path)
        if spec is not None:
            return spec
        for finder in sys.meta_path:  # such as those of editable installs
            if finder is not PathFinder and hasattr(finder, "find_spec"):
                spec = finder.find_spec(name, None)
                if spec is not None:
                    return spec
        return None

    def _of_package(self, place: str) -> str:
        """The fingerprint of the sizes and times of a package's files.

        A package may take gigabytes, and may keep its version when it is rebuilt.
        """
        if place not in self._packages:
            stamps = []
            for file in sorted(_files_of_package(place)):
                status = os.lstat(file)
                name = os.path.relpath(file, place)
                stamps.append((name, status.st_size, status.st_mtime_ns))
            self._packages[place] = _digest(stamps)
        return self._packages[place]


def _files_of_package(place: str) -> list[str]:
    """The files of an installed folder or single module, without cached bytecode."""
    if os.path.isfile(place):
        return [place]
    files = []
    for folder, subfolders, names in os.walk(place):
        if "__pycache__" in subfolders:
            subfolders.remove("__pycache__")
        files += [os.path.join(folder, name) for name in names]
    return files


def _digest(content: object) -> str:
    encoded = ascii(content).encode()
    return hashlib.sha256(encoded).hexdigest()[:DIGEST_LENGTH]

"""The files of a user's heuristic. They travel with each run, so a cluster needs no shared file system."""

import ast
import hashlib
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.files import note_input

from .places import PACKAGE_FOLDERS


class Bundle(NamedTuple):
    root: str
    files: dict[str, bytes]  # by their paths from the root, with / on every system

    def digests(self) -> list[tuple[str, str]]:
        """The name and the hash of each file, in the order of the names."""
        digests = []
        for name, content in sorted(self.files.items()):
            digests.append((name, hashlib.sha256(content).hexdigest()))
        return digests

    def unpacked(self, scratch: str) -> str:
        """A folder with these files: the root itself, or on another machine or after an edit, a copy in `scratch`."""
        if self._is_at_root():
            return self.root
        copy = Path(tempfile.mkdtemp(dir=scratch))
        for name, content in self.files.items():
            path = Path(os.path.normpath(copy / name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)  # it may be a program
        return str(copy)

    def _is_at_root(self) -> bool:
        if not os.path.isdir(self.root):
            return False
        root = Path(self.root)
        try:
            return all((root / name).read_bytes() == content for name, content in self.files.items())
        except OSError:
            return False


def with_local_imports(root: Path, first: Path | None) -> dict[str, bytes]:
    """A source file, and those under `root` that it imports, directly or not. Other installed packages stay out."""
    files: dict[str, bytes] = {}
    waiting = [first] if first else []
    for path in waiting:  # which grows meanwhile
        name = path.relative_to(root).as_posix()
        if name in files:
            continue
        note_input(path)
        files[name] = path.read_bytes()
        waiting += _sources_needed_by(path, files[name], root)
    return files


def _sources_needed_by(path: Path, source: bytes, root: Path) -> list[Path]:
    """The local source files of the packages that a file lies in, and of the modules that it imports."""
    relative = path.relative_to(root)
    packages = [root / folder for folder in relative.parents[:-1]]
    local_folder = root
    if root.name in PACKAGE_FOLDERS:  # then only the file's own package is local
        local_folder = root / relative.parts[0]
    sources = []
    for stem in packages + _imported_stems(path, source, root):
        for candidate in (Path(f"{stem}.py"), stem / "__init__.py"):
            if candidate.is_relative_to(local_folder) and candidate.is_file():
                sources.append(candidate)
    return sources


def _imported_stems(path: Path, source: bytes, root: Path) -> list[Path]:
    """The path, without an ending, of all that a file's import statements may name."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []
    stems = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            stems += [_stem_of(alias.name, root) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(path.parents):
            start = path.parents[node.level - 1] if node.level else root
            module = _stem_of(node.module or "", start)
            stems.append(module)
            stems += [module / alias.name for alias in node.names]
    return stems


def _stem_of(dotted_name: str, start: Path) -> Path:
    return start.joinpath(*dotted_name.split("."))

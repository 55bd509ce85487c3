"""The files of a user's heuristic. They travel with each run, so a cluster needs no shared file system."""

import ast
import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.files import note_input

from .places import PACKAGE_FOLDERS


class Bundle(NamedTuple):
    root: str
    files: dict[str, bytes]  # by their paths from the root, with / on every system

    def digests(self) -> list[tuple[str, str]]:
        return sorted((name, hashlib.sha256(content).hexdigest()) for name, content in self.files.items())

    def unpacked(self, scratch: str) -> str:
        """The root itself if the files there are these. On another machine, or after an edit, a copy."""
        with suppress(OSError):
            if os.path.isdir(self.root) and all(Path(self.root, n).read_bytes() == c for n, c in self.files.items()):
                return self.root
        copy = Path(tempfile.mkdtemp(dir=scratch))
        for name, content in self.files.items():
            path = Path(os.path.normpath(copy / name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
        return str(copy)


def with_local_imports(root: Path, first: Path | None) -> dict[str, bytes]:
    """A source file, and those under `root` that it imports, directly or not. Installed packages stay out."""
    waiting, files = [first] if first else [], {}
    installed = root.name in PACKAGE_FOLDERS
    for path in waiting:
        if (name := path.relative_to(root).as_posix()) in files:
            continue
        note_input(path)
        files[name] = path.read_bytes()
        stems = [root / parent for parent in Path(name).parents][:-1]
        with suppress(SyntaxError, ValueError):
            stems += [stem for node in ast.walk(ast.parse(files[name])) for stem in _imported(node, root, path)]
        sources = (source for stem in stems for source in (Path(f"{stem}.py"), stem / "__init__.py"))
        own = root / Path(name).parts[0] if installed else root
        waiting += [source for source in sources if source.is_relative_to(own) and source.is_file()]
    return files


def _imported(node: ast.AST, root: Path, importer: Path) -> list[Path]:
    if isinstance(node, ast.Import):
        return [root.joinpath(*alias.name.split(".")) for alias in node.names]
    if not isinstance(node, ast.ImportFrom) or node.level > len(importer.parents):
        return []
    module = (importer.parents[node.level - 1] if node.level else root).joinpath(*(node.module or "").split("."))
    return [module, *(module / alias.name for alias in node.names)]

"""Where compiled kernels are kept."""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

ENDING = ".kernel"
_WITH_KERNELS = ("instances", "models", "heuristics")


@cache
def cache_folder() -> str | None:
    """A writable folder named after the source of all kernels, or None.

    Numba checks only the file of the function it loads, and would miss an edit to a callee elsewhere.
    """
    digest = hashlib.sha256()
    package = Path(__file__).parents[2]
    for path in sorted(path for folder in _WITH_KERNELS for path in (package / folder).rglob("*.py")):
        source = path.read_bytes()
        if any(word in source for word in (b"@kernel", b"@inline", b"numba", b"NamedTuple")):
            digest.update(source)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("freqbench")
    folder = Path(base, f"kernels-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def is_empty() -> bool:
    """Whether kernels can be kept, and none is yet."""
    return (folder := cache_folder()) is not None and not any(Path(folder).rglob(f"*{ENDING}"))

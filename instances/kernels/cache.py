"""The folder of compiled kernels, and telling the user that some are missing."""

import hashlib
import logging
import os
from functools import cache
from pathlib import Path

import platformdirs

from freqbench.instances.files import try_writing_in

from .choice import uses_tuned_numba

ENDING = ".kernel"
COMPILING = "compiling the kernels that this needs, which is not timed."
_FOLDERS_WITH_KERNELS = ("instances", "models", "heuristics")
_SIGNS_OF_KERNELS = (b"@kernel", b"@inline", b"numba", b"NamedTuple")


@cache
def cache_folder() -> Path:
    """The folder of this source's kernels. Our pipeline and stock Numba each have their own.

    It is named after the source of all kernels, since a kernel holds the code of its callees in other files.
    """
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("freqbench", appauthor=False)
    prefix = "kernels" if uses_tuned_numba() else "kernels-stock"
    return Path(base, f"{prefix}-{_source_digest()}").absolute()


def _source_digest() -> str:
    package = Path(__file__).parents[2]
    paths: list[Path] = []
    for folder in _FOLDERS_WITH_KERNELS:
        paths += (package / folder).rglob("*.py")
    digest = hashlib.sha256()
    for path in sorted(paths):
        source = path.read_bytes()
        if any(sign in source for sign in _SIGNS_OF_KERNELS):
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def can_keep() -> bool:
    """Whether the cache folder can be written. One that cannot, as in a container's image, is still read."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        try_writing_in(cache_folder())
    except OSError:
        return False
    return True


def announce_compiling() -> None:
    if can_keep():
        advice = "They are kept, and 'freqbench warm' compiles all at once"
    else:
        base = cache_folder().parent
        advice = f"They cannot be kept in {base}; set NUMBA_CACHE_DIR to a folder that you can write to"
    logging.getLogger("freqbench").warning("%s %s", COMPILING, advice)


class _Announcement(logging.Filter):
    """A filter that lets the announcement of compiling pass once, be it from this process or from any child."""

    made = False

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.getMessage().startswith(COMPILING):
            return True
        is_first = not self.made
        self.made = True
        return is_first


ANNOUNCEMENT = _Announcement()
logging.getLogger("freqbench").addFilter(ANNOUNCEMENT)

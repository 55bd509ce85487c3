"""Where compiled kernels are kept, and telling the user that some are missing."""

import hashlib
import logging
import os
from functools import cache
from pathlib import Path

import platformdirs

from freqbench.instances.files import try_writing_in

ENDING = ".kernel"
COMPILING = "compiling the kernels that this needs, which is not timed."
_WITH_KERNELS = ("instances", "models", "heuristics")


@cache
def cache_folder() -> Path:
    """It is named after the source of all kernels, since a kernel holds the code of its callees in other files."""
    digest = hashlib.sha256()
    package = Path(__file__).parents[2]
    for path in sorted(path for folder in _WITH_KERNELS for path in (package / folder).rglob("*.py")):
        source = path.read_bytes()
        if any(word in source for word in (b"@kernel", b"@inline", b"numba", b"NamedTuple")):
            digest.update(source)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("freqbench", appauthor=False)
    return Path(base, f"kernels-{digest.hexdigest()[:16]}").absolute()


@cache
def can_keep() -> bool:
    """A folder that cannot be written, as in a container's image, is still read."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        try_writing_in(cache_folder())
    except OSError:
        return False
    return True


def announce_compiling() -> None:
    kept = "They are kept, and 'freqbench warm' compiles all at once"
    lost = f"They cannot be kept in {cache_folder().parent}; set NUMBA_CACHE_DIR to a folder that you can write to"
    logging.getLogger("freqbench").warning("%s %s", COMPILING, kept if can_keep() else lost)


class _Announcement(logging.Filter):
    """Lets it pass once, be it of this process or of any child."""

    made = False

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.getMessage().startswith(COMPILING):
            return True
        first, self.made = not self.made, True
        return first


ANNOUNCEMENT = _Announcement()
logging.getLogger("freqbench").addFilter(ANNOUNCEMENT)

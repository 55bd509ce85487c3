"""The files of the cache: one for each compiled signature, written whole, with a checksum.

They stand in for Numba's index and numbered files, which have no checksum, and which two processes can pair wrongly.
"""

import logging
import sys
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from freqbench.instances.errors import InputError
from freqbench.instances.files import write_bytes

from .cache import ENDING, cache_folder, can_keep

_VERSIONS = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
_CHECKSUM_BYTES = 32


class KernelFiles:
    """The files of one kernel. A key names a signature and a kind of processor, and is known by its `repr`."""

    has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        module = function.__module__.removeprefix("freqbench.")
        self._name = f"{module}.{function.__name__}"

    def path(self, key: object) -> Path:
        description = repr((_VERSIONS, key))
        digest = sha256(description.encode()).hexdigest()
        return cache_folder() / f"{self._name}-{digest[:16]}{ENDING}"

    def load(self, key: object) -> bytes | None:
        """What was saved under the key, or None if its file is missing or damaged."""
        path = self.path(key)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != _checksum(path, content):
            return None
        return content

    def save(self, key: object, content: bytes) -> None:
        """Write the key's file if that can be done. A failure costs only the cache."""
        if not can_keep():
            return
        path = self.path(key)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(path, _checksum(path, content) + content)
        except (InputError, OSError) as error:
            warn_not_kept(error)


def warn_not_kept(error: Exception) -> None:
    """Say why a kernel could not be saved, once in a process."""
    if not KernelFiles.has_warned:
        KernelFiles.has_warned = True
        logging.getLogger("freqbench").warning("compiled kernels cannot be kept for the next run: %s", error)


def _checksum(path: Path, content: bytes) -> bytes:
    """The checksum of a file. It covers the name too, so that no file passes for another."""
    return sha256(path.name.encode() + content).digest()

"""Finding and removing what a user's heuristic leaves behind."""

import os
import shutil
import subprocess
from contextlib import suppress
from typing import Any

import psutil

# It names the host's temporary folder. Every process that the heuristic starts inherits it, even one that leaves
# the process group and loses its parent.
SCRATCH = "FREQBENCH_SCRATCH"


def family_of(process: "subprocess.Popen[Any]") -> list[Any]:
    """It and its descendants, while it runs."""
    with suppress(psutil.Error):
        if process.poll() is None:
            first = psutil.Process(process.pid)
            return [first, *first.children(recursive=True)]
    return []


def remove_leftovers(scratch: str) -> None:
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get(SCRATCH) == scratch:
                process.kill()
    shutil.rmtree(scratch, ignore_errors=True)

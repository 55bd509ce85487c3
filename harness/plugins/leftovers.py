"""Removing what a user's heuristic leaves behind."""

import os
import shutil
from contextlib import suppress

import psutil

# It names the host's temporary folder. Every process that the heuristic starts inherits it, even one that leaves
# the process group and loses its parent.
SCRATCH = "FREQBENCH_SCRATCH"


def remove_leftovers(scratch: str) -> None:
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get(SCRATCH) == scratch:
                process.kill()
    shutil.rmtree(scratch, ignore_errors=True)

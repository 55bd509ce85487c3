"""Finding and removing what a user's heuristic leaves behind."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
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


def new_scratch() -> str:
    """On Windows nothing outlives a killed parent to remove its folders, so the next one does."""
    for folder in Path(tempfile.gettempdir()).glob("freqbench-host-*-*") if sys.platform == "win32" else ():
        if (owner := folder.name.split("-")[2]).isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)
    return tempfile.mkdtemp(prefix=f"freqbench-host-{os.getpid()}-")


def remove_leftovers(scratch: str | None = None) -> None:
    """Of that host, or of this one. On Windows its job has ended every process already."""
    scratch = scratch or os.environ[SCRATCH]
    for process in psutil.process_iter() if sys.platform != "win32" else ():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get(SCRATCH) == scratch:
                if sys.platform != "win32" and os.getpgid(process.pid) == process.pid != os.getpgrp():
                    os.killpg(process.pid, signal.SIGKILL)  # a run is a group of its own
                process.kill()
    shutil.rmtree(scratch, ignore_errors=True)

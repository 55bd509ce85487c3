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

# The variable that names the host's temporary folder. Every process that the heuristic starts inherits it, even one
# that leaves the process group and loses its parent.
SCRATCH = "FREQBENCH_SCRATCH"
_SCRATCH_PREFIX = "freqbench-host-"  # the id of the host's parent follows, and then a dash


def family_of(process: "subprocess.Popen[Any]") -> list[Any]:
    """A process and its descendants, as psutil's objects. The list is empty once the process has ended."""
    if process.poll() is not None:
        return []
    try:
        ancestor = psutil.Process(process.pid)
        return [ancestor, *ancestor.children(recursive=True)]
    except psutil.Error:
        return []


def new_scratch() -> str:
    """Make the temporary folder for a host."""
    if sys.platform == "win32":
        _remove_orphaned_scratches()
    return tempfile.mkdtemp(prefix=f"{_SCRATCH_PREFIX}{os.getpid()}-")


def _remove_orphaned_scratches() -> None:
    """Remove the folders of parents that have ended. On Windows nothing outlives a killed parent to do that."""
    temporary = Path(tempfile.gettempdir())
    for folder in temporary.glob(f"{_SCRATCH_PREFIX}*-*"):
        owner = folder.name.split("-")[2]
        if owner.isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(folder, ignore_errors=True)


def remove_leftovers(scratch: str | None = None) -> None:
    """Remove the processes and the folder of the host with that folder, or by default of this host."""
    scratch = scratch or os.environ[SCRATCH]
    _kill_heirs_of(scratch)
    shutil.rmtree(scratch, ignore_errors=True)


def _kill_heirs_of(scratch: str) -> None:
    """Kill every other process that has inherited this folder in its environment."""
    if sys.platform == "win32":  # the host's job has ended them already
        return
    for process in psutil.process_iter():
        pid = process.pid
        with suppress(psutil.Error, OSError):
            if pid == os.getpid() or process.environ().get(SCRATCH) != scratch:
                continue
            leads_a_group = os.getpgid(pid) == pid
            if leads_a_group and pid != os.getpgrp():  # a run is a group of its own
                os.killpg(pid, signal.SIGKILL)
            process.kill()

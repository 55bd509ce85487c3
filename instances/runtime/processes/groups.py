"""Starting a child so that it and all that it starts get no Ctrl-C, can be killed together, and end with the parent.

On Linux and macOS they are a session with a watcher (`boot.py`). On Windows they are a job (`windows_jobs.py`).
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def _start(python: str, *arguments: str, **settings: Any) -> Any:
    path = json.dumps([str(entry) for entry in sys.path if entry])
    words = [python, "-P", str(Path(__file__).with_name("boot.py")), path, *arguments]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **settings)


if sys.platform == "win32":
    from .windows_jobs import SUSPENDED, Job

    class ProcessGroup:
        OWN_PROCESSES = 1

        def __init__(self, module: str, tidy: str, environment: dict[str, str]) -> None:
            # A venv's python.exe only starts the real one. Like `multiprocessing`, we start that ourselves.
            python = getattr(sys, "_base_executable", sys.executable)
            launcher = {"__PYVENV_LAUNCHER__": sys.executable} if python != sys.executable else {}
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | SUSPENDED
            self._job = Job()
            self.process = _start(python, module, env=environment | launcher, creationflags=flags)
            try:
                self._job.add_and_resume(self.process.pid)
            except BaseException:
                self.process.kill()
                raise

        def members(self) -> set[int]:
            return self._job.members()

        def kill(self) -> None:
            self._job.kill()

else:

    class ProcessGroup:
        OWN_PROCESSES = 2

        def __init__(self, module: str, tidy: str, environment: dict[str, str]) -> None:
            theirs, ours = os.pipe()
            self._lifeline = [ours]  # until the kill
            try:
                settings = {"env": environment, "start_new_session": True, "pass_fds": [theirs]}
                self.process = _start(sys.executable, module, tidy, str(theirs), **settings)
            except BaseException:
                os.close(ours)
                raise
            finally:
                os.close(theirs)

        def members(self) -> set[int]:
            import psutil

            found = set()
            for pid in psutil.pids():
                with suppress(OSError):
                    if os.getpgid(pid) == self.process.pid:
                        found.add(pid)
            return found

        def kill(self) -> None:
            """Once only, as the group's number may be another's afterwards."""
            with suppress(IndexError):
                lifeline = self._lifeline.pop()
                with suppress(OSError):
                    os.killpg(self.process.pid, signal.SIGKILL)
                os.close(lifeline)

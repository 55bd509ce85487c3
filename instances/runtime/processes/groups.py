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


def _start_boot_script(python: str, *arguments: str, **settings: Any) -> Any:
    script = Path(__file__).with_name("boot.py")
    search_path = [str(entry) for entry in sys.path if entry]
    command = [python, "-P", str(script), json.dumps(search_path), *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **settings)


if sys.platform == "win32":
    from .windows_jobs import SUSPENDED, WindowsJob

    class ProcessGroup:
        """A new child, and the job that holds it and all that it starts."""

        OWN_PROCESSES = 1

        def __init__(self, module: str, tidy: str, environment: dict[str, str]) -> None:
            # A venv's python.exe only starts the real one. Like `multiprocessing`, we start that ourselves.
            python = getattr(sys, "_base_executable", sys.executable)
            if python != sys.executable:
                environment = environment | {"__PYVENV_LAUNCHER__": sys.executable}
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | SUSPENDED
            self._job = WindowsJob()
            self.process = _start_boot_script(python, module, env=environment, creationflags=flags)
            try:
                self._job.add_and_resume(self.process.pid)
            except BaseException:
                self.process.kill()
                raise

        def members(self) -> set[int]:
            """The ids of its processes."""
            return self._job.members()

        def kill(self) -> None:
            self._job.kill()

else:

    class ProcessGroup:
        """A new child, and the session that holds it and all that it starts."""

        OWN_PROCESSES = 2  # the child and its watcher

        def __init__(self, module: str, tidy: str, environment: dict[str, str]) -> None:
            watcher_end, parent_end = os.pipe()
            self._lifeline = [parent_end]  # a list, so that of two threads that kill, only one can take it
            try:
                self.process = _start_boot_script(
                    sys.executable,
                    module,
                    tidy,
                    str(watcher_end),
                    env=environment,
                    start_new_session=True,
                    pass_fds=[watcher_end],
                )
            except BaseException:
                os.close(parent_end)
                raise
            finally:
                os.close(watcher_end)

        def members(self) -> set[int]:
            """The ids of its processes."""
            import psutil

            members = set()
            for pid in psutil.pids():
                with suppress(OSError):
                    if os.getpgid(pid) == self.process.pid:
                        members.add(pid)
            return members

        def kill(self) -> None:
            """Kill all its processes. Only the first call does, as the group's number may be another's afterwards."""
            try:
                lifeline = self._lifeline.pop()
            except IndexError:
                return
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
            os.close(lifeline)

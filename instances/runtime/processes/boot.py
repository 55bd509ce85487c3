"""The script with which a child starts. It uses the standard library alone until the watcher has been forked."""

import json
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

if sys.platform != "win32":

    def _end_with_parent(lifeline: int, child: int, tidy: str) -> None:
        """The watcher: a process that waits for the parent to end. A thread could not, while a solver holds the GIL.

        Nothing is ever written to the pipe, so the read returns when it closes. On macOS, `poll` cannot tell that from
        data on a pipe that is in use.
        """
        try:
            os.closerange(0, 3)
            os.read(lifeline, 1)
            if os.getppid() == child:
                with suppress(OSError):
                    os.kill(child, signal.SIGKILL)
            if tidy:
                module, _, name = tidy.partition(":")
                getattr(import_module(module), name)()
        finally:
            os.killpg(0, signal.SIGKILL)


def main(path: str, module: str, tidy: str = "", lifeline: str = "") -> None:
    sys.path[:] = json.loads(path)
    # A scheduler sends SIGTERM to every process of a job, and Windows its Ctrl-Break to all on a console. The parent
    # then asks for the last results.
    signal.signal(getattr(signal, "SIGBREAK", signal.SIGTERM), lambda *_: None)
    if sys.platform != "win32":
        child = os.getpid()
        if not os.fork():
            _end_with_parent(int(lifeline), child, tidy)
        os.close(int(lifeline))
    import_module(module).serve()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The script with which a child starts. It uses the standard library alone until the watcher has been forked."""

import json
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

if sys.platform != "win32":

    def _end_with_parent(lifeline: int, child: int, tidy: str) -> None:
        """Wait for the parent to end, and then kill the session. This is the watcher.

        It is a process, since a thread could not act while a solver holds the GIL. Nothing is ever written to the
        lifeline, a pipe of its own, so the read returns when it closes. On macOS, `poll` cannot tell that from data on
        a pipe that is in use.
        """
        try:
            os.closerange(0, 3)  # stdin, stdout and stderr
            os.read(lifeline, 1)
            if os.getppid() == child:  # or else it has ended, and its number may be another's
                with suppress(OSError):
                    os.kill(child, signal.SIGKILL)
            if tidy:
                module, _, name = tidy.partition(":")
                tidy_up = getattr(import_module(module), name)
                tidy_up()
        finally:
            os.killpg(0, signal.SIGKILL)


def main(search_path: str, module: str, tidy: str = "", lifeline: str = "") -> None:
    """Fork the watcher, and call the module's `serve()`.

    Args:
        search_path: The parent's `sys.path`, as JSON.
        module: The module to serve.
        tidy: A function, as "module:name", that the watcher calls if the parent ends first.
        lifeline: The descriptor of the pipe that closes when the parent ends.
    """
    sys.path[:] = json.loads(search_path)
    # A scheduler sends SIGTERM to every process of a job, and Windows its Ctrl-Break to all on a console. The parent
    # then asks for the last results.
    termination = getattr(signal, "SIGBREAK", signal.SIGTERM)
    signal.signal(termination, lambda *_: None)
    if sys.platform != "win32":
        child = os.getpid()
        if os.fork() == 0:
            _end_with_parent(int(lifeline), child, tidy)
        os.close(int(lifeline))
    import_module(module).serve()


if __name__ == "__main__":
    main(*sys.argv[1:])

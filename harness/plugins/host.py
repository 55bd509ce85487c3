"""The process in which a user's heuristic runs. It only passes plans on, and `supervisor.py` checks them.

`messages.py` lists what it gets and sends.
"""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from freqbench.instances.runtime.processes.child_side import Parent

from .functions.answers import describe_error
from .functions.runner import FunctionRunner
from .leftovers import SCRATCH
from .messages import HostReady, Preparation, RunFailed, RunOrder
from .programs.command import Command
from .programs.runner import ProgramRunner


class _HostProcess:
    """The handlers of a host. It listens on its only thread, since a fork would lack any other."""

    def __init__(self, parent: Parent, runner: FunctionRunner | ProgramRunner) -> None:
        self._parent = parent
        self._runner = runner
        self._problem: Any = None  # of the last order that came with one

    def work(self) -> None:
        handlers: dict[type, Any] = {Preparation: self._prepare, RunOrder: self._run}
        self._parent.listen(handlers)

    def _prepare(self, preparation: Preparation) -> None:
        self._runner.prepare(preparation)
        self._parent.send(HostReady(is_fit=True))

    def _run(self, order: RunOrder) -> None:
        self._problem = order.problem or self._problem
        is_fit = self._runner.run(self._problem, order.request)
        self._parent.send(HostReady(is_fit))


def serve() -> None:
    scratch = os.environ[SCRATCH]
    parent = Parent()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # as a heuristic expects of the processes that it forks
    with suppress(OSError):  # if the machine runs out of memory, this is the process to end
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    sys.dont_write_bytecode = True
    try:
        plugin = parent.receive()
        runner_type = ProgramRunner if isinstance(plugin, Command) else FunctionRunner
        runner = runner_type(plugin, parent, scratch)
        _HostProcess(parent, runner).work()
    except BaseException as error:
        parent.send(RunFailed(describe_error(error)))
        parent.send(HostReady(is_fit=False))
        parent.receive()  # it waits to be killed, so that the supervisor can still find what it has started

"""The process in which a user's heuristic runs. It only passes plans on; `supervising` checks them.

It gets the plug-in. For each run it then gets a `Preparation`, and a problem with a `Request`. It sends these messages:

    "used", "imported"       what the heuristic uses (`functions/tracing.py`)
    "compiling", "compiled"  around Numba's work (`functions/compiling.py`)
    "started"                the clock runs; with the fork that may be killed to end the run, if there is one
    "plan", "report"         of a function, and of a program; each waits for an answer on how to go on
    "returned", "failed"     the function's time; what went wrong, in words
    "done"                   after a preparation or a run; with whether this process is fit for another
"""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from freqbench.instances.runtime.processes import Parent

from .functions.answers import in_words
from .functions.runner import FunctionRunner
from .kinds import Preparation
from .leftovers import SCRATCH
from .programs.command import Command
from .programs.runner import ProgramRunner


def serve() -> None:
    scratch = os.environ[SCRATCH]
    parent = Parent()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # as a heuristic expects of the processes that it forks
    with suppress(OSError):  # if the machine runs out of memory, this is the process to end
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    sys.dont_write_bytecode = True
    try:
        plugin = parent.receive()
        runner = (ProgramRunner if isinstance(plugin, Command) else FunctionRunner)(plugin, parent, scratch)
        problem: Any = None
        while True:
            if isinstance(order := parent.receive(), Preparation):
                runner.prepare(order)
                parent.send("done", True)
            else:
                new_problem, request = order
                problem = new_problem or problem
                parent.send("done", runner.run(problem, request))
    except BaseException as error:
        parent.send("failed", in_words(error))
        parent.send("done", False)
        parent.receive()

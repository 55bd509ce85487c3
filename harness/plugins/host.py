"""The process in which a user's heuristic runs. It only passes plans on; `supervising` checks them."""

import os
import random
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from freqbench.instances.checking.plans import as_plan
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.processes import Parent

from .kinds import Failure
from .leftovers import SCRATCH, remove_leftovers


def serve() -> None:
    scratch = os.environ[SCRATCH]
    parent = Parent(tidy=lambda: remove_leftovers(scratch))
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # as a heuristic expects of the processes that it forks
    with suppress(OSError):  # if the machine runs out of memory, this is the process to end
        Path("/proc/self/oom_score_adj").write_text("1000")
    sys.dont_write_bytecode = True
    try:
        function = parent.receive().load(scratch)
        problem: Any = None
        while True:
            new, *limits = parent.receive()
            problem = new or problem
            parent.send("started")
            _perform(parent, function, problem, *limits)
            parent.send("done")
    except BaseException as error:
        parent.send("failed", _in_words(error))
        parent.receive()


def _perform(
    parent: Parent, function: Callable[..., Any], problem: Problem, seed: int, seconds: float, most: int
) -> None:
    random.seed(seed)
    np.random.seed(seed % (1 << 32))
    end, answer = time.perf_counter() + seconds, function(problem, seed, seconds)
    if not isinstance(answer, Iterator):
        answer = iter([answer])
    for number, plan in enumerate(answer, 1):
        parent.send("plan", _plain(plan))
        wanted = parent.receive()  # waiting also keeps it from getting ahead of the checker
        if not wanted or number >= most or time.perf_counter() > end:
            return


def _plain(plan: Any) -> Plan | None:
    if plan is None:
        return None
    if not isinstance(plan, Mapping):
        raise Failure(f"invalid plan: it should be {{cell id: [channels]}}, got a {type(plan).__name__}")
    try:
        return as_plan({cell: own.tolist() if isinstance(own, np.ndarray) else own for cell, own in plan.items()})
    except InputError as error:
        raise Failure(f"invalid plan: {error}; a plan looks like {{'A': [1, 4], 'B': [6]}}") from None


def _in_words(error: BaseException) -> str:
    if isinstance(error, Failure):
        return str(error)
    ours = str(Path(__file__).parent)
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(ours)]
    own = [frame for frame in frames if Path(frame.filename).parent == Path(frames[0].filename).parent]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    if isinstance(error, MemoryError):
        return f"ran out of memory{place}"
    return f"crashed with {type(error).__name__}: {str(error)[:500]}".removesuffix(": ") + place

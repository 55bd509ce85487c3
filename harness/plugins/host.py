"""The process in which a user's heuristic runs. It only passes plans on; `supervising` checks them."""

import os
import random
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans.numbering import Numbering, is_strict
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.processes import Parent
from freqbench.instances.views import gave_numbers

from .kinds import Failure
from .leftovers import SCRATCH
from .programs.command import Command


def serve() -> None:
    scratch = os.environ[SCRATCH]
    parent = Parent()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # as a heuristic expects of the processes that it forks
    with suppress(OSError):  # if the machine runs out of memory, this is the process to end
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    sys.dont_write_bytecode = True
    try:
        plugin = parent.receive()
        function, perform = plugin.load(scratch), _run_program if isinstance(plugin, Command) else _run_function
        problem: Any = None
        while True:
            new, *limits = parent.receive()
            problem = new or problem
            perform(parent, function, problem, *limits)
            parent.send("done")
    except BaseException as error:
        parent.send("failed", _in_words(error))
        parent.receive()


def _run_function(
    parent: Parent, function: Callable[..., Any], problem: Problem, seed: int, seconds: float, most: int
) -> None:
    numbering = Numbering(problem)
    parent.send("started")
    random.seed(seed)
    np.random.seed(seed % (1 << 32))
    end, answer = time.perf_counter() + seconds, function(problem, seed, seconds)
    if not isinstance(answer, Iterator):
        answer = iter([answer])
    for number, given in enumerate(answer, 1):
        parent.send("plan", None if given is None else _plan(given, numbering), tuple(numbering.assumed))
        wanted = parent.receive()  # waiting also keeps it from getting ahead of the checker
        if not wanted or number >= most or time.perf_counter() > end:
            return


def _run_program(
    parent: Parent, start: Callable[..., Any], problem: Problem, seed: int, seconds: float, _: int
) -> None:
    with closing(start(problem, seed, seconds)) as reports:
        parent.send("started")
        for report in reports:
            parent.send("report", report)
            if not parent.receive():
                return


def _plain(given: Any) -> Any:
    """NumPy's arrays and numbers, as Python's, and a set as a list."""
    if isinstance(given, set | frozenset):
        return sorted(map(_plain, given), key=str)
    return given.tolist() if hasattr(given, "tolist") else given


def _plan(given: Any, numbering: Numbering) -> Plan:
    given = _plain(given.to_dict() if hasattr(given, "index") and hasattr(given, "to_dict") else given)
    if not isinstance(given, Mapping | list | tuple):
        raise Failure(f"invalid plan: it should be {{cell id: [channels]}} or a list, got a {type(given).__name__}")
    try:
        if not isinstance(given, Mapping):
            return numbering.plan(list(map(_plain, given)))
        plan = {_plain(cell): _plain(own) for cell, own in given.items()}
        places = range(len(numbering.ids))
        if all(type(cell) is int and cell in places for cell in plan) and (
            gave_numbers(numbering.problem) or (len(plan) == len(places) and set(map(str, plan)) != set(numbering.ids))
        ):
            plan = {numbering.ids[cell]: own for cell, own in plan.items()}
        return numbering.plan(plan, is_strict(plan))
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

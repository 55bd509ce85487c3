"""Running a function again and again, each time from the state that its import left.

The host imports it once, and each run is a fork. Where a fork is not to be had or would differ, the run takes place
in the host itself, and the heuristic's modules are imported anew for the next.
"""

import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from freqbench.harness.plugins.kinds import PythonPlugin
from freqbench.harness.plugins.messages import (
    FunctionPlan,
    FunctionReturned,
    Preparation,
    Proceed,
    RunFailed,
    RunRequest,
    RunStarted,
)
from freqbench.harness.plugins.places import is_installed
from freqbench.instances.clock import Clock
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cell_numbers import has_large_sites, merged_separations
from freqbench.instances.problem.views import watching_numbered_graphs
from freqbench.instances.runtime.processes.child_side import Parent

from .answers import AnswerReader, describe_error
from .fork import Supervisor, call_in_fork
from .import_state import Imported
from .tracer import Tracer


class FunctionRunner:
    def __init__(self, plugin: PythonPlugin, parent: Parent, scratch: str) -> None:
        importlib.import_module("networkx")  # or each run would pay for it in `problem.graph()`
        self._plugin, self._parent = plugin, parent
        self._root = plugin.enter(scratch)
        self._our_modules = set(sys.modules)
        self._tracer = Tracer(parent.send, scratch)
        self._tracer.install()
        self._function: Callable[..., Any] | None = None
        self._imported = Imported()
        self._prepared: set[str | bytes] = set()

    def run(self, problem: Problem, request: RunRequest) -> bool:
        """Returns whether this process is fit for another run."""
        if not has_large_sites(problem):
            merged_separations(problem)  # the problem keeps it, for its views in every run
        if hasattr(os, "fork") and self._imported.is_copyable:
            self._imported.flush()
            call_in_fork(lambda supervisor: self._call(supervisor, problem, request, os.getpid()), self._parent)
            return True
        self._call(self._parent, problem, request, process=None)
        return self._imported.is_copyable and threading.active_count() == 1 and self._forget_modules()

    def prepare(self, preparation: Preparation) -> None:
        """Load the function, with the modules that earlier runs have imported and the code that they have compiled."""
        if self._function is None:
            with self._imported.watching(), self._tracer.tracing():
                self._function = self._plugin.load(self._root)
        if modules := [name for name in preparation.modules if name not in self._prepared]:
            with self._imported.watching(), self._tracer.tracing():
                for name in modules:
                    with suppress(Exception):  # the run will meet the same, and may expect it
                        _import_ahead(name)
        if signatures := [each for each in preparation.signatures if each not in self._prepared]:
            from .compile_time import compile_ahead

            with self._watching_numba(self._parent, Clock()):
                compile_ahead(signatures, self._imported)
        self._prepared.update(modules, signatures)

    def _watching_numba(self, supervisor: Supervisor, clock: Clock) -> AbstractContextManager[None]:
        if "numba" not in sys.modules:
            return nullcontext()
        from .compile_time import CompilerWatch

        return CompilerWatch(supervisor.send, clock, self._imported)

    def _call(self, supervisor: Supervisor, problem: Problem, request: RunRequest, process: int | None) -> None:
        """One run. `process` is the one that the supervisor may kill to end it."""
        clock = Clock()
        self._imported.seed(request.seed)
        ending: FunctionReturned | RunFailed
        try:
            with self._watching_numba(supervisor, clock), self._tracer.tracing_run(supervisor.send):
                supervisor.send(RunStarted(process))
                ending = FunctionReturned(self._pass_on_plans(supervisor, problem, request, clock))
        except BaseException as error:
            ending = RunFailed(describe_error(error))
        self._imported.flush()
        supervisor.send(ending)

    def _pass_on_plans(self, supervisor: Supervisor, problem: Problem, request: RunRequest, clock: Clock) -> float:
        """Returns the seconds that the function took."""
        assert self._function is not None
        reader = AnswerReader(problem)
        with watching_numbered_graphs(reader.note_numbered_graph):
            began = clock.now()
            answer = self._function(problem, request.seed, request.seconds)
            for given in answer if isinstance(answer, Iterator) else [answer]:
                seconds = clock.now() - began
                plan = None if given is None else reader.plan_in(given)
                supervisor.send(FunctionPlan(seconds, plan, reader.assumed))
                if not isinstance(supervisor.receive(), Proceed):  # waiting also keeps it behind the checker
                    break
        return clock.now() - began

    def _forget_modules(self) -> bool:
        """Drop the heuristic's own modules. Returns False if one is compiled, and so cannot be imported anew."""
        files = {name: getattr(sys.modules[name], "__file__", None) for name in set(sys.modules) - self._our_modules}
        bundled = {os.path.normpath(os.path.join(self._root, name)) for name in self._plugin.bundle.files}
        own = {name: file for name, file in files.items() if file and (file in bundled or not is_installed(file))}
        for name in own:
            del sys.modules[name]
        self._function, self._imported, self._prepared = None, Imported(), set()
        return not any(file.endswith(tuple(EXTENSION_SUFFIXES)) for file in own.values())


def _import_ahead(name: str) -> None:
    """Import a module that a run has imported, if it is installed or has kernels.

    Any other is left to each run, since it may be a script that does the search as it is imported.
    """
    if (spec := find_spec(name)) is None:
        return
    file = spec.origin if spec.has_location else None
    if file is None or is_installed(file) or b"numba" in Path(file).read_bytes():
        importlib.import_module(name)

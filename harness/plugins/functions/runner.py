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
from .import_state import ImportState
from .tracer import Tracer


class FunctionRunner:
    """The host's side of a heuristic that is a Python function."""

    def __init__(self, plugin: PythonPlugin, parent: Parent, scratch: str) -> None:
        importlib.import_module("networkx")  # or each run would pay for it in `problem.graph()`
        self._plugin = plugin
        self._parent = parent
        self._root = plugin.enter(scratch)
        self._host_modules = set(sys.modules)
        self._tracer = Tracer(parent.send, scratch)
        self._tracer.install()
        self._function: Callable[..., Any] | None = None
        self._import_state = ImportState()
        self._prepared: set[str | bytes] = set()  # modules and signatures

    def prepare(self, preparation: Preparation) -> None:
        """Load the function, with the modules that earlier runs have imported and the code that they have compiled."""
        if self._function is None:
            with self._import_state.watching(), self._tracer.tracing():
                self._function = self._plugin.load(self._root)
        modules = [name for name in preparation.modules if name not in self._prepared]
        if modules:
            self._import_modules(modules)
        signatures = [signature for signature in preparation.signatures if signature not in self._prepared]
        if signatures:
            self._compile(signatures)
        self._prepared.update(modules, signatures)

    def run(self, problem: Problem, request: RunRequest) -> bool:
        """Run the function once, and return whether this process is fit for another run."""
        if not has_large_sites(problem):
            merged_separations(problem)  # the problem keeps it, for its views in every run
        if hasattr(os, "fork") and self._import_state.is_copyable:
            self._import_state.flush()
            call_in_fork(lambda supervisor: self._call(supervisor, problem, request, fork=os.getpid()), self._parent)
            return True
        self._call(self._parent, problem, request, fork=None)
        if not self._import_state.is_copyable or threading.active_count() > 1:
            return False
        return self._forget_modules()

    def _import_modules(self, names: list[str]) -> None:
        with self._import_state.watching(), self._tracer.tracing():
            for name in names:
                with suppress(Exception):  # the run will meet the same, and may expect it
                    _import_ahead(name)

    def _compile(self, signatures: list[bytes]) -> None:
        from .compile_time import compile_ahead

        with self._watching_numba(self._parent, Clock()):
            compile_ahead(signatures, self._import_state)

    def _watching_numba(self, supervisor: Supervisor, clock: Clock) -> AbstractContextManager[None]:
        if "numba" not in sys.modules:
            return nullcontext()
        from .compile_time import CompilerWatch

        return CompilerWatch(supervisor.send, clock, self._import_state)

    def _call(self, supervisor: Supervisor, problem: Problem, request: RunRequest, fork: int | None) -> None:
        """Make one run in this process. `fork` is its id, if the supervisor may kill it to end the run."""
        clock = Clock()
        self._import_state.seed(request.seed)
        ending: FunctionReturned | RunFailed
        try:
            with self._watching_numba(supervisor, clock), self._tracer.tracing_run(supervisor.send):
                supervisor.send(RunStarted(fork))
                seconds = self._pass_on_plans(supervisor, problem, request, clock)
                ending = FunctionReturned(seconds)
        except BaseException as error:
            ending = RunFailed(describe_error(error))
        self._import_state.flush()
        supervisor.send(ending)

    def _pass_on_plans(self, supervisor: Supervisor, problem: Problem, request: RunRequest, clock: Clock) -> float:
        """Call the function and send its plans, until it ends or is told to. Returns the seconds that it took."""
        assert self._function is not None
        reader = AnswerReader(problem)
        with watching_numbered_graphs(reader.note_numbered_graph):
            began = clock.now()
            returned = self._function(problem, request.seed, request.seconds)
            answers = returned if isinstance(returned, Iterator) else [returned]
            for answer in answers:
                seconds = clock.now() - began
                plan = None if answer is None else reader.plan_in(answer)
                supervisor.send(FunctionPlan(seconds, plan, reader.assumed))
                reply = supervisor.receive()  # waiting also keeps it from getting ahead of the checker
                if not isinstance(reply, Proceed):
                    break
            return clock.now() - began

    def _forget_modules(self) -> bool:
        """Drop the heuristic's own modules. Returns False if one is compiled, and so cannot be imported anew."""
        files = self._files_of_users_modules()
        for name in files:
            del sys.modules[name]
        self._function = None
        self._import_state = ImportState()
        self._prepared = set()
        compiled_endings = tuple(EXTENSION_SUFFIXES)
        return not any(file.endswith(compiled_endings) for file in files.values())

    def _files_of_users_modules(self) -> dict[str, str]:
        """The file of each imported module that is the heuristic's own, by the module's name."""
        bundled = set()
        for name in self._plugin.bundle.files:
            bundled.add(os.path.normpath(os.path.join(self._root, name)))
        files = {}
        for name in set(sys.modules) - self._host_modules:
            file = getattr(sys.modules[name], "__file__", None)
            if file and (file in bundled or not is_installed(file)):
                files[name] = file
        return files


def _import_ahead(name: str) -> None:
    """Import a module that a run has imported, if it is installed or has kernels.

    Any other is left to each run, since it may be a script that does the search as it is imported.
    """
    spec = find_spec(name)
    if spec is None:
        return
    file = spec.origin if spec.has_location else None
    if file is None or is_installed(file) or b"numba" in Path(file).read_bytes():
        importlib.import_module(name)

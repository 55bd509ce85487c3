"""Keeping Numba's compiling out of a run's time.

A run tells of each signature that it compiles. The host then compiles that too, without calling the heuristic, so
later runs get the machine code and none of the state.
"""

import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from numba.core import event

from freqbench.harness.plugins.messages import CompilingBegan, CompilingEnded
from freqbench.instances.clock import Clock

from .import_state import ImportState

_COMPILER_LOCK = "numba:compiler_lock"  # the event around all compiling, and around loading from the cache


class _FunctionName(NamedTuple):
    """What tells a Numba function from all others, in the host and in its forks."""

    module: str
    qualified_name: str
    first_line: int


class _CompiledSignature(NamedTuple):
    function: _FunctionName
    types: tuple[Any, ...]


class CompilerWatch(event.Listener):
    """A context that stops the clock while Numba compiles or loads from its cache, and tells of that."""

    def __init__(self, tell: Callable[[object], None], clock: Clock, import_state: ImportState) -> None:
        self._tell = tell
        self._clock = clock
        self._import_state = import_state
        self._depth = 0  # compiling a function compiles those that it calls
        self._known = set(self._compiled_signatures())

    def __enter__(self) -> None:
        event.register(_COMPILER_LOCK, self)

    def __exit__(self, *_: object) -> None:
        event.unregister(_COMPILER_LOCK, self)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._clock.pause()
            self._tell(CompilingBegan())

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._tell(CompilingEnded(self._take_new_signatures()))
            self._clock.resume()

    def _compiled_signatures(self) -> list[_CompiledSignature]:
        signatures = []
        for function in self._import_state.numba_functions:
            for types in function.signatures:
                signatures.append(_CompiledSignature(_name_of(function), types))
        return signatures

    def _take_new_signatures(self) -> list[bytes]:
        """The signatures that have been compiled since the last call, pickled."""
        pickled = []
        for signature in self._compiled_signatures():
            if signature not in self._known:
                self._known.add(signature)
                with suppress(Exception):  # then each run compiles it, while the clock stands
                    pickled.append(pickle.dumps(signature))
        return pickled


def _name_of(function: Any) -> _FunctionName:
    source = function.py_func
    return _FunctionName(source.__module__, source.__qualname__, source.__code__.co_firstlineno)


def compile_ahead(signatures: Iterable[bytes], import_state: ImportState) -> None:
    """Compile what a `CompilerWatch` has told of. Whatever fails here is left to the run."""
    for pickled in signatures:
        with suppress(Exception):
            signature = pickle.loads(pickled)
            for function in import_state.numba_functions:
                if _name_of(function) == signature.function:
                    function.compile(signature.types)

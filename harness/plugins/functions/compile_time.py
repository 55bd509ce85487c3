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

from .import_state import Imported


class CompilerWatch(event.Listener):
    """It stops the clock while Numba compiles or loads from its cache, and tells of that."""

    def __init__(self, tell: Callable[..., None], clock: Clock, imported: Imported) -> None:
        self._tell, self._clock, self._imported = tell, clock, imported
        self._depth = 0
        self._known = set(self._compiled())

    def __enter__(self) -> None:
        event.register("numba:compiler_lock", self)

    def __exit__(self, *_: object) -> None:
        event.unregister("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._clock.pause()
            self._tell(CompilingBegan())

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._tell(CompilingEnded(self._new_signatures()))
            self._clock.resume()

    def _compiled(self) -> list["_Signature"]:
        functions = self._imported.numba_functions
        return [_Signature(_name(function), types) for function in functions for types in function.signatures]

    def _new_signatures(self) -> list[bytes]:
        pickled = []
        for signature in self._compiled():
            if signature not in self._known:
                self._known.add(signature)
                with suppress(Exception):  # then each run compiles it, while the clock stands
                    pickled.append(pickle.dumps(signature))
        return pickled


class _Signature(NamedTuple):
    function: tuple[str, str, int]
    types: tuple[Any, ...]


def _name(function: Any) -> tuple[str, str, int]:
    source = function.py_func
    return source.__module__, source.__qualname__, source.__code__.co_firstlineno


def compile_ahead(signatures: Iterable[bytes], imported: Imported) -> None:
    """Compile what a `CompilerWatch` has told of. Whatever fails here is left to the run."""
    for pickled in signatures:
        with suppress(Exception):
            signature = pickle.loads(pickled)
            for function in imported.numba_functions:
                if _name(function) == signature.function:
                    function.compile(signature.types)

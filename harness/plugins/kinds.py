"""A user's heuristic, and its two kinds in Python. `load` runs in the heuristic's own process, and gives a function."""

import hashlib
import importlib
import importlib.util
import inspect
import json
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from freqbench.instances.problem import Problem

from .bundle import Bundle

LATE_SECONDS, LATE_SHARE = 1.0, 0.1  # how long after its time limit a first plan may still come


def latest_first_plan(time_limit: float) -> float:
    return time_limit + LATE_SECONDS + LATE_SHARE * time_limit


class Failure(Exception):
    """A heuristic's fault, already in words."""


@dataclass(frozen=True)
class Plugin:
    name: str
    bundle: Bundle = field(repr=False)
    search_path: tuple[str, ...] = field(repr=False)

    @cached_property
    def identity(self) -> str:
        own = [value for key, value in vars(self).items() if key not in ("name", "bundle", "search_path")]
        return hashlib.sha256(repr([type(self).__name__, own, self.bundle.digests()]).encode()).hexdigest()

    def load(self, scratch: str) -> Callable[..., Any]:
        raise NotImplementedError

    def obstacle(self, problem: Problem) -> str | None:
        return None


@dataclass(frozen=True)
class Pickled(Plugin):
    content: bytes = field(repr=False)

    def load(self, scratch: str) -> Callable[..., Any]:
        sys.path += self.search_path
        os.chdir(self.bundle.unpacked(scratch))
        return _ready(pickle.loads(self.content))


@dataclass(frozen=True)
class Function(Plugin):
    module: str
    function: str
    keywords: str  # as JSON

    def load(self, scratch: str) -> Callable[..., Any]:
        root = self.bundle.unpacked(scratch)
        sys.path[:] = [root, *sys.path, *self.search_path]
        os.chdir(self.search_path[-1] if os.path.isdir(self.search_path[-1]) else root)
        if (source := self.bundle.files.get(f"{self.module}.py")) is None:
            module = importlib.import_module(self.module)
        else:  # from the source itself: its name may be taken or be no identifier, and cached bytecode may be stale
            name = f"user_{self.module}" if self.module in sys.modules else self.module
            spec: Any = importlib.util.spec_from_file_location(name, Path(root, f"{self.module}.py"))
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            exec(compile(source, spec.origin, "exec"), vars(module))
        return _ready(getattr(module, self.function), json.loads(self.keywords))


def _ready(function: Callable[..., Any], keywords: dict[str, Any] | None = None) -> Callable[..., Any]:
    """What the views need is imported now, or the first run in each process would pay for `problem.graph()`."""
    for module in ("numpy", "networkx"):
        importlib.import_module(module)
    try:
        with suppress(ValueError):  # a compiled function may have no signature
            inspect.signature(function, follow_wrapped=False).bind(None, 0, 1.0, **keywords or {})
    except TypeError as error:
        raise Failure(f"cannot be called as function(problem, seed, time_limit): {error}") from None
    return partial(function, **keywords or {})

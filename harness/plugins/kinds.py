"""A user's heuristic, its two kinds in Python, and what a host is asked to do with it."""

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

LATE_SECONDS, LATE_SHARE = 1.0, 0.1  # how long after its time limit a first plan is still waited for
_NOT_ITS_IDENTITY = ("name", "bundle", "folder", "search_path", "chosen")


def latest_first_plan(time_limit: float) -> float:
    return time_limit + LATE_SECONDS + LATE_SHARE * time_limit


class HeuristicFailure(Exception):
    """A heuristic's fault, already in words."""


@dataclass(frozen=True)
class Plugin:
    """`folder` is the one that it works in. `chosen` differs each time that the user names the heuristic."""

    name: str
    bundle: Bundle = field(repr=False)
    folder: str = field(repr=False)
    search_path: tuple[str, ...] = field(repr=False)
    chosen: bytes = field(default_factory=lambda: os.urandom(8), repr=False, kw_only=True)

    @cached_property
    def identity(self) -> str:
        own = [value for key, value in vars(self).items() if key not in _NOT_ITS_IDENTITY]
        return hashlib.sha256(repr([type(self).__name__, own, self.bundle.digests()]).encode()).hexdigest()

    def obstacle(self, problem: Problem) -> str | None:
        return None


class PythonPlugin(Plugin):
    """Its methods run in the host."""

    def enter(self, scratch: str) -> str:
        """Set the working folder and the search path. Returns the folder that has the bundle's files."""
        root = self.bundle.unpacked(scratch)
        sys.path[:] = [root, *sys.path, *self.search_path]
        os.chdir(self.folder if os.path.isdir(self.folder) else root)
        return root

    def load(self, root: str) -> Callable[..., Any]:
        """The function, which takes a problem, a seed and a time limit."""
        raise NotImplementedError


@dataclass(frozen=True)
class Pickled(PythonPlugin):
    content: bytes = field(repr=False)

    def load(self, root: str) -> Callable[..., Any]:
        return _checked(pickle.loads(self.content), {})


@dataclass(frozen=True)
class Function(PythonPlugin):
    module: str
    function: str
    keywords: str  # as JSON

    def load(self, root: str) -> Callable[..., Any]:
        if (source := self.bundle.files.get(f"{self.module}.py")) is None:
            module = importlib.import_module(self.module)
        else:  # from the source itself, as its name may be taken or be no identifier
            name = f"user_{self.module}" if self.module in sys.modules else self.module
            spec: Any = importlib.util.spec_from_file_location(name, Path(root, f"{self.module}.py"))
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            exec(compile(source, spec.origin, "exec"), vars(module))
        return _checked(getattr(module, self.function), json.loads(self.keywords))


def _checked(function: Callable[..., Any], keywords: dict[str, Any]) -> Callable[..., Any]:
    try:
        with suppress(ValueError):  # a compiled function may have no signature
            inspect.signature(function, follow_wrapped=False).bind(None, 0, 1.0, **keywords)
    except TypeError as error:
        raise HeuristicFailure(f"cannot be called as function(problem, seed, time_limit): {error}") from None
    return partial(function, **keywords)

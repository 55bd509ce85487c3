"""A user's heuristic as data that can go to a host, and its two kinds in Python."""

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
from types import ModuleType
from typing import Any

from freqbench.instances.problem import Problem

from .bundle import Bundle

# A first plan is waited for until so many seconds, and this share of the time limit, after that limit.
LATE_SECONDS = 1.0
LATE_SHARE = 0.1

_NOT_ITS_IDENTITY = ("name", "bundle", "folder", "search_path", "chosen")


def latest_first_plan(time_limit: float) -> float:
    return time_limit + LATE_SECONDS + LATE_SHARE * time_limit


class HeuristicFailure(Exception):
    """A heuristic's fault, already in words."""


@dataclass(frozen=True)
class Plugin:
    """A user's heuristic. It works in `folder`, and `chosen` differs each time that the user names it."""

    name: str
    bundle: Bundle = field(repr=False)
    folder: str = field(repr=False)
    search_path: tuple[str, ...] = field(repr=False)
    chosen: bytes = field(default_factory=lambda: os.urandom(8), repr=False, kw_only=True)

    @cached_property
    def identity(self) -> str:
        """The hash under which a store keeps its runs.

        It covers a subclass's name and fields, so a change to those keeps stored runs from being reused.
        """
        definition = [value for name, value in vars(self).items() if name not in _NOT_ITS_IDENTITY]
        description = repr([type(self).__name__, definition, self.bundle.digests()])
        return hashlib.sha256(description.encode()).hexdigest()

    def obstacle(self, problem: Problem) -> str | None:
        """Why it cannot take that problem, if it cannot."""
        return None


class PythonPlugin(Plugin):
    """A heuristic that is a Python function. These methods run in the host."""

    def enter(self, scratch: str) -> str:
        """Set the working folder and the search path. Returns the folder that has the bundle's files."""
        root = self.bundle.unpacked(scratch)
        sys.path[:] = [root, *sys.path, *self.search_path]
        working_folder = self.folder if os.path.isdir(self.folder) else root
        os.chdir(working_folder)
        return root

    def load(self, root: str) -> Callable[..., Any]:
        """The function, which takes a problem, a seed and a time limit."""
        raise NotImplementedError


@dataclass(frozen=True)
class Pickled(PythonPlugin):
    """A function that the user has passed as an object."""

    content: bytes = field(repr=False)

    def load(self, root: str) -> Callable[..., Any]:
        function = pickle.loads(self.content)
        return _with_keywords(function, {})


@dataclass(frozen=True)
class Function(PythonPlugin):
    """A function that the user has named by its file or module."""

    module: str
    function: str
    keywords: str  # as JSON

    def load(self, root: str) -> Callable[..., Any]:
        function = getattr(self._import_module(root), self.function)
        return _with_keywords(function, json.loads(self.keywords))

    def _import_module(self, root: str) -> ModuleType:
        """Import its module. A bundled file is run from its source, as its name may be taken or be no identifier."""
        file_name = f"{self.module}.py"
        source = self.bundle.files.get(file_name)
        if source is None:
            return importlib.import_module(self.module)
        name = f"user_{self.module}" if self.module in sys.modules else self.module
        spec: Any = importlib.util.spec_from_file_location(name, Path(root, file_name))
        module = importlib.util.module_from_spec(spec)
        sys.modules[name] = module
        code = compile(source, spec.origin, "exec")
        exec(code, vars(module))
        return module


def _with_keywords(function: Callable[..., Any], keywords: dict[str, Any]) -> Callable[..., Any]:
    """The function with the user's keywords bound, after a check that it can be called as a heuristic."""
    try:
        with suppress(ValueError):  # a compiled function may have no signature
            signature = inspect.signature(function, follow_wrapped=False)
            signature.bind(None, 0, 1.0, **keywords)
    except TypeError as error:
        raise HeuristicFailure(f"cannot be called as function(problem, seed, time_limit): {error}") from None
    return partial(function, **keywords)

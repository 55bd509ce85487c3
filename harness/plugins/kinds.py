"""The three kinds of user's heuristic. `load` runs in the heuristic's own process, and gives a function."""

import hashlib
import importlib
import importlib.util
import inspect
import json
import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any, ClassVar

from freqbench.instances.errors import InputError
from freqbench.instances.formats import native
from freqbench.instances.formats.plans import parse_plan
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.processes import describe_exit

from .bundle import Bundle

MOST_OUTPUT_BYTES = 200_000_000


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


@dataclass(frozen=True)
class Command(Plugin):
    FIELDS: ClassVar = ("instance", "seed", "time_limit")

    words: tuple[str, ...]

    def load(self, scratch: str) -> Callable[..., Any]:
        os.chdir(self.bundle.unpacked(scratch))
        return partial(self._call, scratch)

    def _call(self, scratch: str, problem: Problem, seed: int, time_limit: float) -> Plan | None:
        instance = Path(scratch, "instance.json")
        instance.write_text(native.dumps(problem), encoding="utf-8")
        given = dict(zip(self.FIELDS, (str(instance), str(seed), f"{time_limit:g}")))
        words = [re.sub(r"\{(\w+)\}", lambda field: given[field[1]], word) for word in self.words]
        # Files, since a process that the program leaves behind would hold a pipe open.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            status = _wait(subprocess.Popen(words, stdout=output, stderr=errors), output, errors)
            if status:
                errors.seek(max(0, errors.seek(0, os.SEEK_END) - 2000))
                last = errors.read().decode(errors="replace").strip().splitlines()[-1:]
                raise Failure(": ".join([describe_exit(status), *last]))
            output.seek(0)
            try:
                return parse_plan(output.read())
            except InputError as error:
                raise Failure(f"printed no plan file: {error}") from None


def _wait(process: "subprocess.Popen[bytes]", *files: IO[bytes]) -> int:
    while True:
        try:
            return process.wait(0.2)
        except subprocess.TimeoutExpired:
            if any(os.fstat(file.fileno()).st_size > MOST_OUTPUT_BYTES for file in files):
                raise Failure(f"printed more than {MOST_OUTPUT_BYTES:,} bytes") from None

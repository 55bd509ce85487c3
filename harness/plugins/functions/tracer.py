"""Noting what a function uses while it loads and runs: modules, files, environment variables and other programs."""

import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader
from types import CodeType
from typing import Any

from freqbench.harness.plugins.dependencies import UNSEEN
from freqbench.harness.plugins.messages import ModuleImported, Used
from freqbench.harness.plugins.places import is_installed

from .call_hooks import watch_calls

# After a call of one of these, code may run that we cannot follow.
_STARTS_PROGRAMS = (
    *("_posixsubprocess.fork_exec", "_winapi.CreateProcess", "os.system", "os.fork", "os.forkpty", "os.startfile"),
    *("os.execv", "os.execve", "os.posix_spawn", "os.posix_spawnp", "os.spawnv", "os.spawnve"),
)
_CACHES = (".pyc", ".nbi", ".nbc")  # of Python and of Numba
_SYSTEM = ("/dev/", "/proc/", "/sys/")
_LISTS_ALL = ("__iter__", "copy")  # methods that go through the whole environment


class Tracer:
    """It tells of each use once, as `Used`, and of each module that a run imports, as `ModuleImported`.

    It does so at once, since a run may be killed at any moment.
    """

    def __init__(self, tell: Callable[..., None], scratch: str) -> None:
        self._tell, self._process = tell, os.getpid()
        self._ignored = (*_SYSTEM, scratch)
        self._told: set[tuple[type, str]] = set()
        self._search_path: list[str] | None = None  # at the start of the run
        self._active = False

    def install(self) -> None:
        """For the rest of this process, and for its forks."""
        watchers: dict[str, Callable[..., None]] = dict.fromkeys(_STARTS_PROGRAMS, lambda *_, **__: self._use(UNSEEN))
        watchers["io.open"] = self._opened
        watchers["os.open"] = self._opened_with_flags
        watchers["io.open_code"] = lambda path: self._use_path("file", path)
        watchers["sqlite3.connect"] = lambda database, *_, **__: self._use_path("file", database)
        watchers["os.listdir"] = watchers["os.scandir"] = self._listed
        watchers["_imp.create_dynamic"] = lambda spec, *_: self._loaded_binary(spec.origin)
        watchers["_ctypes.dlopen"] = watchers["_ctypes.LoadLibrary"] = self._loaded_binary
        watch_calls(watchers)
        self._follow_sockets()
        sys.meta_path.insert(0, self)
        self._follow_environment()
        _compile_own_modules_from_source()

    @contextmanager
    def tracing(self) -> Iterator[None]:
        self._active = True
        try:
            yield
        finally:
            self._active = False

    @contextmanager
    def tracing_run(self, tell: Callable[..., None]) -> Iterator[None]:
        """In this process, which may be a fork. The next run tells again of what this one has told."""
        told_before = set(self._told)
        self._tell, self._process, self._search_path = tell, os.getpid(), list(sys.path)
        try:
            with self.tracing():
                yield
        finally:
            self._told, self._search_path = told_before, None

    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        """As the first finder, it sees every import that is tried, and finds nothing itself."""
        package = name.partition(".")[0]
        if package not in sys.stdlib_module_names and package != "freqbench":
            self._use(f"module {package}")
        if self._search_path == sys.path:  # or else the host might find another module under this name
            self._say(ModuleImported, name)

    def _use(self, use: str) -> None:
        self._say(Used, use)

    def _say(self, kind: type, content: str) -> None:
        if self._active and (kind, content) not in self._told and os.getpid() == self._process:
            self._told.add((kind, content))
            self._tell(kind(content))

    def _use_path(self, kind: str, given: Any) -> None:
        if self._active and isinstance(given, str | bytes | os.PathLike):
            path = os.path.abspath(os.fsdecode(given))
            if not (is_installed(path) or path.startswith(self._ignored) or path.endswith(_CACHES)):
                self._use(f"{kind} {path}")

    def _opened(self, file: Any, mode: str = "r", *_: Any, **__: Any) -> None:
        if "r" in mode or ("a" in mode and "+" in mode):
            self._use_path("file", file)

    def _opened_with_flags(self, path: Any, flags: int, *_: Any, **__: Any) -> None:
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            self._use_path("file", path)

    def _listed(self, path: Any = None) -> None:
        """The import system lists folders too, and what it finds there is told as modules."""
        if "importlib" not in sys._getframe(2).f_globals.get("__name__", ""):
            self._use_path("folder", path or ".")

    def _loaded_binary(self, path: Any, *_: Any) -> None:
        if path is not None and not os.path.dirname(path):  # the system's loader looks for it
            self._use(UNSEEN)
        self._use_path("file", path)
        self._use_path("binary", path)

    def _follow_sockets(self) -> None:
        make = socket.socket.__init__

        def noting(*arguments: Any, **keywords: Any) -> None:
            self._use(UNSEEN)
            make(*arguments, **keywords)

        socket.socket.__init__ = noting  # type: ignore[method-assign]

    def _follow_environment(self) -> None:
        kind: Any = type(os.environ)
        look_up = kind.__getitem__

        def noting(environment: Any, name: Any) -> Any:
            if self._active and sys._getframe(1).f_code.co_name not in _LISTS_ALL:
                self._use(f"variable {os.fsdecode(name)}")
            return look_up(environment, name)

        kind.__getitem__ = noting


def _compile_own_modules_from_source() -> None:
    """Python takes cached bytecode for current if the source has the same size and the same time in whole seconds."""
    from_cache = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if is_installed(loader.path):
            return from_cache(loader, name)
        return loader.source_to_code(loader.get_data(loader.path), loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]

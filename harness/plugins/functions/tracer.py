"""Noting what a function uses while it loads and runs: modules, files, environment variables and other programs."""

import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType
from typing import Any

from freqbench.harness.plugins.dependencies import UNSEEN
from freqbench.harness.plugins.messages import ModuleImported, Used
from freqbench.harness.plugins.places import is_installed

from .call_hooks import watch_calls

# After a call of one of these, code may run that we cannot follow.
_STARTS_PROGRAMS = (
    "_posixsubprocess.fork_exec",
    "_winapi.CreateProcess",
    "os.system",
    "os.fork",
    "os.forkpty",
    "os.startfile",
    "os.execv",
    "os.execve",
    "os.posix_spawn",
    "os.posix_spawnp",
    "os.spawnv",
    "os.spawnve",
)
_CACHE_ENDINGS = (".pyc", ".nbi", ".nbc")  # of Python and of Numba
_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/")
_LISTS_ALL = ("__iter__", "copy")  # methods that go through the whole environment
_READS_NO_OLD_CONTENT = os.O_WRONLY | os.O_TRUNC | os.O_EXCL


class Tracer:
    """A watcher that tells once of each use, as `Used`, and of each module that a run imports, as `ModuleImported`.

    It does so at once, since a run may be killed at any moment.
    """

    def __init__(self, tell: Callable[[object], None], scratch: str) -> None:
        self._tell = tell
        self._process = os.getpid()  # the one that may tell; the heuristic's own forks may not
        self._ignored_folders = (*_SYSTEM_FOLDERS, scratch)
        self._told: set[tuple[type, str]] = set()
        self._search_path: list[str] | None = None  # at the start of the run
        self._is_active = False

    def install(self) -> None:
        """Put the hooks in place, for the rest of this process and for its forks."""
        watchers: dict[str, Callable[..., None]] = {
            **dict.fromkeys(_STARTS_PROGRAMS, self._on_program),
            "io.open": self._on_open,
            "os.open": self._on_open_with_flags,
            "io.open_code": self._on_open_code,
            "sqlite3.connect": self._on_database,
            "os.listdir": self._on_listing,
            "os.scandir": self._on_listing,
            "_imp.create_dynamic": self._on_extension_module,
            "_ctypes.dlopen": self._on_binary,
            "_ctypes.LoadLibrary": self._on_binary,
        }
        watch_calls(watchers)
        self._follow_sockets()
        sys.meta_path.insert(0, self)
        self._follow_environment()
        _compile_users_modules_from_source()

    @contextmanager
    def tracing(self) -> Iterator[None]:
        self._is_active = True
        try:
            yield
        finally:
            self._is_active = False

    @contextmanager
    def tracing_run(self, tell: Callable[[object], None]) -> Iterator[None]:
        """Trace a run in this process, which may be a fork. The next run tells again of what this one has told."""
        told_before = set(self._told)
        self._tell = tell
        self._process = os.getpid()
        self._search_path = list(sys.path)
        try:
            with self.tracing():
                yield
        finally:
            self._told = told_before
            self._search_path = None

    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        """Note an import. As the first finder, the tracer sees every one that is tried, and finds nothing itself."""
        package, _, _ = name.partition(".")
        if package not in sys.stdlib_module_names and package != "freqbench":
            self._note_use(f"module {package}")
        if self._search_path == sys.path:  # or else the host might find another module under this name
            self._tell_once(ModuleImported, name)

    def _tell_once(self, message_type: type, content: str) -> None:
        key = (message_type, content)
        if self._is_active and key not in self._told and os.getpid() == self._process:
            self._told.add(key)
            self._tell(message_type(content))

    def _note_use(self, use: str) -> None:
        self._tell_once(Used, use)

    def _note_path(self, kind: str, argument: Any) -> None:
        """Note the use of a path of the user's. The argument may also be no path, but a file descriptor."""
        if not self._is_active or not isinstance(argument, str | bytes | os.PathLike):
            return
        path = os.path.abspath(os.fsdecode(argument))
        if is_installed(path) or path.startswith(self._ignored_folders) or path.endswith(_CACHE_ENDINGS):
            return
        self._note_use(f"{kind} {path}")

    # These watchers get the arguments of built-in functions, so their parameters have the names of those.

    def _on_program(self, *_: Any, **__: Any) -> None:
        self._note_use(UNSEEN)

    def _on_open(self, file: Any, mode: str = "r", *_: Any, **__: Any) -> None:
        appends_and_reads = "a" in mode and "+" in mode
        if "r" in mode or appends_and_reads:
            self._note_path("file", file)

    def _on_open_with_flags(self, path: Any, flags: int, *_: Any, **__: Any) -> None:
        if not flags & _READS_NO_OLD_CONTENT:
            self._note_path("file", path)

    def _on_open_code(self, path: Any) -> None:
        self._note_path("file", path)

    def _on_database(self, database: Any, *_: Any, **__: Any) -> None:
        self._note_path("file", database)

    def _on_listing(self, path: Any = None) -> None:
        """Note a listed folder, unless the import system lists it: what that finds there is told as modules."""
        caller = sys._getframe(2)  # frame 1 is the stand-in for the built-in function
        if "importlib" not in caller.f_globals.get("__name__", ""):
            self._note_path("folder", path or ".")

    def _on_extension_module(self, spec: ModuleSpec, *_: Any) -> None:
        self._on_binary(spec.origin)

    def _on_binary(self, path: Any, *_: Any) -> None:
        if path is not None and not os.path.dirname(path):  # the system's loader looks for it
            self._note_use(UNSEEN)
        self._note_path("file", path)
        self._note_path("binary", path)

    def _follow_sockets(self) -> None:
        original_init = socket.socket.__init__

        def noting_init(*arguments: Any, **keywords: Any) -> None:
            self._note_use(UNSEEN)
            original_init(*arguments, **keywords)

        socket.socket.__init__ = noting_init  # type: ignore[method-assign]

    def _follow_environment(self) -> None:
        environment_type: Any = type(os.environ)
        original_look_up = environment_type.__getitem__

        def noting_look_up(environment: Any, name: Any) -> Any:
            if self._is_active:
                caller = sys._getframe(1).f_code.co_name
                if caller not in _LISTS_ALL:
                    self._note_use(f"variable {os.fsdecode(name)}")
            return original_look_up(environment, name)

        environment_type.__getitem__ = noting_look_up


def _compile_users_modules_from_source() -> None:
    """Have Python pass over the cached bytecode of modules that are not installed.

    It takes that for current if the source has the same size, and the same time in whole seconds.
    """
    code_from_cache = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if is_installed(loader.path):
            return code_from_cache(loader, name)
        source = loader.get_data(loader.path)
        return loader.source_to_code(source, loader.path)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]

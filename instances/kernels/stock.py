"""Kernels on stock `numba.njit`, with none of Numba's private classes.

Numba's own cache is not safe to share or to keep: it misses an edit to a callee in another file, trusts a damaged file,
and two processes can pair its index and its numbered files wrongly. So it only ever sees a temporary folder, which
holds one signature for one process. What Numba writes there is kept as one of our `KernelFiles`, and is put back into
such a folder when the signature is next needed.
"""

import inspect
import pickle
import threading
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.extending import overload, register_jitable

from freqbench.instances.clock import CLOCK

from .cache import announce_compiling
from .kernel_files import KernelFiles, warn_not_kept

Function = Callable[..., Any]

KERNEL_OPTIONS = {"nogil": True, "error_model": "numpy"}
_PART_OPTIONS = {"forceinline": True, "error_model": "numpy"}
_COMPILING = threading.RLock()


def stock_part(function: Function, fastmath: bool = False) -> Function:
    """The function, made callable from kernels."""
    return register_jitable(fastmath=fastmath, **_PART_OPTIONS)(function)


def stock_kernel(function: Function) -> Function:
    """The function, loaded or compiled for each signature on its first use. Other kernels may call it too."""
    compiled_by_kinds: dict[object, Function] = {}
    declared = inspect.signature(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != len(declared.parameters):
            bound = declared.bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        kinds = _kind_of(arguments)
        if kinds not in compiled_by_kinds:
            with CLOCK.paused(), _COMPILING:
                if kinds not in compiled_by_kinds:  # another thread may have been first
                    signature = tuple(map(numba.typeof, arguments))
                    compiled_by_kinds[kinds] = _compiled(function, signature)
        return compiled_by_kinds[kinds](*arguments)

    overload(call, jit_options=_PART_OPTIONS, strict=False)(lambda *arguments, **keywords: function)
    return call


def _kind_of(value: Any) -> object:
    """All that decides Numba's type of an argument. `numba.typeof` is too slow to ask on each call."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if isinstance(value, np.generic):
        return value.dtype
    if isinstance(value, int | float):
        return type(value)
    return numba.typeof(value)


def _compiled(function: Function, signature: tuple[Any, ...]) -> Function:
    """The function for one signature. Whatever goes wrong with the cache, it is compiled and runs."""
    try:
        with TemporaryDirectory(prefix="freqbench-kernel-", ignore_cleanup_errors=True) as folder:
            return _compiled_through(Path(folder), function, signature)
    except Exception as error:
        announce_compiling()
        uncached = numba.njit([signature], **KERNEL_OPTIONS)(function)  # an error of the kernel's own comes again
        warn_not_kept(error)
        return uncached


def _compiled_through(folder: Path, function: Function, signature: tuple[Any, ...]) -> Function:
    """Load or compile one signature, with an empty folder as Numba's cache."""
    files = KernelFiles(function)
    # Numba names its files after the place of the source.
    key = signature, _processor(), function.__code__.co_filename
    content = files.load(key)
    kept_files = {} if content is None else pickle.loads(content)
    _write_files(folder, kept_files)
    if not kept_files:
        announce_compiling()

    dispatcher = _caching_in(folder, function)
    dispatcher.compile(signature)
    dispatcher.disable_compile()  # so that it never looks for the folder again

    present_files = _read_files(folder)
    if present_files != kept_files:
        announce_compiling()  # Numba may have declined what we had kept
        files.save(key, pickle.dumps(present_files))
    return dispatcher


def _caching_in(folder: Path, function: Function) -> Any:
    """The function under `njit`, not yet compiled, with its cache in this folder."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=True, **KERNEL_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    place = Path(dispatcher.stats.cache_path)
    if not place.is_relative_to(folder):
        raise OSError(f"Numba would keep them in {place}, where they could go stale")
    return dispatcher


def _processor() -> tuple[str, str]:
    """The name and the features of this kind of processor."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on some systems
        features = ""
    return llvm.get_host_cpu_name(), features


def _read_files(folder: Path) -> dict[str, bytes]:
    """The content of each file under the folder, by its relative path."""
    contents = {}
    for path in folder.rglob("*"):
        if path.is_file():
            name = path.relative_to(folder).as_posix()
            contents[name] = path.read_bytes()
    return contents


def _write_files(folder: Path, contents: dict[str, bytes]) -> None:
    for name, content in contents.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

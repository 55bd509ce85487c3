"""A cache that takes the place of Numba's own in a compiled function, and loads faster."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from freqbench.instances.kernels.cache import announce_compiling
from freqbench.instances.kernels.kernel_files import KernelFiles


def with_cache(dispatcher: Any) -> Any:
    """The same Numba function, with its machine code kept in our files. How it is compiled does not change."""
    dispatcher._cache = _SignatureCache(dispatcher.py_func)
    return dispatcher


class _SignatureCache(NullCache):
    """The cache of one kernel. Whatever goes wrong with it, the kernel is compiled and runs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._files = KernelFiles(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's cache would first import all that it can compile, SciPy included: a third of a short run.
        with suppress(Exception):
            rtsys.initialize(context)
            key = _key(signature, context.codegen())
            content = self._files.load(key)
            if content is not None:
                saved_key, code = pickle.loads(content)
                if saved_key == key:
                    return CompileResult._rebuild(context, *code)
        announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # those are addresses in this process
            return
        key = _key(signature, compiled.codegen)
        content = serialize.dumps((key, compiled._reduce()))
        self._files.save(key, content)


def _key(signature: Any, codegen: Any) -> tuple[Any, Any]:
    """The signature and the kind of processor, since each kind has its own files."""
    return signature, codegen.magic_tuple()

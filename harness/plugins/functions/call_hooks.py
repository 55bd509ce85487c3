"""Watching the calls of built-in functions, such as `open`, in this process and its forks.

An audit hook would be simpler, but Python calls it for every `id()` too, which makes `copy.deepcopy` 2.5 times slower.
"""

import gc
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import update_wrapper
from importlib import import_module
from typing import Any


class _Watched:
    """It stands for the function, also in a set such as `os.supports_fd`, and like it is never bound to an object."""

    def __init__(self, function: Callable[..., Any], watcher: Callable[..., None]) -> None:
        self._calls = function, watcher
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        function, watcher = self._calls
        with suppress(TypeError):  # the function will say what is wrong with them
            watcher(*arguments, **keywords)
        return function(*arguments, **keywords)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._calls[0]

    def __hash__(self) -> int:
        return hash(self._calls[0])

    def __reduce__(self) -> str:
        return self._calls[0].__name__


def watch_calls(watchers: Mapping[str, Callable[..., None]]) -> None:
    """Have each watcher called before the function of its name, "module.function", with the same arguments.

    The function is replaced in every dictionary that holds it, since modules such as NumPy keep their own reference.
    Those that this system lacks are passed over.
    """
    functions = []
    for name, watcher in watchers.items():
        module, _, attribute = name.partition(".")
        with suppress(ImportError, AttributeError):
            functions.append((getattr(import_module(module), attribute), watcher))
    holders = [each for each in gc.get_referrers(*(function for function, _ in functions)) if type(each) is dict]
    replacements = {id(function): _Watched(function, watcher) for function, watcher in functions}
    for holder in holders:
        holder.update({key: replacements[id(value)] for key, value in holder.items() if id(value) in replacements})

"""Watching the calls of built-in functions, such as `open`, in this process and its forks.

An audit hook would be simpler, but Python calls it for every `id()` too, which makes `copy.deepcopy` 2.5 times slower.
"""

import gc
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import update_wrapper
from importlib import import_module
from typing import Any


class _WatchedFunction:
    """A stand-in for a built-in function, which calls a watcher first.

    It equals the function, also in a set such as `os.supports_fd`, and like it is never bound to an object.
    """

    def __init__(self, function: Callable[..., Any], watcher: Callable[..., None]) -> None:
        self._function = function
        self._watcher = watcher
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with suppress(TypeError):  # the function will say what is wrong with them
            self._watcher(*arguments, **keywords)
        return self._function(*arguments, **keywords)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._function

    def __hash__(self) -> int:
        return hash(self._function)

    def __reduce__(self) -> str:
        return self._function.__name__


def watch_calls(watchers: Mapping[str, Callable[..., None]]) -> None:
    """Have each watcher called before the function of its name, "module.function", with the same arguments.

    The function is replaced in every dictionary that holds it, since modules such as NumPy keep their own reference.
    Those that this system lacks are passed over.
    """
    functions = []
    their_watchers = []
    for name, watcher in watchers.items():
        module, _, attribute = name.partition(".")
        with suppress(ImportError, AttributeError):
            functions.append(getattr(import_module(module), attribute))
            their_watchers.append(watcher)
    # These are listed before the stand-ins are made, whose own dictionaries must keep the functions.
    holders = [referrer for referrer in gc.get_referrers(*functions) if type(referrer) is dict]
    stand_ins = {}
    for function, watcher in zip(functions, their_watchers):
        stand_ins[id(function)] = _WatchedFunction(function, watcher)
    for holder in holders:
        for key, value in list(holder.items()):
            if id(value) in stand_ins:
                holder[key] = stand_ins[id(value)]

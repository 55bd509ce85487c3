"""From what a user names to a method: one of the registry's, or the user's own."""

import re
from collections.abc import Callable
from typing import Any

from freqbench.harness.engine.registry import METHODS, Choice, built_in
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike

Heuristic = str | Callable[..., Any]


def choose(spec: Heuristic, folder: PathLike = ".") -> Choice:
    """A user's own heuristic has its files in `folder`."""
    if callable(spec) or (isinstance(spec, str) and _is_plugin(spec)):
        from .specs import plugin_of
        from .supervisor import method_of

        plugin = plugin_of(spec, folder)
        return Choice(plugin.name, method_of(plugin), plugin, plugin.identity)
    if not isinstance(spec, str):
        raise InputError(f"a method is a function, or text such as 'hao:alpha=0.3', got {spec!r}")
    if spec.startswith(("./", "/", ".\\")) or re.search(r"\s\S*\{\w+\}", spec):
        raise InputError(f"unknown method {spec!r}; a program is given as 'cmd:{spec}'")
    return built_in(spec)


def _is_plugin(spec: str) -> bool:
    name, colon, rest = spec.partition(":")
    own = name == "cmd" or ".py" in spec or (colon and "=" not in rest.partition(":")[0] and rest)
    return bool(own) and name.strip() not in METHODS

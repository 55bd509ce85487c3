"""Choosing the method that a user names: one of the registry's, or the user's own."""

import re
from collections.abc import Callable
from typing import Any

from freqbench.harness.engine.registry import METHODS, Choice, built_in
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike

Heuristic = str | Callable[..., Any]


def choose(spec: Heuristic, folder: PathLike = ".") -> Choice:
    """The method that `spec` names, with its options. A user's own heuristic has its files in `folder`."""
    if callable(spec):
        return _choose_plugin(spec, folder)
    if not isinstance(spec, str):
        raise InputError(f"a method is a function, or text such as 'hao:alpha=0.3', got {spec!r}")
    if _names_plugin(spec):
        return _choose_plugin(spec, folder)
    if _looks_like_command(spec):
        raise InputError(f"unknown method {spec!r}; a program is given as 'cmd:{spec}'")
    return built_in(spec)


def _choose_plugin(spec: Heuristic, folder: PathLike) -> Choice:
    from .specs import plugin_of
    from .supervisor import method_of

    plugin = plugin_of(spec, folder)
    return Choice(plugin.name, method_of(plugin), plugin, plugin.identity)


def _names_plugin(spec: str) -> bool:
    """Whether it is a command, a Python file, or `module:function`. A method has `key=value` after its colon."""
    name, _, rest = spec.partition(":")
    if name.strip() in METHODS:
        return False
    if name == "cmd" or ".py" in spec:
        return True
    function, _, _ = rest.partition(":")
    return rest != "" and "=" not in function


def _looks_like_command(spec: str) -> bool:
    """Whether it begins like a path, or has an argument with a field such as {seed}."""
    if spec.startswith(("./", "/", ".\\")):
        return True
    return re.search(r"\s\S*\{\w+\}", spec) is not None

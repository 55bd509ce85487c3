"""Finding a user's heuristic: a Python function, or a program in any language."""

import ast
import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cloudpickle

from freqbench.harness.engine.registry import METHODS
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming
from freqbench.instances.runtime.options import split_spec

from .bundle import Bundle, with_local_imports
from .kinds import Function, Pickled, Plugin
from .places import is_installed
from .programs.command import command_of


def plugin_of(spec: str | Callable[..., Any], folder: PathLike) -> Plugin:
    """Whatever can be checked without running the user's code is checked here."""
    root = Path(folder).resolve()
    if callable(spec):
        return _pickled(spec)
    with naming(spec):
        return command_of(spec, root) if spec.startswith("cmd:") else _function(spec, root)


def _search_path(root: Path) -> tuple[str, ...]:
    return (*(os.path.abspath(entry) for entry in sys.path), str(root))


def _pickled(function: Callable[..., Any]) -> Plugin:
    inner = getattr(function, "func", function)  # of a `partial`
    name = getattr(function, "__name__", None) or getattr(inner, "__name__", "heuristic")
    try:
        content = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{name} runs in another process, and cannot be sent there: {error}") from None
    return Pickled(name, _bundle_of(inner), os.getcwd(), _search_path(Path.cwd()), content)


def _bundle_of(function: Callable[..., Any]) -> Bundle:
    """The source of a function that cloudpickle sends by its name, as it does with any that can be imported."""
    module = sys.modules.get(getattr(function, "__module__", None) or "__main__")
    file = getattr(module, "__file__", None) or ""
    is_imported = module is not None and module.__name__ != "__main__" and file.endswith(".py")
    if not is_imported or getattr(module, getattr(function, "__name__", ""), None) is not function:
        return Bundle(os.getcwd(), {})
    assert module is not None
    path = Path(file).absolute()
    if is_installed(file) or not path.is_file():
        return Bundle(os.getcwd(), {})
    depth = module.__name__.count(".") + (path.name == "__init__.py")
    return Bundle(str(path.parents[depth]), with_local_imports(path.parents[depth], path))


def _function(spec: str, root: Path) -> Plugin:
    parts = re.fullmatch(r"(.+?):([^\W\d]\w*)(?::(.*))?", spec)
    if parts is None:
        raise InputError("name the function too, as in my.py:function or module:function")
    where, name, rest = parts.groups()
    keywords = json.dumps({key: _parsed(text) for key, text in split_spec(f":{rest or ''}")[1].items()}, sort_keys=True)
    top, path = _locate(where, root)
    if path is not None:
        _require_name(path, name)
    module = path.stem if path and where.endswith(".py") else where
    bundle = Bundle(str(top), with_local_imports(top, path))
    return Function(spec, bundle, str(root), _search_path(root), module, name, keywords)


def _parsed(text: str) -> Any:
    """An option's value as JSON or Python writes it, and otherwise the text itself."""
    with suppress(ValueError):
        return json.loads(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text == "None" or re.fullmatch(r"[+-]?(\d+\.|\d*\.\d+)([eE][+-]?\d+)?", text):
        return ast.literal_eval(text)
    return text


def _locate(where: str, root: Path) -> tuple[Path, Path | None]:
    """The folder from which it is imported, and its source file if it has one."""
    if where.endswith(".py"):
        if not (path := root / Path(where).expanduser()).is_file():
            raise InputError(f"there is no file {where}")
        return path.parent, path
    first, *inner = where.split(".")
    found = first.isidentifier() and (PathFinder.find_spec(first, [str(root)]) or find_spec(first))
    if not found:
        raise InputError(f"there is no method or Python module {first!r}{suggest(first, METHODS)}")
    top = Path(next(iter(found.submodule_search_locations or ()), found.origin or root / first)).parent
    stem = top.joinpath(first, *inner)
    return top, next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)


def _require_name(path: Path, name: str) -> None:
    try:
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"line {getattr(error, 'lineno', 1)}: {getattr(error, 'msg', error)}") from None
    functions = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    others = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    others += [node.asname or node.name for node in nodes if isinstance(node, ast.alias)]
    if not {name, "*", "__getattr__"} & {*functions, *others}:
        raise InputError(f"{path.name} has no function {name!r}{suggest(name, functions)}")

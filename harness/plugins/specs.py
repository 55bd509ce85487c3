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

_FUNCTION_SPEC = re.compile(r"(.+?):([^\W\d]\w*)(?::(.*))?")  # file or module, function, and perhaps options
_PYTHON_FLOAT = re.compile(r"[+-]?(\d+\.|\d*\.\d+)([eE][+-]?\d+)?")  # JSON lacks forms such as .5 and 5.


def plugin_of(spec: str | Callable[..., Any], folder: PathLike) -> Plugin:
    """The heuristic that `spec` is or names. Whatever can be checked without running the user's code is checked."""
    root = Path(folder).resolve()
    if callable(spec):
        return _pickled_function(spec)
    with naming(spec):
        if spec.startswith("cmd:"):
            return command_of(spec, root)
        return _named_function(spec, root)


def _search_path(root: Path) -> tuple[str, ...]:
    entries = [os.path.abspath(entry) for entry in sys.path]
    return (*entries, str(root))


def _pickled_function(function: Callable[..., Any]) -> Plugin:
    inner = getattr(function, "func", function)  # of a `partial`
    name = getattr(function, "__name__", None) or getattr(inner, "__name__", "heuristic")
    try:
        content = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{name} runs in another process, and cannot be sent there: {error}") from None
    return Pickled(name, _bundle_of(inner), os.getcwd(), _search_path(Path.cwd()), content)


def _bundle_of(function: Callable[..., Any]) -> Bundle:
    """The source of a function that cloudpickle sends by its name, as it does with any that can be imported."""
    no_files = Bundle(os.getcwd(), {})
    module_name = getattr(function, "__module__", None) or "__main__"
    module = sys.modules.get(module_name)
    if module is None or module.__name__ == "__main__":
        return no_files
    file = getattr(module, "__file__", None) or ""
    function_name = getattr(function, "__name__", "")
    if not file.endswith(".py") or getattr(module, function_name, None) is not function:
        return no_files
    path = Path(file).absolute()
    if is_installed(file) or not path.is_file():
        return no_files
    depth = module.__name__.count(".")
    if path.name == "__init__.py":
        depth += 1
    import_root = path.parents[depth]
    return Bundle(str(import_root), with_local_imports(import_root, path))


def _named_function(spec: str, root: Path) -> Plugin:
    match = _FUNCTION_SPEC.fullmatch(spec)
    if match is None:
        raise InputError("name the function too, as in my.py:function or module:function")
    location, name, options = match.groups()
    keywords = _keywords_as_json(options or "")
    path: Path | None
    if location.endswith(".py"):
        path = _locate_file(location, root)
        import_root = path.parent
        module = path.stem
    else:
        import_root, path = _locate_module(location, root)
        module = location
    if path is not None:
        _require_name(path, name)
    bundle = Bundle(str(import_root), with_local_imports(import_root, path))
    return Function(spec, bundle, str(root), _search_path(root), module, name, keywords)


def _keywords_as_json(options: str) -> str:
    _, texts = split_spec(f":{options}")
    keywords = {key: _parse_value(text) for key, text in texts.items()}
    return json.dumps(keywords, sort_keys=True)


def _parse_value(text: str) -> Any:
    """An option's value as JSON or Python writes it, and otherwise the text itself."""
    with suppress(ValueError):
        return json.loads(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text == "None" or _PYTHON_FLOAT.fullmatch(text):
        return ast.literal_eval(text)
    return text


def _locate_file(name: str, root: Path) -> Path:
    path = root / Path(name).expanduser()
    if not path.is_file():
        raise InputError(f"there is no file {name}")
    return path


def _locate_module(name: str, root: Path) -> tuple[Path, Path | None]:
    """The folder from which a module is imported, and its source file if it has one."""
    package, *inner_names = name.split(".")
    spec = None
    if package.isidentifier():
        spec = PathFinder.find_spec(package, [str(root)]) or find_spec(package)
    if spec is None:
        raise InputError(f"there is no method or Python module {package!r}{suggest(package, METHODS)}")
    package_folders = list(spec.submodule_search_locations or ())
    module_file = spec.origin or root / package
    location = package_folders[0] if package_folders else module_file
    import_root = Path(location).parent
    stem = import_root.joinpath(package, *inner_names)
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return import_root, path
    return import_root, None


def _require_name(path: Path, name: str) -> None:
    """Refuse a source file that has a syntax error, or that cannot define this name."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", 1)
        message = getattr(error, "msg", error)
        raise InputError(f"line {line}: {message}") from None
    functions = []
    other_names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            functions.append(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            other_names.append(node.id)
        elif isinstance(node, ast.alias):
            other_names.append(node.asname or node.name)
    may_define_it = {name, "*", "__getattr__"}
    if may_define_it.isdisjoint(functions + other_names):
        raise InputError(f"{path.name} has no function {name!r}{suggest(name, functions)}")

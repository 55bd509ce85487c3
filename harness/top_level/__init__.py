"""freqbench: exact models, bounds and heuristics for frequency assignment. The names here are the main jobs.

This folder installs as the package `freqbench` itself. It imports a name on first use, from the four folders.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from freqbench.harness import bound, gap, solve
    from freqbench.instances import Problem, check, read

    __version__: str

__all__ = ["Problem", "bound", "check", "gap", "read", "solve"]

_MODULES = {
    "Problem": "freqbench.instances",
    "bound": "freqbench.harness",
    "check": "freqbench.instances",
    "gap": "freqbench.harness",
    "read": "freqbench.instances",
    "solve": "freqbench.harness",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("freqbench")
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_MODULES[name])
    return getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})

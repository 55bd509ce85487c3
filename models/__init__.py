"""Exact formulations, solver back ends and bounds. It imports `instances`, and a solver only when that is used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .cpsat.model import CpsatModel
    from .highs.model import HighsModel
    from .model_files import export
    from .selection import IndependentSetModel, MatchingModel, Selection

__all__ = ["CpsatModel", "HighsModel", "IndependentSetModel", "MatchingModel", "Selection", "export"]

_MODULES = {
    "CpsatModel": "freqbench.models.cpsat.model",
    "HighsModel": "freqbench.models.highs.model",
    "IndependentSetModel": "freqbench.models.selection",
    "MatchingModel": "freqbench.models.selection",
    "Selection": "freqbench.models.selection",
    "export": "freqbench.models.model_files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)

"""Exact formulations, solver back ends and bounds. A solver is imported only when its model is used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .cpsat.model import CpsatModel
    from .exporting import export
    from .highs.model import HighsModel
    from .packing import IndependentSetModel, MatchingModel, Selection

__all__ = ["CpsatModel", "HighsModel", "IndependentSetModel", "MatchingModel", "Selection", "export"]

_HOMES = dict.fromkeys(__all__, ".packing") | {
    "CpsatModel": ".cpsat.model",
    "HighsModel": ".highs.model",
    "export": ".exporting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)

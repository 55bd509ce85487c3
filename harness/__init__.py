"""Solving, comparing heuristics with optima, and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .access import compare_access
    from .bounding import Bound, bound
    from .busy_hour import compare_busy_hour
    from .carriers import fewest_carriers
    from .comparing import gap
    from .reconfiguring import reconfigure
    from .results import Comparison, GapReport, Interrupted, Result, Summary
    from .simulating import simulate
    from .solving import solve

__all__ = [
    "Bound",
    "Comparison",
    "GapReport",
    "Interrupted",
    "Result",
    "Summary",
    "bound",
    "compare_access",
    "compare_busy_hour",
    "fewest_carriers",
    "gap",
    "reconfigure",
    "simulate",
    "solve",
]

# Loaded on first use, so that `freqbench --help` imports none of it.
_HOMES = dict.fromkeys(__all__, ".results") | {
    "Bound": ".bounding",
    "bound": ".bounding",
    "compare_access": ".access",
    "compare_busy_hour": ".busy_hour",
    "fewest_carriers": ".carriers",
    "gap": ".comparing",
    "reconfigure": ".reconfiguring",
    "simulate": ".simulating",
    "solve": ".solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)

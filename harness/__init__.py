"""Solving, bounding, comparing heuristics with optima, studies, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .access import compare_access
    from .bounding import Bound, bound
    from .busy_hour import compare_busy_hour
    from .carriers import fewest_carriers
    from .comparing import assert_gap, gap
    from .hunting.hunter import Hunt, hunt
    from .papers import reproduce
    from .reconfiguring import reconfigure
    from .reports.drawing import plot
    from .results import Comparison, GapReport, Interrupted, Result, Summary
    from .simulating import simulate
    from .solving import solve
    from .studies.assembling import read_store
    from .studies.files import run_study

__all__ = [
    "Bound",
    "Comparison",
    "GapReport",
    "Hunt",
    "Interrupted",
    "Result",
    "Summary",
    "assert_gap",
    "bound",
    "compare_access",
    "compare_busy_hour",
    "fewest_carriers",
    "gap",
    "hunt",
    "plot",
    "read_store",
    "reconfigure",
    "reproduce",
    "run_study",
    "simulate",
    "solve",
]

# Loaded on first use, so that `freqbench --help` imports none of it.
_HOMES = dict.fromkeys(__all__, ".results") | {
    "compare_access": ".access",
    "Bound": ".bounding",
    "bound": ".bounding",
    "compare_busy_hour": ".busy_hour",
    "fewest_carriers": ".carriers",
    "assert_gap": ".comparing",
    "gap": ".comparing",
    "Hunt": ".hunting.hunter",
    "hunt": ".hunting.hunter",
    "reproduce": ".papers",
    "reconfigure": ".reconfiguring",
    "plot": ".reports.drawing",
    "simulate": ".simulating",
    "solve": ".solving",
    "read_store": ".studies.assembling",
    "run_study": ".studies.files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)

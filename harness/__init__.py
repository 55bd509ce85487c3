"""Solving, bounding, comparing heuristics with optima, reports and the command line.

It imports the other three folders.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bounding import Bound, bound
    from .hunting.counterexamples import Hunt, hunt
    from .papers.reproducing import reproduce
    from .replanning.replanning import replan
    from .reports.drawing.plans import plot
    from .reports.gap_report import GapReport
    from .results import Comparison, Interrupted, Result, Summary
    from .sampling.pieces import sample
    from .solving import solve
    from .studies.comparing import assert_gap, gap
    from .studies.files import run_study
    from .studies.reporting import read_store
    from .traffic.access import compare_access
    from .traffic.busy_hour import compare_busy_hour
    from .traffic.carriers import fewest_carriers
    from .traffic.reconfiguring import reconfigure
    from .traffic.simulating import simulate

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
    "replan",
    "reproduce",
    "run_study",
    "sample",
    "simulate",
    "solve",
]

# Loaded on first use, so that `freqbench --help` imports none of it.
_MODULES = dict.fromkeys(__all__, "freqbench.harness.results") | {
    "compare_access": "freqbench.harness.traffic.access",
    "Bound": "freqbench.harness.bounding",
    "bound": "freqbench.harness.bounding",
    "compare_busy_hour": "freqbench.harness.traffic.busy_hour",
    "fewest_carriers": "freqbench.harness.traffic.carriers",
    "assert_gap": "freqbench.harness.studies.comparing",
    "gap": "freqbench.harness.studies.comparing",
    "Hunt": "freqbench.harness.hunting.counterexamples",
    "hunt": "freqbench.harness.hunting.counterexamples",
    "replan": "freqbench.harness.replanning.replanning",
    "reproduce": "freqbench.harness.papers.reproducing",
    "reconfigure": "freqbench.harness.traffic.reconfiguring",
    "GapReport": "freqbench.harness.reports.gap_report",
    "plot": "freqbench.harness.reports.drawing.plans",
    "sample": "freqbench.harness.sampling.pieces",
    "simulate": "freqbench.harness.traffic.simulating",
    "solve": "freqbench.harness.solving",
    "read_store": "freqbench.harness.studies.reporting",
    "run_study": "freqbench.harness.studies.files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)

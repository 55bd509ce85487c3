"""Solving, bounding, comparing heuristics with optima, reports and the command line.

It imports the other three folders.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bound_job import Bound, bound
    from .engine.results import Interrupted, Result
    from .engine.summaries import Comparison, Summary
    from .hunting.counterexamples import Hunt, hunt
    from .papers.reproduce_job import reproduce
    from .replanning.replan_job import replan
    from .reports.gap_report import GapReport
    from .reports.pictures.plans import plot
    from .sampling.pieces import sample
    from .solve_job import solve
    from .studies.comparisons import read_store
    from .studies.files import run_study
    from .studies.gap_job import assert_gap, gap
    from .traffic.access import compare_access
    from .traffic.busy_hour import compare_busy_hour
    from .traffic.carriers import fewest_carriers
    from .traffic.reconfiguration import reconfigure
    from .traffic.simulation import simulate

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
_MODULES = dict.fromkeys(__all__, "freqbench.harness.engine.results") | {
    "compare_access": "freqbench.harness.traffic.access",
    "Bound": "freqbench.harness.bound_job",
    "bound": "freqbench.harness.bound_job",
    "compare_busy_hour": "freqbench.harness.traffic.busy_hour",
    "fewest_carriers": "freqbench.harness.traffic.carriers",
    "assert_gap": "freqbench.harness.studies.gap_job",
    "gap": "freqbench.harness.studies.gap_job",
    "Hunt": "freqbench.harness.hunting.counterexamples",
    "hunt": "freqbench.harness.hunting.counterexamples",
    "replan": "freqbench.harness.replanning.replan_job",
    "reproduce": "freqbench.harness.papers.reproduce_job",
    "reconfigure": "freqbench.harness.traffic.reconfiguration",
    "GapReport": "freqbench.harness.reports.gap_report",
    "plot": "freqbench.harness.reports.pictures.plans",
    "sample": "freqbench.harness.sampling.pieces",
    "simulate": "freqbench.harness.traffic.simulation",
    "solve": "freqbench.harness.solve_job",
    "read_store": "freqbench.harness.studies.comparisons",
    "run_study": "freqbench.harness.studies.files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)

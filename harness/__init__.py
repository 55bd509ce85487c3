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
    from .studies.verification import StudyVerdict, check_study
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
    "StudyVerdict",
    "Summary",
    "assert_gap",
    "bound",
    "check_study",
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

# The module of each name. It is loaded on first use, so that `freqbench --help` imports none of them.
_MODULES = {
    "Bound": "freqbench.harness.bound_job",
    "Comparison": "freqbench.harness.engine.summaries",
    "GapReport": "freqbench.harness.reports.gap_report",
    "Hunt": "freqbench.harness.hunting.counterexamples",
    "Interrupted": "freqbench.harness.engine.results",
    "Result": "freqbench.harness.engine.results",
    "StudyVerdict": "freqbench.harness.studies.verification",
    "Summary": "freqbench.harness.engine.summaries",
    "assert_gap": "freqbench.harness.studies.gap_job",
    "bound": "freqbench.harness.bound_job",
    "check_study": "freqbench.harness.studies.verification",
    "compare_access": "freqbench.harness.traffic.access",
    "compare_busy_hour": "freqbench.harness.traffic.busy_hour",
    "fewest_carriers": "freqbench.harness.traffic.carriers",
    "gap": "freqbench.harness.studies.gap_job",
    "hunt": "freqbench.harness.hunting.counterexamples",
    "plot": "freqbench.harness.reports.pictures.plans",
    "read_store": "freqbench.harness.studies.comparisons",
    "reconfigure": "freqbench.harness.traffic.reconfiguration",
    "replan": "freqbench.harness.replanning.replan_job",
    "reproduce": "freqbench.harness.papers.reproduce_job",
    "run_study": "freqbench.harness.studies.files",
    "sample": "freqbench.harness.sampling.pieces",
    "simulate": "freqbench.harness.traffic.simulation",
    "solve": "freqbench.harness.solve_job",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_MODULES[name])
    return getattr(module, name)

"""The four algorithms on networks that are small enough to solve."""

from collections.abc import Iterator

from freqbench.harness.engine.summaries import Summary
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import Section
from freqbench.harness.text_tables import percent
from freqbench.instances.problem.objectives import OBJECTIVES

from .algorithms import ALGORITHMS, PUBLISHED_METHODS
from .runs import LIST_SIZE, invalid_runs, runs_of

SHARED_OPTIONS = "periods=6,density=0.5"
NETWORKS = (
    "RGG_10",
    f"mabed:stations=12,transceivers=20,{SHARED_OPTIONS}",
    f"mabed:stations=15,transceivers=25,{SHARED_OPTIONS}",
    f"mabed:stations=18,transceivers=30,{SHARED_OPTIONS}",
)


def against_optima(experiments: Experiments) -> Iterator[Section]:
    networks = experiments.size(quick=NETWORKS[:-1], full=NETWORKS)
    seconds = experiments.size(quick=0.15, full=2)
    runs = runs_of(experiments)
    default_methods = [method.partition(":")[0] for method in PUBLISHED_METHODS]
    comparisons = {
        "a fitted list": experiments.run(networks, default_methods, runs, seconds=seconds),
        "a list of 500": experiments.run(networks, PUBLISHED_METHODS, runs, seconds=seconds),
    }
    rows = []
    for place in range(len(networks)):
        for tabu_list, by_network in comparisons.items():
            comparison = by_network[place]
            name = comparison.instance.removesuffix(f",{SHARED_OPTIONS}")
            gaps = map(_gap_of_valid_runs, comparison.heuristics)
            rows.append((name, tabu_list, optimum(comparison.reference), *gaps))
    yield Section(
        f"Small networks: the mean gap to the optimum after {seconds:g} s",
        ("Instance", "With", "Optimum", *ALGORITHMS),
        rows,
        note=f"The paper has no such experiment. A list of {LIST_SIZE} could hold every entry that these networks "
        "have, so it forbids most moves. A fitted one, our default, holds a fifth of them. "
        f"They have {SHARED_OPTIONS}.",
    )


def _gap_of_valid_runs(summary: Summary) -> str:
    """The mean gap of the runs with a valid plan, and the number of the others, as in the paper's tables."""
    first = summary.runs[0]
    gap = OBJECTIVES[first.objective].gap(summary.mean, first.bound)
    return percent(gap) + invalid_runs(summary)

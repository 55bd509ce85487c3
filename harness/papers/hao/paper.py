"""Hao, Dorne and Galinier: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from . import comparisons, features
from .runs import FITTING, runs_of


def _caveat(experiments: Experiments) -> str:
    return (
        "The CNET instances are not public. These are stand-ins with the same labels and a planted optimum, which any "
        "bound below equals. So compare patterns, not single figures. "
        "The plain stand-ins for 15.300.25 are much harder than the paper's. Those with "
        f"{FITTING[1:]} have fewer separations of 2, so that tabu search reaches the paper's 35 channels. "
        f"A figure is the fewest channels (runs of {runs_of(experiments)} that reached them; the paper has 10). The "
        "iterations after it are the mean of those runs at that NF."
    )


def _left_out(experiments: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("The paper's seconds, and that tabu search is faster than annealing", "the codes are not theirs")
    yield LeftOut("Its 50 other instances and its real networks", "it gives no figure for them")
    yield LeftOut("Tables 2 and 3 on the harder 300-cell stand-ins", "they would double the time")
    yield LeftOut("Figure 1", "it shows the algorithm, and no result")
    if not experiments.full:
        yield LeftOut("Some rows of each table", "they take too long for a quick run; --full has them")


PAPER = Paper(
    'Hao, Dorne and Galinier, "Tabu Search for Frequency Assignment in Mobile Radio Networks"',
    _caveat,
    {
        "Table 1": comparisons.against_descent,
        "Table 2": comparisons.against_others,
        "Table 3": comparisons.with_more_iterations,
        "Table 4 and random sampling": features.candidate_list,
        "Table 5": features.co_cell_handling,
        "Regeneration": features.regeneration,
    },
    _left_out,
    reference_seconds=(3, 20),
)

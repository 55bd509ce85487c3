"""Hao, Dorne and Galinier: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from . import comparisons, features
from .runs import FITTING, runs_of


def _caveat(experiments: Experiments) -> str:
    return (
        "The CNET instances are not public. These are stand-ins with the same labels and a planted optimum, so compare "
        "patterns, not single figures. On the plain stand-ins for 15.300.25, tabu search needs far more channels than "
        f"in the paper. Those with {FITTING[1:]} have fewer separations of 2, so that it reaches the paper's 35; for "
        "descent they are then easier than the paper's. NF is the number of channels. A figure is the fewest channels "
        f"(runs that reached them, of {runs_of(experiments)}; the paper mostly has 10). The iterations after it are "
        "the mean of those runs at that NF."
    )


def _left_out(experiments: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("The paper's seconds, and that tabu search is faster than annealing", "the codes are not theirs")
    yield LeftOut("Its 50 other instances and its real networks", "it gives no figure for them")
    yield LeftOut("That the dynamic tenure helps", "the paper has no experiment on it; hao:tenure=N is a fixed one")
    yield LeftOut("That the second family is the harder one", "that would only tell of our stand-ins")
    yield LeftOut("Tables 2 and 3 on the plain 300-cell stand-ins", "they would double the time")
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

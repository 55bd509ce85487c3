"""Gözüpek, Genç and Ersoy: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from .readings import ablation
from .scenarios import READINGS, helsinki_file, runs_of
from .tables import tables


def _caveat(experiments: Experiments) -> str:
    return (
        "M1 is classical tabu search, and M2 adds long-term memory. M3 is reactive; M4 adds slow reduction of the "
        "tenure, M5 long-term memory and M6 both. Nmax limits the iterations. Our copy of the paper lacks its figures, "
        "so the planar scenarios are stand-ins: 21 hexagons with neighbours interfering, and unbalanced demands of our "
        "own. The Helsinki network is the paper's, with its co-channel rules alone. Each figure is the mean of "
        f"{runs_of(experiments)} runs; the paper has 10. The tables show the reading {READINGS[0]}, and each verdict "
        "the others too."
    )


def _left_out(_: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("The GA columns", "they quote Jaimes-Romero et al., whose algorithm the paper does not describe")
    yield LeftOut("That the second unbalanced pattern is the easiest", "our patterns are not theirs")
    yield LeftOut(
        "That a higher Nmax harms the classical search under low demands",
        "a longer run begins as a shorter one does and keeps its best plan, so it cannot end worse",
    )
    yield LeftOut("Figures 1 and 2", "they show the algorithm and the demands, and no result")
    if helsinki_file() is None:
        yield LeftOut("Table VI", "FREQBENCH_DATA names no folder with kunz/kunz.col")


PAPER = Paper(
    'Gözüpek, Genç and Ersoy, "Channel Assignment Problem in Cellular Networks: A Reactive Tabu Search Approach"',
    _caveat,
    {"Tables II to VI": tables, "The parts of M3": ablation},
    _left_out,
    reference_seconds=(10, 60),
)

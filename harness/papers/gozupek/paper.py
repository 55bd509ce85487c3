"""Gözüpek, Genç and Ersoy: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from .readings import ablation
from .scenarios import READINGS, helsinki_file, runs_of
from .tables import tables


def _caveat(experiments: Experiments) -> str:
    return (
        "Our copy of the paper lacks its figures, and so the layout and the unbalanced demands. The planar scenarios "
        "are stand-ins: 21 hexagons with neighbours interfering, and unbalanced demands of our own. The Helsinki "
        f"network is the paper's, with its co-channel rules alone. "
        f"Each figure is the mean of {runs_of(experiments)} runs; the paper has 10. The tables "
        f"show the reading {READINGS[0]}, and each verdict the others too."
    )


def _left_out(_: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("The GA columns", "they quote Jaimes-Romero et al., whose algorithm the paper does not describe")
    yield LeftOut("That the second unbalanced pattern is the easiest", "our patterns are not theirs")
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

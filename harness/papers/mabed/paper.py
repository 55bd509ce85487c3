"""Mabed, Caminada and Hao: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from . import algorithms, parameters
from .busy_hour import busy_hour
from .runs import PUBLISHED_GENERATIONS, generations_of, runs_of
from .small_networks import against_optima


def _caveat(experiments: Experiments) -> str:
    return (
        "GTS is the genetic tabu search, GTS_NCL has no common list, GLS mutates by descent, and TS is tabu search "
        "alone. Section 8 gives an address for the paper's networks, www.info.univ-angers.fr/pub/hao/COAP2010.html. We "
        "do not have them, and use stand-ins of the same sizes with other weights. So each mean is also given as a "
        "multiple of the best in its comparison. After ± comes the standard deviation, divided by the mean. A mean is "
        f"of {runs_of(experiments)} runs of {generations_of(experiments):,} generations; the paper has 30 of "
        f'{PUBLISHED_GENERATIONS:,}. "Our best plan" comes from freqbench solve, as does the bound on the optimum.'
    )


def _left_out(experiments: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("Lost traffic in Table 4, and its rows by hour", "they come from PARCELL, Orange's simulator")
    yield LeftOut("A verdict on the stability of GTS", "a spread needs many runs to judge; the tables show it")
    yield LeftOut(
        "A verdict on whether GLS breaks hard constraints",
        "that turns on how tight the spectrum is, which the paper does not give; Table 3 shows it",
    )
    yield LeftOut("Figures 1 to 6", "they show the model and the algorithm, and no result")
    if not experiments.full:
        yield LeftOut("Network D, and Figure 7 past generation 1,000", "they take too long; --full has them")


PAPER = Paper(
    'Mabed, Caminada and Hao, "Genetic Tabu search for robust fixed channel assignment under dynamic traffic data"',
    _caveat,
    {
        "Table 1": parameters.list_size,
        "Table 2": parameters.mutation_length,
        "Figure 7": parameters.profiles,
        "Figure 8": parameters.proportion,
        "Table 3": algorithms.four_algorithms,
        "Small networks": against_optima,
        "Table 4": busy_hour,
    },
    _left_out,
    reference_seconds=(2.5, 20),
    first=("Table 3", "Table 4", "Small networks", "Table 1", "Figure 7"),
)

"""Tzifa et al.: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from . import changes, spectrum
from .scenarios import TARGET
from .transitions import transitions


def _caveat(_: Experiments) -> str:
    return (
        "AFA gives each cell its carriers, TRFA does so again for each load and harmonises the new plan with the old, "
        "and LCAR moves a carrier when a call finds its cell full. Our copy of the paper lacks its tables and plots. "
        "The grids are the paper's, and the loads are stand-ins of our own. The light ones are the heavy ones, scaled "
        "down so that greedy AFA needs the 15, 13 and 36 carriers that the paper uses. On the 7x7 grid each is scaled "
        "alone, to need about as many, and we put a third load between the paper's two. Acceptable blocking is taken "
        f"as {TARGET:.0%}. Greedy AFA and the harmonisation use no chance, so their figures have no interval."
    )


def _left_out(_: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("The paper's values in Tables I to IV and in its plots", "our copy lacks them")
    yield LeftOut("Figures 1 to 6 and 11", "they show the algorithms and the scenarios, and no result")


PAPER = Paper(
    'Tzifa et al., "Adaptive Radio Spectrum Allocation through Mid-Term Reconfigurations '
    'for Cellular Communications Systems"',
    _caveat,
    {
        "The carriers saved": spectrum.carriers,
        "Tables II and IV": spectrum.reallocation,
        "Figures 7, 8 and 12": changes.harmonisation,
        "Figures 9, 10 and 13": transitions,
    },
    _left_out,
    reference_seconds=(3, 20),
)

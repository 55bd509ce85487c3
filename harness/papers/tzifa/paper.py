"""Tzifa et al.: what is run, and what is not."""

from freqbench.harness.papers.experiments import Paper
from freqbench.harness.papers.sections import LeftOut

from . import changes, spectrum
from .scenarios import TARGET
from .transitions import transitions

PAPER = Paper(
    'Tzifa et al., "Adaptive Radio Spectrum Allocation through Mid-Term Reconfigurations '
    'for Cellular Communications Systems"',
    lambda _: (
        "Our copy of the paper lacks its tables and plots. The grids are the paper's, and the loads are stand-ins of "
        "our own. The light ones are the heavy ones, scaled so that greedy AFA needs the paper's 15, 13 and 36 "
        f"carriers. Acceptable blocking is taken as {TARGET:.0%}. Greedy AFA and H-TRFA use no chance, so their "
        "figures have no interval."
    ),
    {
        "The carriers saved": spectrum.carriers,
        "Tables II and IV": spectrum.reallocation,
        "Figures 7, 8 and 12": changes.harmonisation,
        "The cell-level phase": changes.cell_level,
        "Figures 9, 10 and 13": transitions,
    },
    lambda _: [
        LeftOut("The paper's values in Tables I to IV and in its plots", "our copy lacks them"),
        LeftOut("Figures 1 to 6 and 11", "they show the algorithms and the scenarios, and no result"),
    ],
    reference_seconds=(3, 20),
)

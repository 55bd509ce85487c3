"""Kamal, Coupechoux and Godlewski: what is run, and what is not."""

from collections.abc import Iterator

from freqbench.harness.papers.experiments import Experiments, Paper
from freqbench.harness.papers.sections import LeftOut

from . import access, convergence


def _caveat(experiments: Experiments) -> str:
    return (
        "The network and its users are the paper's, and sigma is the standard deviation of a cell's users. A block "
        "that only one cell uses would have an infinite carrier-to-interference ratio, CIR, so we cap that, at 20, 18 "
        "and 15 dB. The search starts from the best of some random plans. The paper does not say how one is drawn, so "
        "we try two ways. Our copy lacks the plots, so the text stands in for them. A mean is of "
        f"{access.runs_of(experiments)} runs, and in Figure 4 of {convergence.runs_of(experiments)}, where the paper "
        "has 250."
    )


def _left_out(_: Experiments) -> Iterator[LeftOut]:
    yield LeftOut("Figure 1", "it shows the network, and no result")
    yield LeftOut("Figure 4 at 18 and 15 dB", "it would triple the runs, and the cap matters most at a higher sigma")
    yield LeftOut("That the search needs little memory and is fast enough", "the paper sets no measure for either")
    yield LeftOut("Starting from the last plan", "the paper expects a gain but measures none; freqbench lease does it")


PAPER = Paper(
    'Kamal, Coupechoux and Godlewski, "A Tabu Search DSA Algorithm for Reward Maximization in Cellular Networks"',
    _caveat,
    {
        "Figure 2": access.access,
        "Figure 3": access.assignment,
        "Figure 4": convergence.convergence,
    },
    _left_out,
    reference_seconds=(30, 120),
)

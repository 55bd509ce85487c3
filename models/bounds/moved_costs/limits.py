"""The sizes to which the bound from moved costs keeps, and its memory. This module does not load Numba."""

from freqbench.instances.checking.certificates.moved_costs.fields import MOST_CHOICES, MOST_MOVED
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_radio_link_rules, longest_reach
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem

BLOCK = 16  # the values that the kernel takes at once
MOST_CHANNELS = 128
MOST_PAIRS = 30_000
MOST_PAIR_ENTRIES = 24_000_000
MOST_TRIPLE_ENTRIES = 7_000_000  # they fill about 8 MB of a certificate
BYTES_FOR_EACH_PAIR_ENTRY = 28
BYTES_FOR_EACH_TRIPLE_ENTRY = 40  # with those of the check


def padded(values: int) -> int:
    """The number of values, raised to whole blocks."""
    return -(-values // BLOCK) * BLOCK


def suits(problem: Problem) -> bool:
    """Whether it has radio links or other costs that reach far, and tables that fit."""
    has_far_costs = has_radio_link_rules(problem) or longest_reach(problem) > WIDE_REACH
    return has_far_costs and 0 < _pair_entries(problem) <= MOST_PAIR_ENTRIES


@per_problem
def _pair_entries(problem: Problem) -> float:
    """The entries of all tables, or infinity if there are too many channels, transceivers or pairs."""
    from freqbench.instances.derived.projections import cost_network  # it needs NumPy

    net = network(problem)
    channels = len(net.channels or ())
    if channels > MOST_CHANNELS or sum(net.demand) * channels > MOST_CHOICES:
        return float("inf")
    pairs_of_ends = 4 if net.equalities else 1  # for one pair of variables
    if cost_network.related_transceivers(problem) > pairs_of_ends * MOST_PAIRS:
        return float("inf")
    costs = cost_network.cost_network(problem)
    width = padded(costs.width)
    if len(costs.keys) > MOST_PAIRS or 2 * len(costs.keys) * width > MOST_MOVED:
        return float("inf")
    return len(costs.keys) * width**2 + len(costs.kind) * width


def megabytes(problem: Problem) -> float:
    """An upper estimate of the memory that the bound and its checker add to the process."""
    pair_entries = min(_pair_entries(problem), MOST_PAIR_ENTRIES)
    triple_entries = min(30 * pair_entries, MOST_TRIPLE_ENTRIES)
    return (BYTES_FOR_EACH_PAIR_ENTRY * pair_entries + BYTES_FOR_EACH_TRIPLE_ENTRY * triple_entries) / 1e6

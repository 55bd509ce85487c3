"""Which encoding a question gets, and about how many clauses it has."""

from collections import Counter
from itertools import pairwise

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.models.presolve.symmetry import interchangeable

MOST_CLAUSES = 5_000_000
BLOCKS_PER_EQUALITY = 6  # each with about a clause for each channel


def needs_slots(problem: Problem, below: float | None) -> bool:
    """Whether the question for a plan below this value gets the encoding `slots`."""
    return below is not None and problem.objective == "order" and not interchangeable(problem)


@per_problem
def _pairs_by_separation(problem: Problem) -> Counter[int]:
    """About how many pairs of transceivers have each separation."""
    net = network(problem)
    pairs = net.pair_rules.count_by_separation(net.demand)
    for (a, b), table in net.roles.items():
        widest = max(map(max, table))
        pairs[widest] += net.demand[a] + net.demand[b]
    for demand, distance in zip(net.demand, net.co_cell):
        pairs[distance] += demand * (demand - 1) // 2
    return +pairs


def clause_count(problem: Problem, below: float | None) -> int:
    """About how many clauses ask for a plan with a value `below` this one, or for any plan. Reductions lower it."""
    net = network(problem)
    channels = useful_channels(problem)
    per_channel = _pairs_by_separation(problem).total()
    per_channel += 2 * sum(net.demand)
    per_channel += BLOCKS_PER_EQUALITY * len(net.equalities)
    if below is None or problem.objective not in ("span", "order"):
        return per_channel * len(channels)
    if problem.objective == "span":
        return per_channel * sum(channel < below for channel in channels)
    slots = int(below) - 1
    if not needs_slots(problem, below):
        return per_channel * slots
    for_domains = len(set(net.blocked)) * len(channels)
    return slots * (per_channel + for_domains + slots * _per_pair_of_slots(problem, channels))


def _per_pair_of_slots(problem: Problem, channels: list[int]) -> int:
    """About how many clauses the encoding `slots` has for each ordered pair of slots."""
    equalities = network(problem).equalities
    pairs = _pairs_by_separation(problem)
    gaps = [high - low for low, high in pairwise(channels)]
    step = min(gaps, default=1)
    wide = [distance for distance in pairs if distance > step]
    widths_in_steps = {-(-distance // step) for distance in wide}  # rounded up
    exact_distances = {distance for _, _, distance in equalities}
    blocks = 1 + len(widths_in_steps) + BLOCKS_PER_EQUALITY * len(exact_distances)
    for_transceivers = sum(pairs[distance] for distance in wide) + len(equalities)
    return for_transceivers + blocks * len(channels) // 2

"""Which encoding a question gets, and about how many clauses it has."""

from collections import Counter
from itertools import pairwise

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.models.presolve.symmetry import interchangeable

MOST_CLAUSES = 5_000_000


def needs_slots(problem: Problem, below: float | None) -> bool:
    return below is not None and problem.objective == "order" and not interchangeable(problem)


@per_problem
def _pairs_by_separation(problem: Problem) -> Counter[int]:
    net = network(problem)
    pairs = net.pair_rules.count_by_separation(net.demand)
    for (a, b), table in net.roles.items():
        pairs[max(map(max, table))] += net.demand[a] + net.demand[b]
    for demand, distance in zip(net.demand, net.co_cell):
        pairs[distance] += demand * (demand - 1) // 2
    return +pairs


def clause_count(problem: Problem, below: float | None) -> int:
    """For the question whether a plan has a value `below` this one, or whether there is any. Reductions lower it."""
    net, channels, pairs = network(problem), useful_channels(problem), _pairs_by_separation(problem)
    rows = pairs.total() + 2 * sum(net.demand) + 6 * len(net.equalities)
    if below is None or problem.objective not in ("span", "order"):
        return rows * len(channels)
    if problem.objective == "span":
        return rows * sum(channel < below for channel in channels)
    slots = int(below) - 1
    if not needs_slots(problem, below):
        return rows * slots
    step = min((high - low for low, high in pairwise(channels)), default=1)
    wide = [distance for distance in pairs if distance > step]
    properties = 1 + len({-(-distance // step) for distance in wide}) + 6 * len({row[2] for row in net.equalities})
    by_pair_of_slots = sum(pairs[distance] for distance in wide) + len(net.equalities) + properties * len(channels) // 2
    return slots * (rows + len(set(net.blocked)) * len(channels) + slots * by_pair_of_slots)

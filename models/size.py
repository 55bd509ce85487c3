"""The size of the assignment model, which has a 0-1 variable for each cell and channel, before it is built."""

from collections import Counter

from freqbench.instances.derived.network import network
from freqbench.instances.derived.spectrum import useful_channels
from freqbench.instances.problem import Problem

MAX_TERMS = 20_000_000


def model_terms(problem: Problem) -> int:
    net, channels = network(problem), len(useful_channels(problem))
    distances = Counter(distance for row in net.neighbours for distance in row.values()) + Counter(net.co_cell)
    per_channel = sum(count * min(distance, channels) for distance, count in distances.items())
    if problem.objective == "reward":  # every set of cells, in the cuts of each of its cells
        per_channel += 10 * len(net) << min(len(net), 60)
    per_channel += 9 * len(problem.interference) + sum(min(row[2], channels) for row in problem.soft_separations)
    return channels * per_channel


def assignment_obstacle(problem: Problem) -> str | None:
    if problem.objective == "violations" and network(problem).roles:
        return "it cannot count violations of handover separations that differ between BCCH and TCH"
    terms = model_terms(problem)
    return f"its model would have about {terms:,} terms; the limit is {MAX_TERMS:,}" if terms > MAX_TERMS else None

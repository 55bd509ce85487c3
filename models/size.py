"""The size of the assignment model, which has a 0-1 variable for each cell and channel, before it is built."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.profiles import periodic_steps, stated_steps
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.pair_model.support import COSTS, FURTHER_RULES, TRANSCEIVER_RULES, Support
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.relations import RELATIONS

MAX_TERMS = 20_000_000
TERMS_PER_INTERFERENCE_ROW = 9  # on each channel
TERMS_PER_IDENTITY_RULE = 40  # CP-SAT takes as long over a rule between two integers as over so many terms
SAMPLED_WINDOWS = 50
# What the assignment model takes, in either back end.
ASSIGNMENT_SUPPORT = Support(tuple(OBJECTIVES), TRANSCEIVER_RULES | FURTHER_RULES | COSTS)


def count_rows(problem: Problem) -> int:
    """The number of its cells and of the rows of its relations."""
    return len(problem.cells) + sum(len(getattr(problem, key)) for key in RELATIONS)


@per_problem
def model_terms(problem: Problem) -> int:
    """About how many terms the assignment model has."""
    return _terms(problem, [1] * len(network(problem)))


@per_problem
def free_model_terms(problem: Problem) -> int:
    """About how many terms CP-SAT's model has. It needs next to none for the rules of a cell that has no choice."""
    net = network(problem)
    is_free = [0 if net.is_settled(cell) else 1 for cell in range(len(net))]
    if not has_identities(problem):
        return _terms(problem, is_free)
    rows: Iterable[Sequence[Any]] = chain(net.pairs(), stated_steps(problem), periodic_steps(problem))
    rules = sum(1 for row in rows if is_free[row[0]] or is_free[row[1]])
    rules += 2 * len(problem.interference) * sum(is_free) // len(net)
    return TERMS_PER_IDENTITY_RULE * rules + len(net)


def _terms(problem: Problem, is_counted: list[int]) -> int:
    """About how many terms the rules between the counted cells have."""
    net = network(problem)
    spectrum = useful_channels(problem)
    channel_count = len(spectrum)

    @cache
    def window(distance: int) -> int:
        """The channels in a stretch of that length, which are few where the spectrum has gaps."""
        places = range(0, channel_count, 1 + channel_count // SAMPLED_WINDOWS)
        most = 0
        for place in places:
            stop = bisect_left(spectrum, spectrum[place] + distance)
            most = max(most, stop - place)
        return most

    pairs = net.pair_rules.count_by_separation(is_counted)
    distances = pairs + pairs + Counter(net.co_cell)  # a pair has terms at both of its cells
    per_channel = 0
    for distance, count in distances.items():
        per_channel += count * window(distance)
    if problem.objective == "reward":  # every set of cells, in the cuts of each of its cells
        set_count = 1 << min(len(net), 60)
        per_channel += 10 * len(net) * set_count
    counted_share = sum(is_counted) / max(1, len(net))
    per_channel += int(TERMS_PER_INTERFERENCE_ROW * len(problem.interference) * counted_share)
    for step in stated_steps(problem):
        is_between_counted = is_counted[step[0]] and is_counted[step[1]]
        per_channel += max(1, window(step.high) - window(step.low)) if is_between_counted else 1
    for a, b, modulus, _ in periodic_steps(problem):
        has_several = net.most[a] > 1 or net.most[b] > 1
        per_channel += 1 + channel_count // modulus if has_several else 2
    return channel_count * per_channel


def assignment_obstacle(problem: Problem) -> str | None:
    """Why no assignment model can be built for the problem; None if one can."""
    reason = ASSIGNMENT_SUPPORT.refusal(problem)
    if reason:
        return reason
    if problem.objective == "violations" and network(problem).roles:
        return "it cannot count violations of handover separations that differ between BCCH and TCH"
    terms = model_terms(problem)
    if terms > MAX_TERMS:
        return f"its model would have about {terms:,} terms; the limit is {MAX_TERMS:,}"
    return None


def cpsat_model_obstacle(problem: Problem) -> str | None:
    """The same as `assignment_obstacle` for CP-SAT, which has a smaller model for identities."""
    if has_identities(problem) and free_model_terms(problem) <= MAX_TERMS:
        return None
    return assignment_obstacle(problem)

"""How far a problem's rules and costs reach, by which `auto` and `best` choose their methods."""

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch, objective_of, per_problem, usable_channels
from freqbench.instances.problem.stated_rules import relations_in_force

from .network import network
from .pair_rules import pair_rules
from .profiles import PROFILES, stated_steps
from .support import COSTS, Feature, has_feature, unsupported

WIDE_REACH = 16  # past it, as with radio links, tables over the channels serve better than costs of distances
MOST_IDENTITIES = 4096  # from the lowest to the highest
LEAST_ROOT_SEPARATION = 4  # frequencies seldom lie so far apart, and root sequence indices mostly do


@per_problem
def longest_reach(problem: Problem) -> int:
    """The distance from which two channels cost nothing and break nothing, but for equalities and rules with a modulus.

    It is at least 1, and at most the width of the band.
    """
    rules = pair_rules(problem)
    reaches = [1, rules.widest]
    for table in rules.wider_by_role().values():
        reaches += [*table[0], *table[1]]
    for cell, separation in zip(problem.cells, rules.co_cell):
        if cell.demand > 1:
            reaches.append(separation)
    reaches += [step.high for step in stated_steps(problem)]
    if _pays_for_adjacent_channels(problem):
        reaches.append(problem.parameters.adjacent_distance + 1)
    channels = usable_channels(problem) or (0,)
    band_width = channels[-1] - channels[0] + 1
    return min(max(reaches), band_width)


def _pays_for_adjacent_channels(problem: Problem) -> bool:
    if not objective_of(problem).weighted:
        return False
    return any(any(adjacent) for _, _, _, adjacent in problem.interference)


@per_problem
def has_radio_link_rules(problem: Problem) -> bool:
    """Whether it has rules like those of radio links: equalities, penalties or move costs."""
    if problem.equalities or any(cell.move_cost for cell in problem.cells):
        return True
    return any(relation.key in PROFILES for relation in relations_in_force(problem))


@per_problem
def has_identities(problem: Problem) -> bool:
    """Whether each cell takes one of many numbers under rules like those of PCIs or of root sequence indices.

    A table over all pairs of such numbers is too large, so `best` and `cpsat` treat these networks apart.
    """
    net = network(problem)
    if problem.objective not in ("interference", "changes") or has_bcch(problem) or max(net.demand) != 1:
        return False
    far_rules = Feature.MODULI | Feature.FORBIDDEN_DISTANCES
    channels = net.channels or (0,)
    if unsupported(problem, far_rules | COSTS) or channels[-1] - channels[0] >= MOST_IDENTITIES:
        return False
    if net.pair_rules.sites:
        return False
    keeps_roots_apart = problem.objective == "changes" and longest_reach(problem) >= LEAST_ROOT_SEPARATION
    return keeps_roots_apart or has_feature(problem, far_rules)

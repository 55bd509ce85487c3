"""How far a problem's rules and costs reach, by which `auto` and `best` choose their methods."""

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem, usable_channels
from freqbench.instances.problem.stated_rules import relations_in_force

from .pair_rules import pair_rules
from .profiles import PROFILES, stated_steps

WIDE_REACH = 16  # past it, as with radio links, tables over the channels serve better than costs of distances


@per_problem
def longest_reach(problem: Problem) -> int:
    """The distance from which two channels cost nothing and break nothing but equalities.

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

"""The rules and costs of root sequence indices. A cell takes consecutive roots from its RSI on, around a cycle."""

from collections.abc import Collection, Mapping
from itertools import combinations

from .pair_rules import IdentityRules, cells_by_site
from .proximity import Proximity

USUAL_ROOTS = 10


def add_rsi_rules(rules: IdentityRules, proximity: Proximity, roots_of: Mapping[str, int], cycle: int) -> None:
    """Keep the roots of neighbours and of a site's cells apart, and weigh the overlaps of all others."""
    apart = dict.fromkeys(filter(proximity.share_carrier, proximity.neighbours))
    for sectors in cells_by_site(rules.cells, rules.carrier_of):
        rules.require_room(len(apart) + len(sectors) * (len(sectors) - 1) // 2)
        apart |= dict.fromkeys(combinations([cell.id for cell in sectors], 2))
    separations = [(a, b, max(roots_of[a], roots_of[b])) for a, b in apart]
    across_the_end = [(a, b, cycle - separation) for a, b, separation in separations if separation > 1]
    costs = []
    for (a, b), weight in proximity.weights.items():
        if (a, b) not in apart:
            costs.append((a, b, max(roots_of[a], roots_of[b]), weight))

    rules.add("separations", separations, lambda f, g, separation: abs(f - g) < separation)
    rules.add("max_distances", across_the_end, lambda f, g, distance: abs(f - g) > distance)
    rules.add("soft_separations", costs)
    fewest = min(roots_of.values())
    most = max(roots_of.values())
    count = str(most) if fewest == most else f"{fewest} to {most}"
    sentence = f"A cell takes {count} consecutive roots from its RSI on, and root 0 follows on {cycle - 1}."
    if fewest < most:
        sentence += " Two cells are kept apart by the larger of their numbers."
    rules.sentences += [
        sentence,
        f"Neighbours and the cells of a site share no root. Pairs: {len(apart):,}.",
        f"Any other pair that hears each other pays its weight if its roots overlap. Pairs: {len(costs):,}.",
    ]


def running_into(reserved: Collection[int], roots: int, cycle: int) -> set[int]:
    """The RSIs from which so many roots reach a reserved one."""
    return {(root - offset) % cycle for root in reserved if root < cycle for offset in range(roots)}

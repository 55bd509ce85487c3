"""The budgets of a curve. A budget limits the changes and the new BCCHs."""

import numpy as np

from freqbench.instances.checking.retunes import Tally

POINTS = 12


def spread_out(fewest: int, most: int) -> list[int]:
    """Numbers of changes from the one to the other, closer together where each change gains most."""
    most_extra = max(1, most - fewest)
    extras = np.geomspace(1, most_extra, POINTS - 1).round().astype(int)
    limits = {min(most, fewest + int(extra)) for extra in extras}
    return sorted(limits | {fewest})


def by_importance(budgets: list[Tally]) -> list[Tally]:
    """The tightest budget, the loosest, and then each time the one that lies farthest from those before it."""
    ascending = sorted(budgets)
    taken_places = [0]

    def distance_to_taken(place: int) -> int:
        return min(abs(place - taken) for taken in taken_places)

    while len(taken_places) < len(ascending):
        farthest = max(range(len(ascending)), key=distance_to_taken)
        taken_places.append(farthest)
    return [ascending[place] for place in taken_places]

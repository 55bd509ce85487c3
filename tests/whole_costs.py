"""Random networks whose whole costs range from 1 to 10^12, and exact tests of the bounds on them."""

import random
from fractions import Fraction
from itertools import combinations, permutations

from freqbench.instances import Cell, Problem

OBJECTIVES = ("interference", "robust", "violations")


def _amounts(rng):
    """A function that draws one problem's costs. In each kind, plans differ by far less than a millionth."""
    large = 10 ** rng.choice([7, 9, 10, 12, 12])
    kinds = [
        lambda: rng.choice([0, 1, 1, 3, 1000, 10**6, 10**9, 10**12]),
        lambda: rng.choice([0, 1, 2, large]),
        lambda: large - rng.randint(0, 9),
        lambda: rng.choice([1, rng.randint(0, large)]),
    ]
    return rng.choice(kinds)


def _demands(rng, transceivers):
    highest = rng.choice([1, 1, 2, 3])
    demands = []
    while sum(demands) < transceivers:
        demands.append(min(rng.randint(1, highest), transceivers - sum(demands)))
    return demands


def _band(rng, size):
    """Consecutive channels, which a plan can be mirrored in, or channels with gaps."""
    if rng.random() < 0.6:
        return list(range(1, size + 1))
    return sorted(rng.sample(range(1, size + 4), size))


def whole_cost_problem(seed, transceivers=(8, 16), channels=(3, 6), objectives=OBJECTIVES):
    """A problem with sizes in these ranges. Each feature is often absent, so that the band keeps its symmetries."""
    rng = random.Random(seed)
    objective = rng.choice(objectives)
    has_costs = objective != "violations"
    amount = _amounts(rng)
    demands = _demands(rng, rng.randint(*transceivers))
    band = _band(rng, max(rng.randint(*channels), max(demands) + 1))
    blocked_share = rng.choice([0, 0, 0.3])
    moving_share = rng.choice([0, 0.3]) if has_costs else 0

    cells = []
    for number, demand in enumerate(demands):
        fields = {}
        if rng.random() < blocked_share:
            fields["blocked"] = (rng.choice(band),)
        if rng.random() < moving_share:
            # A current channel outside the band forces a move, whose cost every plan then pays.
            fields["current"] = tuple(rng.sample([*band, 20, 21], demand))
            fields["move_cost"] = amount()
        cells.append(Cell(f"c{number}", demand=demand, **fields))

    ids = [cell.id for cell in cells]
    separated_share = rng.choice([0, 0.05, 0.15]) if has_costs else rng.uniform(0.3, 0.7)
    separations = [(a, b, rng.choice([1, 1, 2])) for a, b in combinations(ids, 2) if rng.random() < separated_share]
    problem = Problem(cells, separations, objective=objective, channels=band, name=f"whole-{seed}")
    if not has_costs:
        return problem

    periods = rng.randint(1, 2)
    interfering_share = rng.uniform(1.5, 4) / len(ids)
    adjacent_share = rng.choice([0, 0.5, 1])
    interference = []
    for a, b in permutations(ids, 2):
        if rng.random() < interfering_share:
            co = [amount() for _ in range(periods)]
            adjacent = [amount() if rng.random() < adjacent_share else 0 for _ in range(periods)]
            interference.append((a, b, co, adjacent))
    soft_share = rng.choice([0, 0, 0.1])
    soft = [(a, b, rng.randint(1, 3), amount()) for a, b in combinations(ids, 2) if rng.random() < soft_share]
    criteria = rng.choice([(1, 1, 1), (1, 1, 1), (1, 2, 3), (0, 1, 1)])
    return problem.replace(interference=interference, soft_separations=soft, parameters={"criteria_weights": criteria})


def is_past(result, value):
    """Whether a result's proof is at odds with a plan of this value, compared exactly."""
    if result.status == "infeasible":
        return True
    return result.bound is not None and Fraction(result.bound) > Fraction(value)

"""Random tiny problems with the rules of identities and of GSM as it is run, for Hypothesis."""

import random
from dataclasses import replace
from itertools import combinations

from hypothesis import strategies as st

from freqbench.instances import Cell, Problem
from freqbench.instances.problem.cells import CHANNEL_LISTS
from freqbench.instances.problem.fields import has_bcch

AMOUNTS = [(1,), (1, 2, 7, 0), (0.5, 0.003, 7.25, 1), (10**12, 1, 999_999_999_999), (1e-9, 3e-12, 1e3)]


@st.composite
def with_further_rules(draw, problem, wrap_chance=0):
    """The problem with some of: moduli, greatest distances, confusions, pools, the fewest changes.

    Only a whole run takes the ARFCN wrap, so by default there is none.
    """
    rng = random.Random(draw(st.integers(0, 2**64)))
    channels = problem.channels or (1, 2, 3, 4, 5)
    amounts = rng.choice(AMOUNTS)
    moduli = rng.choice([(2,), (3,), (2, 4), (2, 3), (3, 6), (1, 5, 10**6)])

    def pairs(chance_of_any, share):
        every = combinations([cell.id for cell in problem.cells], 2) if rng.random() < chance_of_any else ()
        return [tuple(rng.sample(pair, 2)) for pair in every if rng.random() < share]

    def pool():
        return tuple(f for f in channels if rng.random() < 0.75) if rng.random() < 0.5 else None

    wraps = rng.random() < wrap_chance
    chance_of_moduli = 0 if wraps else 0.5
    cells = problem.cells
    if has_bcch(problem) and rng.random() < 0.6:
        cells = [replace(cell, allowed_bcch=pool(), allowed_tch=pool()) for cell in cells]
    problem = problem.replace(
        cells=cells,
        channels=channels,
        confusions=pairs(0.4, 0.4) if problem.objective != "reward" else (),
        modular_separations=[(*pair, rng.choice(moduli)) for pair in pairs(chance_of_moduli, 0.25)],
        modular_costs=[(*pair, rng.choice(moduli), rng.choice(amounts)) for pair in pairs(chance_of_moduli, 0.9)],
        max_distances=[(*pair, rng.choice([0, 1, 2, 2, 3, 4, 10**6])) for pair in pairs(0.35, 0.4)],
        parameters=replace(problem.parameters, fewest_changes=rng.random() < 0.4),
    )
    return across_the_wrap(problem, rng.choice(channels)) if wraps else problem


def without_moduli(problem):
    """For the tables over distances, whose methods decline moduli."""
    return problem.replace(modular_separations=(), modular_costs=())


def without_further_rules(problem):
    """For the code of methods that decline moduli, greatest distances and pools."""
    cells = [replace(cell, allowed_bcch=None, allowed_tch=None) for cell in problem.cells]
    return without_moduli(problem).replace(cells=cells, max_distances=())


def across_the_wrap(problem, zero):
    """The same problem in ARFCNs, with this channel as 0 and the lower ones below 1024."""

    def arfcns(channels):
        return tuple((channel - zero) % 1024 for channel in channels)

    cells = []
    for cell in problem.cells:
        lists = {name: getattr(cell, name) for name in CHANNEL_LISTS}
        cells.append(replace(cell, **{name: arfcns(held) for name, held in lists.items() if isinstance(held, tuple)}))
    parameters = replace(problem.parameters, arfcn_wrap=True)
    return problem.replace(cells=cells, channels=arfcns(problem.channels), parameters=parameters)


@st.composite
def identity_problems(draw, objectives=("interference", "interference", "changes")):
    """Up to five cells with one value each, under the rules of PCIs or of root sequence indices."""
    rng = random.Random(draw(st.integers(0, 2**64)))
    ids = "ABCDE"[: rng.choice([3, 4, 4, 5])]
    lowest = rng.choice([0, 0, 1, 998])
    channels = [lowest + place for place in range(10 - len(ids) + rng.randint(0, 1)) if place < 2 or rng.random() < 0.9]
    amounts = rng.choice([(1,), *AMOUNTS])
    base, finer = rng.choice([(2, 4), (2, 2), (3, 3), (3, 6), (2, 3)])
    has_roots = rng.random() < 0.3

    def pairs(share):
        return [pair for pair in combinations(ids, 2) if rng.random() < share]

    def cell(name):
        current = tuple(rng.sample([*channels, lowest + 12], rng.choice([1] * 8 + [0, 2])))
        more = rng.choice([{}] * 9 + [{"fixed": current[:1]}, {"move_cost": rng.choice(amounts)}, {"demand": 0}])
        is_blocked = not more and rng.random() < 0.2
        return Cell(name, current=current, blocked=tuple(rng.sample(channels, 2 * is_blocked)), **more)

    rules = {
        "modular_separations": [(*pair, base) for pair in pairs(0.15)],
        "modular_costs": [(*pair, modulus, rng.choice(amounts)) for modulus in {base, finer} for pair in pairs(0.8)],
        "confusions": pairs(0.3),
    }
    if has_roots:
        rules = {
            "max_distances": [(*pair, rng.randint(2, 4)) for pair in [("A", "B"), *pairs(0.4)]],
            "soft_separations": [(*pair, 2, rng.choice(amounts)) for pair in pairs(0.5)],
        }
    return Problem(
        map(cell, ids),
        [(*pair, rng.choice([1, 2]) if has_roots else 1) for pair in pairs(0.5)],
        objective=draw(st.sampled_from(objectives)),
        channels=channels,
        parameters={"fewest_changes": rng.random() < 0.6},
        **rules,
    )

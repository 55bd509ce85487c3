"""Random tiny problems, for Hypothesis."""

import random
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations, combinations_with_replacement, permutations, product

from hypothesis import strategies as st

from freqbench.instances import Cell, Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.further_rules import with_further_rules

ASSIGNMENT = ("span", "order", "violations")
TRAFFIC = ("blocking", "changes", "reward")
WITH_COSTS = [*ASSIGNMENT, "interference", "robust"]
SEEDS = st.integers(0, 10**6)

_PARAMETERS = {
    "blocking": {"channels_per_carrier": st.sampled_from([7, 1, 16])},
    "reward": {
        "cost_per_mhz": st.sampled_from([5, 50, 0, 0.1]),
        "cir_cap_db": st.sampled_from([20, 3, 60]),
        "path_loss": st.sampled_from([3, 2, 4.5]),
        "user_revenue": st.sampled_from([10, 1e4, 0]),
    },
}


# Hypothesis validates each new strategy, which costs more than a draw from it. So those of the inner loops are kept.
@lru_cache(maxsize=None, typed=True)
def _among(*values):
    return st.sampled_from(values)


@cache
def _channel_sets(highest, most):
    return st.sets(st.integers(0, highest), max_size=most).map(tuple)


@cache
def _traffic(objective, number, highest):
    shift = st.sampled_from([0, 0.4, 0.99])
    fields = {
        "blocking": {"load": st.sampled_from([8, 0, 0.01, 300]) | st.floats(0.1, 40)},
        "changes": {"current": _channel_sets(highest, 3)},
        "reward": {
            "users": st.sampled_from([5, 0, 1, 14, 40]),
            "x": shift.map(lambda x: 2 * (number % 2) + x),
            "y": shift.map(lambda y: 2 * (number // 2) + y),
        },
    }
    return st.fixed_dictionaries(fields.get(objective, {}))


@st.composite
def ordinary_problems(draw, objectives=ASSIGNMENT, cells=4, channels=6, demand=2):
    """The fields that the objective is made for, with holes in the spectrum, channel 0, demand 0, no valid plan."""
    objective = draw(st.sampled_from(objectives))
    if OBJECTIVES[objective].least_channels is not None:  # brute force meets every subset of the channels
        channels = min(channels, 3) if cells <= 4 else channels
    plain = objective in TRAFFIC and draw(_among(True, True, False))
    ids = [chr(ord("A") + number) for number in range(draw(_among(*range(cells, 0, -1), cells, cells)))]
    numbers = st.integers(0, channels + 3)
    spectra = [st.integers(max(1, channels - 3), channels), st.sets(numbers, min_size=2, max_size=channels)]
    if objective == "span" and len(ids) <= 3:
        spectra.append(st.none())
    members = [
        Cell(
            name,
            demand=draw(_among(1, 1, demand, *range(demand + 1))),
            site=draw(_among(None, None, "north", "south")),
            blocked=draw(_channel_sets(channels + 3, 2)),
            **draw(_traffic(objective, number, channels + 3)),
        )
        for number, name in enumerate(ids)
    ]
    distances = _among(1, 0, 0) if plain else _among(1, 1, 1, 0, 0, 2, 2, 3)
    separations = [(a, b, draw(distances)) for a, b in combinations(ids, 2)]
    separations += draw(st.lists(st.tuples(_among(*ids), _among(*ids), distances), max_size=2))
    parameters = {"co_cell_separation": draw(distances), "co_site_separation": draw(distances)}
    parameters |= draw(st.fixed_dictionaries(_PARAMETERS.get(objective, {})))
    spectrum = draw(st.one_of(spectra))
    more = draw(_relations(objective, members, spectrum)) if objective not in TRAFFIC else {"cells": members}
    parameters |= more.pop("parameters", {})
    return Problem(separations=separations, objective=objective, channels=spectrum, parameters=parameters, **more)


_EVERYDAY_AMOUNTS = _among(1, 0, 7, 0.003, 1000) | st.floats(0.01, 10)


@st.composite
def _relations(draw, objective, cells, spectrum):
    """Interference, and sometimes the handovers of GSM or the rules of radio links."""
    pairs, more = list(permutations([cell.id for cell in cells], 2)), {"cells": cells, "parameters": {}}
    some = st.lists(_among(*pairs), max_size=3) if pairs else st.just([])
    amounts = _EVERYDAY_AMOUNTS
    if OBJECTIVES[objective].weighted:
        per_period = st.lists(amounts, min_size=(periods := draw(st.integers(1, 3))), max_size=periods)
        more["interference"] = [
            (*pair, draw(per_period), draw(per_period)) for pair in pairs if draw(st.integers(0, 3)) < 3
        ]
        more["parameters"]["period_weights"] = draw(st.none() | per_period)
        more["parameters"]["criteria_weights"] = draw(_among((1, 1, 1), (1, 0.5, 3), (0.2, 1, 0)))
        if draw(_among(False, False, True)):
            more["distance_costs"] = [(*pair, draw(st.lists(amounts, min_size=1, max_size=5))) for pair in draw(some)]
    kind = draw(_among("plain", "plain", "handovers", "links"))
    if kind == "handovers":
        more["handovers"] = draw(some)
        more["parameters"]["handover_separation"] = draw(st.sampled_from([(2, 1, 2, 1), (2, 2, 2, 2), (0, 3, 1, 0)]))
    elif kind == "links" and spectrum:
        more["soft_separations"] = [(*pair, draw(st.integers(0, 4)), draw(amounts)) for pair in draw(some)]
        if len(cells) > 1 and draw(st.integers(0, 3)) < 3:
            cells[:2] = [replace(cell, demand=1) for cell in cells[:2]]
            more["equalities"] = [("B", "A", draw(st.integers(0, 3)))]
        if draw(st.booleans()):
            cells[-1] = replace(cells[-1], current=(2, draw(st.integers(3, 5))), move_cost=draw(amounts))
    return more


_MAGNITUDES = _among(1, 1e12, 1e-9, 1e6, 1e-5, 1e9, 1e-3, 1e3)


@cache
def _kinds_of_amounts(base):
    """The sizes that one problem's costs have: everyday, far apart, all huge or tiny, or nearly equal."""
    kinds = [
        st.tuples(_MAGNITUDES, st.sampled_from([1, 1, 0.7, 0.31, 0])).map(lambda pair: pair[0] * pair[1]),
        st.sampled_from([0, 1e-5, 3e-6, 1e-7, 1e-9, 1e-12]).map(lambda less: base * (1 - less)),
        st.floats(0.01, 1).map(lambda share: base * share),
        st.sampled_from([1, 0, 2, 7, 999_999_999_999, 10**12, 10**7]),
        st.sampled_from([1, 0, 7, 0.5, 0.003]),
    ]
    return st.sampled_from(kinds)


_EXTREME_PARAMETERS = {
    "channels_per_carrier": [1, 7, 16, 200],
    "radius_km": [1, 1, 0.5, 1e-3],
    "path_loss": [3, 4, 10, 0.1],
    "block_mhz": [1, 0.2, 1e-6, 1e4],
    "comfort_mbps": [0.1, 2, 0.5, 1e-9, 1e6],
    "cir_cap_db": [20, 20, 60, -30, 200],
    "cost_per_mhz": [0.1, 0.01, 0, 5, 50, 1e-9, 1e12],
    "user_revenue": [10, 10, 1e7, 1e-9, 1e12, 0],
}
_TRAFFIC_SIZES = st.sampled_from([2, 40, 30, 1e-5, 0.5, 0, 1e-9, 1e-200, 1005, 1e12])


@st.composite
def widened(draw, problem):
    """The problem with every field that its objective allows, used or not, and with extreme numbers."""
    amounts = draw(_kinds_of_amounts(draw(_MAGNITUDES)))
    periods, ids = draw(st.integers(1, 3)), [cell.id for cell in problem.cells]
    per_period = st.lists(amounts, min_size=periods, max_size=periods)
    held = st.sets(st.sampled_from([*(problem.channels or (1, 2, 3)), 0, 9]), max_size=3).map(tuple)
    sizes, proposed, period_loads = _TRAFFIC_SIZES | amounts, st.none() | held, st.none() | per_period
    cells = []
    for number, cell in enumerate(problem.cells):
        step, current = draw(_among(3, 1.5, 1.0001, 1e3)), draw(held)
        more = {
            "x": step + (cells[-1].x if cells else 0),
            "y": draw(_among(0, 0, 1)),
            "load": draw(sizes),
            "users": draw(sizes),
            "current": current,
            "proposed": draw(proposed),
            "period_loads": draw(period_loads),
            "sector": str(number),
        }
        if problem.channels and not draw(st.integers(0, 3)):
            more |= {"move_cost": draw(amounts), "current": tuple({*current, *draw(held)})}
        cells.append(replace(cell, **more))
    pairs = list(permutations(ids, 2))
    soft = draw(st.lists(_among(*pairs), max_size=2)) if pairs and draw(st.booleans()) else []
    tabled = draw(st.lists(_among(*pairs), max_size=3)) if pairs and draw(_among(False, False, True)) else []
    parameters = {name: draw(_among(*values)) for name, values in _EXTREME_PARAMETERS.items()}
    parameters["period_weights"] = draw(st.none() | per_period)
    parameters["criteria_weights"] = draw(st.just((1, 1, 1)) | st.tuples(amounts, amounts, amounts))
    return problem.replace(
        cells=cells,
        interference=[(*pair, draw(per_period), draw(per_period)) for pair in pairs if draw(st.integers(0, 3)) < 3],
        soft_separations=[(*pair, draw(st.integers(0, 3)), draw(amounts)) for pair in soft],
        distance_costs=[(*pair, draw(st.lists(amounts, min_size=1, max_size=5))) for pair in tabled],
        parameters=replace(problem.parameters, **parameters),
    )


@st.composite
def in_service(draw, problem):
    """The problem with a current plan in any order, fixed and allowed channels, roles and a wider adjacency."""
    rng, offered = random.Random(draw(st.integers(0, 2**64))), problem.channels or (1, 2, 3, 4, 5)
    given, any_number = problem.parameters, OBJECTIVES[problem.objective].least_channels is not None
    by_role = given.handover_separation
    if not any(by_role) and rng.random() < 0.6:
        by_role = rng.choice([(1, 1, 1, 1), (1, 1, 1, 1), (2, 1, 1, 1), (0, 2, 0, 1)])
    pairs = list(permutations([cell.id for cell in problem.cells], 2))
    handovers = problem.handovers
    if any(by_role) and problem.objective != "reward":
        handovers = [*handovers, *(pair for pair in pairs if rng.random() < 0.15)]
    stray = rng.choice([0, offered[-1] + 1, offered[-1] + 3])
    cells = []
    for cell in problem.cells:
        pool = sorted({*offered, *[stray] * (rng.random() < 0.3)})
        current = tuple(rng.sample(pool, min(len(pool), rng.choice([cell.demand] * 3 + [0, 1, 2, 3]))))
        more = {"current": current, "no_bcch": rng.random() < 0.1}
        if rng.random() < 0.25:
            more["allowed"] = tuple(f for f in pool if rng.random() < 0.75)
        if rng.random() < (0.4 if OBJECTIVES[problem.objective].weighted else 0.05):
            more["move_cost"] = rng.choice([0, 1, 0.3, 50])
        fixed = rng.choice([(), (), (), current, current, current[:1], current[1:]])
        lacks_bcch = any(by_role) and (more["no_bcch"] or current[:1] != fixed[:1])
        if fixed and (any_number or len(fixed) + lacks_bcch <= cell.demand):
            more |= {"fixed": fixed == current or fixed, "blocked": tuple(set(cell.blocked) - set(fixed))}
        cells.append(replace(cell, **more))
    parameters = replace(given, handover_separation=by_role, adjacent_distance=rng.choice([1, 1, 2, 4]))
    return problem.replace(cells=cells, channels=offered, handovers=handovers, parameters=parameters)


def live_problems(objectives=ASSIGNMENT, **sizes):
    """Most of the dense ones have a valid plan."""
    live = (ordinary_problems(objectives, **sizes) | dense_problems(objectives)).flatmap(in_service)
    return live | live.flatmap(with_further_rules)


def problems(objectives=ASSIGNMENT, **sizes):
    """Tiny problems with every feature. A quarter each are `widened`, `in_service` and `with_further_rules`."""
    return _problems(tuple(objectives), **sizes)


@cache
def _problems(objectives, **sizes):
    ordinary = ordinary_problems(objectives, **sizes)
    live = (ordinary | ordinary.flatmap(widened)).flatmap(in_service)
    return ordinary | ordinary.flatmap(widened) | live | (ordinary | live).flatmap(with_further_rules)


@st.composite
def crowded_problems(draw, objectives):
    """Nearly every pair is separated, often widely, and nothing is blocked: bounds and symmetry have work to do."""
    problem = draw(problems(objectives))
    if OBJECTIVES[problem.objective].least_channels is not None:
        return problem
    ids = [cell.id for cell in problem.cells]
    distances = st.sampled_from(draw(st.sampled_from([[1, 1, 1, 0], [2, 1, 2, 3, 0], [2, 2, 1]])))
    rows = [(a, b, draw(distances)) for a, b in combinations_with_replacement(ids, 2)]
    cells = [replace(cell, blocked=(), site=None, allowed=None) for cell in problem.cells]
    channels = draw(st.integers(2, 11 if problem.objective == "span" else 5))
    return problem.replace(
        cells=cells, separations=rows, channels=channels, parameters=replace(problem.parameters, co_cell_separation=1)
    )


@st.composite
def dense_problems(draw, objectives):
    """Many valid plans, nearly all of different cost: a solver that cuts off one plan in error is found out.

    The numbers are plain random ones, since Hypothesis favours round and equal ones.
    """
    objective, rng = draw(st.sampled_from(objectives)), random.Random(draw(st.integers(0, 2**64)))
    ids = "ABC" if objective in ("blocking", "reward") else "ABCD"[: rng.randint(3, 4)]
    channels, periods, share = (
        rng.randint(3, len(ids) + (objective != "reward")),
        rng.randint(1, 3),
        rng.uniform(0.5, 2),
    )
    largest = rng.choice([None, None, 100, 10**10])

    def amount():
        return rng.randint(0, largest) if largest else rng.choice([0, 1, rng.uniform(0.01, 10), rng.uniform(0.01, 10)])

    def amounts():
        return [amount() for _ in range(periods)]

    cells = [
        Cell(
            name,
            demand=rng.choice([1, 1, 1, 1, 2]),
            blocked=tuple(channel for channel in range(1, channels + 1) if rng.random() < 0.05),
            current=(rng.randint(1, channels),),
            load=rng.uniform(0.1, 40),
            users=rng.uniform(0, 45),
            x=3 * number + rng.random(),
            y=rng.uniform(0, 3),
        )
        for number, name in enumerate(ids)
    ]
    return Problem(
        cells,
        [(a, b, 1) for a, b in combinations(ids, 2) if rng.random() < share and objective != "reward"],
        objective=objective,
        channels=channels,
        interference=[(*pair, amounts(), amounts()) for pair in permutations(ids, 2) if rng.random() < 0.9],
        parameters={
            "criteria_weights": rng.choice([(1, 1, 1), (1, 2, 3), (0, 1, 0), (0, 0, 1), (1, 0.5, 3)]),
            "cost_per_mhz": rng.choice([0.01, 0.1, 5, 50]),
        },
    )


@st.composite
def dip_problems(draw, objectives=("interference", "robust")):
    """Crowded cells whose costs fall and rise again with distance, so that the best plan keeps some of them close."""
    problem, rng = draw(dense_problems(objectives)), random.Random(draw(st.integers(0, 2**64)))
    unit, pairs = rng.choice([1, 1, 0.37, 1e-6, 10**9]), list(combinations([cell.id for cell in problem.cells], 2))

    def table():
        costs = [unit * rng.randint(2, 9) for _ in range(rng.randint(3, 7))]
        costs[rng.randrange(len(costs) - 1)] = unit * rng.choice([0, 0, 1])
        return costs

    rows = [(*rng.sample(pair, 2), table()) for pair in [*pairs, rng.choice(pairs)] if rng.random() < 0.9]
    return problem.replace(
        channels=rng.choice([3, 4, 5, 5, (1, 2, 4, 7), (0, 3, 4, 5, 9)]),
        separations=[(a, b, rng.randint(1, 2)) for a, b in pairs if rng.random() < 0.15],
        interference=problem.interference if rng.random() < 0.4 else (),
        distance_costs=rows,
    )


@st.composite
def sparse_problems(draw, objectives):
    """Six cells with few relations, so that some are easy and some stand apart."""
    objective, ids = draw(st.sampled_from(objectives)), "ABCDEF"
    pairs = st.lists(
        st.sampled_from([("A", "B"), ("B", "C"), ("A", "C"), ("D", "E"), ("E", "F"), ("F", "D"), ("C", "D")]),
        min_size=2,
        max_size=8,
    )
    widest = draw(st.integers(1, 2))
    return Problem(
        [Cell(name, demand=draw(st.sampled_from([1, 1, 1, 2, 0])) if name in "AD" else 1) for name in ids],
        [(a, b, draw(st.integers(1, widest))) for a, b in draw(pairs)],
        objective=objective,
        channels=draw(st.sampled_from([2, 3, (2, 3, 7), *([5] if objective == "span" else [])])),
        interference=[(a, b, draw(st.integers(0, 5)), widest - 1) for a, b in draw(pairs)],
    )


def smallest_problems(objective):
    """All of a few shapes of one or two cells. A simple bound is tight on these, so an error of one channel shows."""
    demands, spectra = [(0,), (1,), (3,), (1, 1), (2, 1)], [(0, 1, 2), (1, 2, 3), (0, 2, 5)]
    for needs, channels, distance in product(demands, spectra, (1, 2)):
        cells = [
            Cell("AB"[number], demand=need, load=need, users=need, x=3 * number, y=0, current=(2,))
            for number, need in enumerate(needs)
        ]
        rows = [(a.id, b.id, distance) for a, b in combinations_with_replacement(cells, 2)]
        yield Problem(cells, rows, objective=objective, channels=channels)


@st.composite
def damaged(draw, clean, junk):
    """Text or bytes with a stretch, or the whole end, replaced by junk."""
    start = draw(st.integers(0, len(clean)))
    return clean[:start] + draw(junk) + clean[start + draw(st.sampled_from([0, 1, 2, 3, 5, 9, len(clean)])) :]


@st.composite
def link_problems(draw, objectives=("order", "order", "span")):
    """Two or three pairs of radio links, mostly on channels that their equalities pair, with narrow domains."""
    rng, pairs = random.Random(draw(st.integers(0, 2**64))), draw(st.sampled_from([2, 2, 3]))
    ids, distance = "ABCDEF"[: 2 * pairs], rng.choice([10, 10, 10, 3])
    low = rng.sample(range(7), 5 - pairs + (rng.random() < 0.3 and pairs == 2))
    channels = sorted({*low, *(f + distance for f in low), *([20] if rng.random() < 0.2 else [])})
    equalities = [(a, b, distance if rng.random() < 0.9 else rng.randint(0, 3)) for a, b in zip(ids[::2], ids[1::2])]
    share, widths = rng.uniform(0.1, 0.7), rng.choice([[1], [1, 1, 2, 4], [1, 2, 10, 11]])
    return Problem(
        [Cell(name, blocked=tuple(f for f in channels if rng.random() < 0.08)) for name in ids],
        [(a, b, rng.choice(widths)) for a, b in combinations(ids, 2) if rng.random() < share],
        objective=draw(st.sampled_from(objectives)),
        channels=channels,
        equalities=equalities[: pairs - (rng.random() < 0.15)],
    )


@st.composite
def graph_problems(draw, objectives=("span", "order")):
    """Colourings of up to seven cells, of which some have odd rings, dominated cells or two components."""
    rng = random.Random(draw(st.integers(0, 2**64)))
    ids, share, ring = "ABCDEFG"[: rng.randint(5, 7)], rng.choice([0.1, 0.3, 0.6]), rng.choice([0, 3, 5, 5])
    edges = [(ids[i], ids[(i + 1) % ring]) for i in range(ring)]
    edges += [pair for pair in combinations(ids, 2) if rng.random() < share]
    plain = rng.random() < 0.6
    return Problem(
        [
            Cell(name, demand=rng.choice([1] * 12 + [0, 2]), blocked=() if plain or rng.random() < 0.8 else (2,))
            for name in ids
        ],
        [(a, b, 1 if plain else rng.choice([1, 1, 1, 2])) for a, b in edges],
        objective=draw(st.sampled_from(objectives)),
        channels=rng.choice([2, 3, 4, 4, (0, 2, 3, 9)]),
    )


def spectrum_problems(objectives=("span", "order")):
    """All the kinds that the methods for `span` and `order` treat apart."""
    every = [problems, crowded_problems, sparse_problems, link_problems, graph_problems]
    return st.one_of(*(kind(objectives) for kind in every))


@st.composite
def site_problems(draw, objectives):
    """Tiny problems with every feature, in which most cells share a site that keeps them apart."""
    problem = draw(problems(objectives) | live_problems(objectives))
    cells = [replace(cell, site=draw(_among("north", "north", "north", "south", None))) for cell in problem.cells]
    parameters = replace(problem.parameters, co_site_separation=draw(_among(1, 2, 2, 3)))
    return problem.replace(cells=cells, parameters=parameters)

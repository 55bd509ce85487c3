"""Random small instances of each objective. Every kind of rule is drawn on its own, so that some have none.

A new relation needs a function that adds it to a problem, and an entry in RELATION_SAMPLERS.
"""

import random
import string
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.objectives import OBJECTIVES

from .current_plans import with_current_plan
from .objective_data import draw_objective_data
from .spectra import blocked_runs, draw_spectrum, first_fit_span

NAME = "counterexample"
MOST_CELLS = {
    "span": 10,
    "order": 9,
    "violations": 7,
    "interference": 6,
    "robust": 6,
    "blocking": 9,
    "changes": 8,
    "reward": 5,
}
MOST_FIRST_CELLS = 4
SAMPLES_PER_FURTHER_CELL = 8
COMMON_RULES = ("demands", "separations")
COMMON_RULE_CHANCE = 0.5
RULE_CHANCES = (0, 0.15, 0.3, 0.6)  # an instance draws one of them for all other rules
MOST_FEW_RULES = 3
CHANCE_AMONG_FEW_RULES = 0.7
CARRIER_OBJECTIVES = ("blocking", "changes", "reward")
HANDOVER_SEPARATIONS = [
    (2, 1, 2, 1),
    (2, 2, 2, 2),
    (3, 1, 1, 0),
    (1, 2, 0, 3),
]


def _with_handovers(rng: random.Random, problem: Problem, density: float) -> Problem:
    separation = rng.choice(HANDOVER_SEPARATIONS)
    rows = []
    for a, b in permutations(problem.cells, 2):
        if rng.random() < density / 2:
            rows.append((a.id, b.id))
    parameters = vars(problem.parameters) | {"handover_separation": separation}
    return problem.replace(handovers=rows, parameters=parameters)


def _with_equalities(rng: random.Random, problem: Problem, _: float) -> Problem:
    """The problem with up to three pairs of cells of demand 1, each at a distance that their separation allows."""
    net = network(problem)
    shuffled = rng.sample(range(len(net)), len(net))
    singles = [cell for cell in shuffled if net.demand[cell] == 1]
    pairs = list(zip(singles[::2], singles[1::2]))
    most_pairs = rng.randint(1, 3)
    rows = []
    for a, b in pairs[:most_pairs]:
        least = max(1, net.neighbours[a].get(b, 0))
        distance = least + rng.randint(0, 2)
        rows.append((net.ids[a], net.ids[b], distance))
    return problem.replace(equalities=rows)


def _with_soft_separations(rng: random.Random, problem: Problem, _: float) -> Problem:
    rows = []
    for a, b in combinations(problem.cells, 2):
        if rng.random() < 0.4:
            distance = rng.randint(1, 3)
            cost = rng.randint(1, 9)
            rows.append((a.id, b.id, distance, cost))
    return problem.replace(soft_separations=rows)


def _with_distance_costs(rng: random.Random, problem: Problem, _: float) -> Problem:
    rows = []
    for a, b in combinations(problem.cells, 2):
        if rng.random() < 0.4:
            costs = [rng.randint(0, 9) for _ in range(rng.randint(1, 4))]
            rows.append((a.id, b.id, costs))
    return problem.replace(distance_costs=rows)


def _some_pairs(rng: random.Random, problem: Problem, chance: float) -> list[tuple[str, str]]:
    return [(a.id, b.id) for a, b in combinations(problem.cells, 2) if rng.random() < chance]


def _with_confusions(rng: random.Random, problem: Problem, density: float) -> Problem:
    return problem.replace(confusions=_some_pairs(rng, problem, density / 2))


def _with_modular_separations(rng: random.Random, problem: Problem, density: float) -> Problem:
    """The problem with a few such rules. Each modulus leaves the two cells room for their channels."""
    demand = {cell.id: cell.demand for cell in problem.cells}
    rows = []
    for a, b in _some_pairs(rng, problem, density / 3):
        rows.append((a, b, demand[a] + demand[b] + rng.randint(0, 2)))
    return problem.replace(modular_separations=rows)


def _with_modular_costs(rng: random.Random, problem: Problem, _: float) -> Problem:
    moduli = rng.choice([(2,), (3,), (2, 4), (2, 3)])
    rows = [(a, b, rng.choice(moduli), rng.randint(1, 9)) for a, b in _some_pairs(rng, problem, 0.6)]
    return problem.replace(modular_costs=rows)


def _with_max_distances(rng: random.Random, problem: Problem, density: float) -> Problem:
    """The problem with a few such rules. Each distance is about what the two cells need beside each other."""
    net = network(problem)
    rows = []
    for a, b in combinations(range(len(net)), 2):
        if rng.random() < density / 3:
            within_cells = sum((net.demand[cell] - 1) * net.co_cell[cell] for cell in (a, b))
            distance = within_cells + net.neighbours[a].get(b, 0) + rng.randint(0, 3)
            rows.append((net.ids[a], net.ids[b], distance))
    return problem.replace(max_distances=rows)


class RelationSampler(NamedTuple):
    """How random instances get one kind of relation.

    Args:
        rule: Its name in `hunt`'s `only`.
        add: A function that returns the problem with random rows of it. Its last argument is the share of the pairs
            of cells that have a separation.
        not_under: The objectives whose instances never get it.
        after_spectrum: Whether it is added only once the channels are chosen, as first fit cannot be relied on to
            keep it. The instance then gets some spare channels.
    """

    rule: str
    add: Callable[[random.Random, Problem, float], Problem]
    not_under: tuple[str, ...] = ()
    after_spectrum: bool = False


_WITHOUT_COSTS = tuple(name for name, objective in OBJECTIVES.items() if not objective.weighted)
# By the keys of RELATIONS. Separations are drawn with the cells, and interference with the objective.
RELATION_SAMPLERS = {
    "handovers": RelationSampler("handovers", _with_handovers, not_under=CARRIER_OBJECTIVES),
    "equalities": RelationSampler("equalities", _with_equalities, not_under=CARRIER_OBJECTIVES, after_spectrum=True),
    "soft_separations": RelationSampler("soft", _with_soft_separations),
    "distance_costs": RelationSampler("distance_costs", _with_distance_costs, not_under=_WITHOUT_COSTS),
    "confusions": RelationSampler("confusions", _with_confusions, not_under=CARRIER_OBJECTIVES),
    "modular_separations": RelationSampler(
        "modular_separations", _with_modular_separations, not_under=CARRIER_OBJECTIVES, after_spectrum=True
    ),
    "modular_costs": RelationSampler("modular_costs", _with_modular_costs, not_under=_WITHOUT_COSTS),
    "max_distances": RelationSampler(
        "max_distances", _with_max_distances, not_under=CARRIER_OBJECTIVES, after_spectrum=True
    ),
}
RULES = (
    *COMMON_RULES,
    "blocked",
    "spectrum",
    "sites",
    *(sampler.rule for sampler in RELATION_SAMPLERS.values()),
    "current",
    "pools",
)


def sample(
    objective: str,
    rng: random.Random,
    number: int,
    rules: Collection[str] = RULES,
) -> Problem:
    """A random instance with some of these kinds of rule. The higher its `number`, the more cells it may have.

    With no `rules`, cells have demand 1 and only conflict, as in colouring.
    """
    drawn = _draw_rules(rng, objective, rules)
    least_cells = 1 if drawn else 2
    most_cells = min(MOST_CELLS[objective], MOST_FIRST_CELLS + number // SAMPLES_PER_FURTHER_CELL)
    cell_count = rng.randint(least_cells, most_cells)
    problem, density = _draw_network(rng, cell_count, objective, drawn)

    samplers = [sampler for sampler in RELATION_SAMPLERS.values() if sampler.rule in drawn]
    late_samplers = [sampler for sampler in samplers if sampler.after_spectrum]
    for sampler in samplers:
        if not sampler.after_spectrum:
            problem = sampler.add(rng, problem, density)
    if "blocked" in drawn:
        problem = _with_blocked_channels(rng, problem)

    needs_spare = bool(late_samplers) or "pools" in drawn
    objective_data = draw_objective_data(rng, problem, objective)
    channels = draw_spectrum(rng, problem, objective, rules=rules, drawn=drawn, needs_spare=needs_spare)
    problem = problem.replace(objective=objective, channels=channels, **objective_data)

    for sampler in late_samplers:
        problem = sampler.add(rng, problem, density)
    if "current" in drawn or objective == "changes":
        problem = with_current_plan(rng, problem)
    if "pools" in drawn and problem.channels and objective not in CARRIER_OBJECTIVES:
        problem = _with_pools(rng, problem)
    return problem


def _draw_rules(rng: random.Random, objective: str, rules: Collection[str]) -> set[str]:
    """The kinds of rule that one instance gets. If only a few are asked for, each is likely."""
    usual_chance = rng.choice(RULE_CHANCES) if len(rules) > MOST_FEW_RULES else CHANCE_AMONG_FEW_RULES
    drawn = set()
    for rule in RULES:
        chance = COMMON_RULE_CHANCE if rule in COMMON_RULES else usual_chance
        if rule in rules and rng.random() < chance:
            drawn.add(rule)
    for sampler in RELATION_SAMPLERS.values():
        if objective in sampler.not_under:
            drawn.discard(sampler.rule)
    return drawn


def _draw_network(rng: random.Random, cell_count: int, objective: str, drawn: set[str]) -> tuple[Problem, float]:
    """Cells with their demands, sites and separations; and the chance with which a pair got a separation.

    The problem is under `span`, with no end to the channels.
    """
    widest = rng.choice([2, 3]) if "separations" in drawn else 1
    density = rng.uniform(0.2, 0.8)
    highest_demand = rng.choice([2, 3]) if "demands" in drawn else 1
    if OBJECTIVES[objective].weighted or objective == "reward":
        density /= 2
        highest_demand = min(highest_demand, 2)
    cells = []
    for name in string.ascii_uppercase[:cell_count]:
        demand = rng.randint(1, highest_demand)
        site = rng.choice("ST") if "sites" in drawn else None
        cells.append(Cell(name, demand=demand, site=site))
    parameters = {"co_cell_separation": rng.randint(1, widest)}
    separations = _draw_separations(rng, cells, widest, density)
    if "sites" in drawn:
        parameters["co_site_separation"] = rng.randint(1, 2)
    return Problem(cells, separations, parameters=parameters, name=NAME), density


def _draw_separations(rng: random.Random, cells: list[Cell], widest: int, density: float) -> list[tuple[str, str, int]]:
    """Separations of pairs of cells. A few cells also get one from themselves, which is wider than all others."""
    rows = []
    for a, b in combinations(cells, 2):
        if rng.random() < density:
            rows.append((a.id, b.id, rng.randint(1, widest)))
    if widest > 1:
        for cell in cells:
            if cell.demand > 1 and rng.random() < 0.15:
                rows.append((cell.id, cell.id, widest + 1))
    return rows


def _with_blocked_channels(rng: random.Random, problem: Problem) -> Problem:
    span = first_fit_span(problem)
    cells = [replace(cell, blocked=blocked_runs(rng, span)) for cell in problem.cells]
    return problem.replace(cells=cells)


def _with_pools(rng: random.Random, problem: Problem) -> Problem:
    """The problem with roles, in which some cells may use only most of the channels in each."""

    def pool() -> tuple[int, ...] | None:
        if rng.random() < 0.5:
            return None
        return tuple(channel for channel in problem.channels or () if rng.random() < 0.8)

    cells = [replace(cell, allowed_bcch=pool(), allowed_tch=pool()) for cell in problem.cells]
    by_role = problem.parameters.handover_separation
    parameters = replace(problem.parameters, handover_separation=by_role if any(by_role) else (1, 1, 1, 1))
    return problem.replace(cells=cells, parameters=parameters)

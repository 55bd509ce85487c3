"""Counting rows cut off no optimum, whichever are chosen, and those that are chosen prove what plain models cannot."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.instances import Cell, Problem, from_graph
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.models.counting_rows import MOST_CELLS, CountingRow, counting_rows
from freqbench.models.cpsat import entry_points as cpsat
from freqbench.models.highs import entry_points as highs
from freqbench.models.size import assignment_obstacle
from tests.strategies import SEEDS, problems
from tests.support import close_to, new_run, truth

OBJECTIVES = ["interference", "robust", "violations"]
BACK_ENDS = pytest.mark.parametrize("back_end", [cpsat, highs], ids=["cpsat", "highs"])


def congested_problem(seed):
    """Four cells with too little room, and now and then each rule that a row must allow for."""
    rng, ids = random.Random(seed), "ABCD"
    objective, pairs = rng.choice(OBJECTIVES), list(permutations(ids, 2))
    channels = rng.choice([(1, 2), (1, 2, 3), (1, 2, 3), (0, 1, 2, 3), (1, 2, 4), (1, 3, 5), (1, 2, 4, 5)])
    demands = rng.choice([(1, 1, 1, 1), (1, 1, 1, 1), (1, 1, 2, 2), (1, 1, 1, 2), (1, 1, 0, len(channels) - 1)])

    def some(items, chance):
        return [item for item in items if rng.random() < chance]

    def amounts():
        return [rng.uniform(0.1, 5), rng.choice([0, 1])]

    cells = [
        Cell(name, demand=demand, blocked=tuple(some(channels, 0.08)), site="north" if rng.random() < 0.2 else None)
        for name, demand in zip(ids, demands)
    ]
    given = {"separations": [(a, b, rng.randint(1, 3)) for a, b in combinations(ids, 2)]}
    if objective != "violations":
        if rng.random() < 0.2:
            cells[-1] = replace(cells[-1], current=channels[:1], move_cost=rng.uniform(0.1, 5))
        given = {
            "separations": [(a, b, 1) for a, b in some(pairs, 0.05)],
            "interference": [(a, b, amounts(), amounts()) for a, b in some(pairs, 0.8)],
            "soft_separations": [(a, b, rng.randint(1, 3), rng.uniform(0.1, 5)) for a, b in some(pairs, 0.1)],
            "handovers": some(pairs, 0.04),
        }
    parameters = {
        "co_cell_separation": rng.choice([1, 1, 2]),
        "co_site_separation": rng.randint(1, 2),
        "handover_separation": (2, 1, 2, 1),
    }
    equalities = some([("A", "B", rng.randint(0, 2))], 0.15)
    return Problem(cells, objective=objective, channels=channels, equalities=equalities, parameters=parameters, **given)


def every_row(problem):
    """Up to turning all signs, which gives the same row."""
    choices = (signs for signs in product((1, 0, -1), repeat=len(problem.cells)) if signs > (0,) * len(signs))
    return [
        CountingRow(width, {cell: sign for cell, sign in enumerate(signs) if sign})
        for signs in choices
        for width in (1, 2)
    ]


def assert_solved_exactly(back_end, problem, chosen, started):
    run, best = new_run(problem, deadline=CLOCK.now() + 20), truth(problem)
    if started and (plan := initial_plan(problem) or best.plan):
        run.findings.offer(plan)
    back_end.solve_with_rows(run, counting_rows(run) if chosen else every_row(problem))
    assert run.findings.closed
    assert (run.findings.infeasible, run.findings.value) == (best.status == "infeasible", close_to(best.value))


@pytest.mark.slow
@BACK_ENDS
@given(problem=SEEDS.map(congested_problem), started=st.booleans())
def test_all_rows_together_keep_the_optimum(back_end, problem, started):
    assert_solved_exactly(back_end, problem, False, started)


@pytest.mark.slow
@BACK_ENDS
@given(problem=SEEDS.map(congested_problem) | problems(OBJECTIVES))
def test_the_chosen_rows_keep_the_optimum(back_end, problem):
    assume(not assignment_obstacle(problem))
    assert_solved_exactly(back_end, problem, True, True)


def test_most_congested_problems_get_rows_of_each_kind():
    found = [counting_rows(new_run(congested_problem(seed))) for seed in range(20)]
    assert sum(map(bool, found)) >= 15
    kinds = {(row.width, len(set(row.signs.values()))) for rows in found for row in rows}
    assert kinds == set(product((1, 2), repeat=2))


@pytest.mark.slow
@BACK_ENDS
def test_a_complete_graph_is_proved_by_counting(back_end):
    run = new_run(from_graph(nx.complete_graph(16), objective="violations", channels=5), deadline=CLOCK.now() + 20)
    run.findings.offer({cell.id: [number % 5 + 1] for number, cell in enumerate(run.problem.cells)})
    back_end.solve_assignment(run)
    assert run.findings.bound == run.findings.value == 6 + 4 * 3


@pytest.mark.parametrize(
    ("graph", "objective", "channels"),
    [
        (nx.complete_graph(MOST_CELLS + 1), "violations", 3),
        (nx.complete_graph(6), "order", 3),
        (nx.cycle_graph(8), "violations", 3),
    ],
    ids=["large", "another objective", "no bound to gain"],
)
def test_other_models_get_no_rows(graph, objective, channels):
    assert counting_rows(new_run(from_graph(graph, objective=objective, channels=channels))) == []

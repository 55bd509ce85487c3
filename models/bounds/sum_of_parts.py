"""Sums of exactly solved parts. The parts share no cell, and so no cost; the costs between them are dropped.

Parts grow around the cells that pay most in the best plan. Each pass takes larger ones.
"""

from collections.abc import Iterator
from functools import partial

from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.subnetworks import coupled_group, split
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run
from freqbench.models.presolve.sums import add_up
from freqbench.models.toulbar2.method import TOULBAR2

FIRST_SIZE = 8
GROWTH = 1.3


def prove(run: Run) -> None:
    whole = _with_additive_costs(run.problem)
    transceivers = sum(network(run.problem).demand)
    size = FIRST_SIZE
    last_groups = None
    while run.findings.plan and not run.interrupted():
        groups = list(_groups(run, size))
        if groups == last_groups:
            return
        parts = list(split(whole, groups))
        all_closed = add_up(run, parts, _solve, partial(_report, run, len(groups)))
        if not all_closed or size >= transceivers:
            return
        size = int(size * GROWTH) + 1
        last_groups = groups


def _with_additive_costs(problem: Problem) -> Problem:
    """The problem, or under `robust` one whose costs add up over parts and are no higher."""
    if problem.objective != "robust" or not problem.interference:
        return problem
    return problem.replace(objective="interference", interference=cell_costs(problem).averaged_interference())


def _report(run: Run, part_count: int, total: float) -> None:
    words = f"{part_count} parts that share no cost add up to this, each by a solver's search"
    run.findings.prove(total, "sum of parts", Evidence(words))


def _solve(run: Run) -> None:
    if _suits_toulbar2(run.problem):
        from freqbench.models.toulbar2.entry_points import solve_problem as by_toulbar2

        by_toulbar2(run)
    else:
        from freqbench.models.cpsat.entry_points import solve_problem as by_cpsat

        by_cpsat(run)


def _suits_toulbar2(problem: Problem) -> bool:
    return problem.objective == "interference" and TOULBAR2.refusal(problem) is None


def _groups(run: Run, size: int) -> Iterator[list[int]]:
    """Groups of cells with about `size` transceivers each. The two ends of an equality stay together."""
    net = network(run.problem)
    costs = cell_costs(run.problem)
    paid = costs.paid(run.findings.plan or {})
    free = set(range(len(net)))
    seeds = [cell for cell in range(len(net)) if paid[cell]]
    seeds.sort(key=lambda cell: -paid[cell])
    for seed in seeds:
        if seed in free:
            group = coupled_group(run.problem, seed, size, net.demand, costs.strengths, free)
            free.difference_update(group)
            yield group

"""Sums of exactly solved parts. The parts share no cell, and so no cost; the costs between them are dropped.

Parts grow around the cells that pay most in the best plan. Each pass takes larger ones.
"""

from collections.abc import Iterator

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
    net, size, last = network(run.problem), FIRST_SIZE, None
    changes = {}
    if run.problem.objective == "robust" and run.problem.interference:
        changes = {"objective": "interference", "interference": cell_costs(run.problem).averaged_interference()}
    whole = run.problem.replace(**changes) if changes else run.problem
    while run.findings.plan and not run.interrupted() and (groups := list(_groups(run, size))) != last:
        words = f"{len(groups)} parts that share no cost add up to this, each by a solver's search"

        def report(total: float, words: str = words) -> None:
            run.findings.prove(total, "sum of parts", Evidence(words))

        if not add_up(run, list(split(whole, groups)), _solve, report) or size >= sum(net.demand):
            return
        size, last = int(size * GROWTH) + 1, groups


def _solve(run: Run) -> None:
    if _suits_toulbar2(run.problem):
        from freqbench.models.toulbar2.entry_points import solve_problem as by_toulbar2

        return by_toulbar2(run)
    from freqbench.models.cpsat.entry_points import solve_problem

    solve_problem(run)


def _suits_toulbar2(problem: Problem) -> bool:
    return problem.objective == "interference" and TOULBAR2.refusal(problem) is None


def _groups(run: Run, size: int) -> Iterator[list[int]]:
    """Of about `size` transceivers each. The two ends of an equality stay together."""
    net, related = network(run.problem), cell_costs(run.problem)
    paid = related.paid(run.findings.plan or {})
    free = set(range(len(net)))
    for seed in sorted((cell for cell in free if paid[cell]), key=lambda cell: -paid[cell]):
        if seed in free:
            group = coupled_group(run.problem, seed, size, net.demand, related.strengths, free)
            free.difference_update(group)
            yield group

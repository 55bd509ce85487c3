"""A first valid plan, for the methods that need one to start from."""

from dataclasses import replace

from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own


def first_plan(run: Run) -> Plan | None:
    """The start plan, else one that costs no search, else whatever `tabu` finds that meets the demands."""
    problem = run.problem
    if plan := run.findings.plan or initial_plan(problem):
        return plan
    cells = [replace(cell, demand=demand) for cell, demand in zip(problem.cells, network(problem).demand)]
    if beyond_separations(least := problem.replace(cells=cells, objective="violations")):
        return None
    from . import tabu

    search = on_its_own(run, least)
    tabu.search(search, tabu.Options())
    return search.findings.plan if search.findings.value == 0 else None

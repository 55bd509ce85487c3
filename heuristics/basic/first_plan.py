"""A first valid plan, for the methods that need one to start from."""

from dataclasses import replace

from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.pair_model.network import beyond_separations, network
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run


def first_plan(run: Run) -> Plan | None:
    """The start plan, else one that costs no search, else whatever `tabu` finds that meets the demands."""
    problem = run.problem
    if plan := run.findings.plan or initial_plan(problem):
        return plan
    cells = [replace(cell, demand=demand) for cell, demand in zip(problem.cells, network(problem).demand)]
    if beyond_separations(least := problem.replace(cells=cells, objective="violations")):
        return None
    from . import tabu

    search = run.part(findings=Findings(least))
    tabu.search(search, tabu.Options())
    return search.findings.plan if search.findings.value == 0 else None

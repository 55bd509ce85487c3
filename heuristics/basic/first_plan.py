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
    plan = run.findings.plan or initial_plan(problem)
    if plan:
        return plan
    least_demands = network(problem).demand
    cells = [replace(cell, demand=demand) for cell, demand in zip(problem.cells, least_demands)]
    clash_problem = problem.replace(cells=cells, objective="violations")
    if beyond_separations(clash_problem):
        return None
    from . import tabu

    clash_run = on_its_own(run, clash_problem)
    tabu.search(clash_run, tabu.TabuOptions())
    findings = clash_run.findings
    return findings.plan if findings.value == 0 else None

"""A first valid plan, for the methods that need one to start from."""

from dataclasses import replace

from ..instances.findings import Findings
from ..instances.method import Run
from ..instances.network import network
from ..instances.problem import Plan
from ..instances.spectrum import opening_plan


def first_plan(run: Run) -> Plan | None:
    """The start plan, else one that costs no search, else whatever `tabu` finds that meets the demands."""
    problem = run.problem
    if plan := run.findings.plan or opening_plan(problem):
        return plan
    from . import tabu

    cells = [replace(cell, demand=demand) for cell, demand in zip(problem.cells, network(problem).demand)]
    search = run.part(findings=Findings(problem.replace(cells=cells, objective="violations")))
    tabu.search(search, tabu.Options())
    return search.findings.plan if search.findings.value == 0 else None

"""Searching a problem that stands in for the run's own, where the traffic searches know no roles."""

from collections.abc import Callable
from dataclasses import replace

from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.derived.live.restatements import with_hard_rules_alone
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Bounds, subproblem


@per_problem
def stand_in(problem: Problem) -> Problem:
    """The problem that is searched in this one's place.

    Under `changes` it has a cost for each new channel, and the same best plans.
    Otherwise it has the widest separation of each handover for all its channels, which may lose the best plans.
    """
    if problem.objective == "changes":
        return with_hard_rules_alone(problem, move_cost=1.0)
    net = network(problem)
    separations = list(problem.separations)
    for a, b, distance in net.pairs():
        separations.append((net.ids[a], net.ids[b], distance))
    for (a, b), by_role in net.roles.items():
        widest = max(map(max, by_role))
        separations.append((net.ids[a], net.ids[b], widest))
    parameters = replace(problem.parameters, handover_separation=(0, 0, 0, 0))
    # `best` takes such a problem only if its pools close nothing.
    cells = [replace(cell, allowed_bcch=None, allowed_tch=None) for cell in problem.cells]
    return problem.replace(cells=cells, separations=separations, handovers=(), confusions=(), parameters=parameters)


def search_stand_in(search: Callable[[Run], None], run: Run) -> None:
    """Run a search on the problem's stand-in, whose plans are passed on."""
    problem = run.problem
    net = network(problem)
    simpler = stand_in(problem)

    def with_a_bcch_first(plan: Plan) -> Plan | None:
        if problem.objective == "changes":
            return plan
        arranged = {}
        for cell, name in enumerate(net.ids):
            arranged[name] = net.best_first(cell, plan[name])
        if net.fixed and not check_briefly(problem, arranged).valid:  # a cell with fixed TCHs may have no BCCH
            return None
        return arranged

    first_plan = initial_plan(problem)
    if first_plan:
        run.findings.offer(first_plan)
    start = run.findings.plan
    value = check_briefly(simpler, start).value if start else None
    if value is None:
        start = None
    part = subproblem(run, simpler, plans=with_a_bcch_first, bounds=Bounds.STAY, start=start, start_value=value)
    search(part)

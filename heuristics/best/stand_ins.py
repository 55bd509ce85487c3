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
    """For `changes`, a cost for each new channel, which has the same best plans.

    Otherwise the widest separation of each handover for all its channels, which may lose the best plans.
    """
    if problem.objective == "changes":
        return with_hard_rules_alone(problem, move_cost=1.0)
    net = network(problem)
    widest = [(net.ids[a], net.ids[b], max(map(max, table))) for (a, b), table in net.roles.items()]
    least = [(net.ids[a], net.ids[b], distance) for a, b, distance in net.pairs()]
    parameters = replace(problem.parameters, handover_separation=(0, 0, 0, 0))
    return problem.replace(separations=[*problem.separations, *least, *widest], handovers=(), parameters=parameters)


def search_stand_in(search: Callable[[Run], None], run: Run) -> None:
    """Run a search on the problem's stand-in, whose plans are passed on."""
    problem = run.problem
    net = network(problem)
    simpler = stand_in(problem)

    def with_a_bcch_first(plan: Plan) -> Plan | None:
        if problem.objective == "changes":
            return plan
        arranged = {name: net.best_first(cell, plan[name]) for cell, name in enumerate(net.ids)}
        if net.fixed and not check_briefly(problem, arranged).valid:  # a cell with fixed TCHs may have no BCCH
            return None
        return arranged

    if plan := initial_plan(problem):
        run.findings.offer(plan)
    start = run.findings.plan
    value = check_briefly(simpler, start).value if start else None
    if value is None:
        start = None
    search(subproblem(run, simpler, plans=with_a_bcch_first, bounds=Bounds.STAY, start=start, start_value=value))

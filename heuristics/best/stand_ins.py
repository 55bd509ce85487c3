"""Searching a problem that stands in for the run's own, where the traffic searches know no roles."""

from collections.abc import Callable
from dataclasses import replace

from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.derived.live.restatements import with_hard_rules_alone
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run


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
    problem, net = run.problem, network(run.problem)
    own = Findings(stand_in(problem))

    def pass_on(_: Findings) -> None:
        plan = own.plan or {}
        if problem.objective != "changes":
            plan = {name: net.best_first(cell, plan[name]) for cell, name in enumerate(net.ids)}
        if (verdict := check_briefly(problem, plan)).valid:  # a cell with fixed TCHs may have been left no BCCH
            run.findings.offer(plan, verdict)

    if plan := initial_plan(problem):
        run.findings.offer(plan)
    if (plan := run.findings.plan) and (verdict := check_briefly(own.problem, plan)).valid:
        own.offer(plan, verdict)
    own.on_change = pass_on
    search(run.part(findings=own))

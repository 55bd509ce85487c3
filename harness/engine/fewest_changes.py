"""The second goal under the parameter `fewest_changes`: of the plans with the best value, one with the fewest changes.

A method first seeks the best value. The time that it leaves goes to the changes, and to a bound on them that holds for
every plan with that value or a lower one.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from freqbench.instances.checking.certificates.residues import problem_of_residues
from freqbench.instances.derived.live.budgets import keepable, unavoidable
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import MAX_AMOUNT
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.residues import bounding_modulus, residues_of
from freqbench.instances.runtime.subproblems import Bounds, Plans, after_the_proof, on_its_own, subproblem
from freqbench.models import memory
from freqbench.models.brute import has_few_plans, offer_every_plan
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.size import assignment_obstacle, cpsat_model_obstacle

from .scheduling import suitability as suits
from .scheduling.components import LEADING, STRONG, USUAL, searches
from .scheduling.scheduler import schedule
from .scheduling.tasks import Component, Gives, Task

VALUE_SHARE = 0.9  # of the time, the most that goes to the value
UNAVOIDABLE = "unavoidable changes"

ProveChanges = Callable[[int, str], None]  # it takes a bound on the changes, and the name of its proof


def is_sought_by(method: Method) -> bool:
    return method.name in (*_STEPS, "best")


def run_for_the_value(run: Run, method: Method) -> Run:
    """The part of the run in which the method seeks the best value."""
    run.findings.prove_changes(unavoidable(run.problem).changes, UNAVOIDABLE)
    return run.part(seconds=VALUE_SHARE * run.seconds_left()) if method.exact else run


def lower_the_changes(run: Run, method: Method, options: Any) -> None:
    """Use the time that is left to lower the changes of the run's plan, and to bound them."""
    from freqbench.models.presolve.needless_changes import without_idle_changes  # NumPy loads on use

    findings = run.findings
    best = findings.confirm()
    if best.plan is None or best.has_fewest_changes or run.stop.is_set():
        return
    has_large_sites = bool(network(run.problem).pair_rules.sites)  # then the undoing would list too many pairs
    if not has_identities(run.problem) and not has_large_sites:
        findings.offer(without_idle_changes(run.problem, best.plan))
    if not method.exact:  # the search for identities has lowered the changes as it went
        return
    # These pass their plans on to the run, and know no bound on the value, which would end the search.
    unbounded = subproblem(run, run.problem, plans=Plans.HOLD, bounds=Bounds.STAY, start=findings.plan).findings
    follow_up = after_the_proof(run, unbounded, turns=run.turns, began=run.began, iteration_limit=_iterations_left(run))
    part = follow_up.part(until=lambda: findings.has_fewest_changes)
    _STEPS[method.name](part, findings.prove_changes, options)


def _iterations_left(run: Run) -> int | None:
    return None if run.iteration_limit is None else max(0, run.iterations_left())


def _by_brute_force(run: Run, prove: ProveChanges, _: object = None) -> None:
    if offer_every_plan(run) and run.findings.changes is not None:
        prove(run.findings.changes, "brute")


def _by_cpsat(run: Run, prove: ProveChanges, _: object = None) -> None:
    if not run.interrupted() and not cpsat_model_obstacle(run.problem):
        bound = run_isolated(run, "freqbench.models.cpsat.live.budgets:fewest_at_the_best_value")
        prove(bound or 0, "cpsat")


def _by_highs(run: Run, prove: ProveChanges, options: Any) -> None:
    if not run.interrupted() and not assignment_obstacle(run.problem):
        bound = run_isolated(run, "freqbench.models.highs.entry_points:fewest_at_the_best_value", options)
        prove(bound or 0, options.solver)


def _residues_with_priced_changes(problem: Problem, modulus: int, weight: int) -> Problem | None:
    """The problem of the residues with its costs times the weight, and with a cost of 1 for each change."""
    residues = problem_of_residues(problem, modulus)
    costs = [(a, b, weight * cost, 0) for a, b, (cost,), _ in residues.interference]
    cells = []
    for cell, kept in zip(residues.cells, keepable(problem)):
        current = tuple({channel % modulus for channel in kept})
        cells.append(replace(cell, current=current, move_cost=weight * (cell.move_cost or 0) + 1))
    amounts = [row[2] for row in costs] + [cell.move_cost or 0 for cell in cells]
    return residues.replace(cells=cells, interference=costs) if max(amounts) <= MAX_AMOUNT else None


def _by_channelwise(run: Run, prove: ProveChanges, _: object = None) -> None:
    """Bound weight * value + changes on the residues, which bounds the changes of the plans with the best value."""
    problem = run.problem
    modulus = bounding_modulus(problem)
    best = run.findings.snapshot()
    if modulus is None or best.plan is None or problem.objective != "interference" or not has_identities(problem):
        return
    weight = len(problem.cells) + 1
    priced = _residues_with_priced_changes(problem, modulus, weight)
    if priced is None or CHANNELWISE.refusal(priced):
        return
    part = on_its_own(run, priced, start=residues_of(best.plan, modulus, priced), iteration_limit=None, counted=False)

    def pass_on(findings: Findings) -> None:
        if findings.bound is not None:
            changes = findings.bound * (1 - 1e-12) - weight * best.highest_equal_value()
            prove(max(0, math.ceil(changes)), CHANNELWISE.name)

    part.findings.on_change = pass_on
    search_channelwise(part)


def _by_all(run: Run, prove: ProveChanges, _: object) -> None:
    """Share the workers among the search and the exact methods, as far as each can take the problem."""
    problem = run.problem
    if has_few_plans(Findings(problem)):
        _by_brute_force(run, prove)
        return
    by_channelwise = Component(CHANNELWISE.name, Gives.BOUNDS, partial(_by_channelwise, prove=prove), lambda _: LEADING)
    by_cpsat = Component(
        "cpsat",
        Gives.BOTH,
        partial(_by_cpsat, prove=prove),
        weight=lambda _: USUAL if has_identities(problem) else STRONG,
        can_start=suits.affords_model,
        megabytes=lambda part: memory.of_cpsat(problem, part.workers),
    )
    components = [*(searches(run.workers) if has_identities(problem) else ()), by_channelwise, by_cpsat]
    schedule(run, [Task(component, run) for component in components])


_STEPS: dict[str, Callable[[Run, ProveChanges, Any], None]] = {
    "auto": _by_all,
    "brute": _by_brute_force,
    "channelwise": _by_channelwise,
    "cpsat": _by_cpsat,
    "highs": _by_highs,
}

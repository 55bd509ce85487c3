"""The scheduler's tasks for a curve: those of its budgets, and those of `solve` where no budget is left to keep."""

from dataclasses import replace
from functools import partial

from freqbench.harness.engine.scheduling.components import (
    LEADING,
    MINOR,
    STRONG,
    half_of_the_workers,
    searches,
)
from freqbench.harness.engine.scheduling.purposes import proving_tasks
from freqbench.harness.engine.scheduling.scheduler import schedule
from freqbench.harness.engine.scheduling.suitability import affordable_terms
from freqbench.harness.engine.scheduling.tasks import Component, Gives, Task
from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.live.budgets import narrowed, no_limit, unavoidable
from freqbench.instances.runtime.method import Run
from freqbench.models import memory
from freqbench.models.bounds.live import kept_channels

from .curve import CHECKS_FOR_A_STEP, Curve

CHECKS_FOR_A_PROOF = 40  # see CHECKS_FOR_A_STEP
# The factor on the weights of `solve`, where its tasks serve only one end of the curve.
ONE_END = 0.25


def close_curve(curve: Curve, run: Run) -> None:
    """Search and prove until all budgets are closed or the run is over."""
    run = run.part(until=curve.closed)
    curve.searches.make_first_round(run)
    curve.bound_by_kept_channels(run, quickly=True)
    if run.interrupted():
        return
    tasks = [Task(component, run) for component in _components_within_budgets(curve, run)]
    tasks += _tasks_with_no_limit(curve, run)
    tasks += _tasks_for_what_must_change(curve, run)
    schedule(run, tasks, watched=list(curve.findings.values()))


def _components_within_budgets(curve: Curve, run: Run) -> list[Component]:
    by_kept_channels = Component(
        kept_channels.PROOF, Gives.BOUNDS, curve.bound_by_kept_channels, weight=lambda run: LEADING
    )
    by_cpsat = Component(
        "cpsat within a budget",
        Gives.BOTH,
        curve.solve_in_turn,
        weight=lambda run: LEADING,
        can_start=lambda run: curve.has_time(run, CHECKS_FOR_A_STEP),
        threads=half_of_the_workers,
        megabytes=lambda run: memory.of_cpsat(run.problem, run.workers, affordable_terms(run)),
    )
    searches_within = [_search_within_budgets(curve, run, worker) for worker in range(run.workers)]
    if _allows_every_plan(curve):
        return searches_within
    return [*searches_within, by_cpsat, by_kept_channels]


def _allows_every_plan(curve: Curve) -> bool:
    return no_limit(curve.problem).within(min(curve.findings))


def _search_within_budgets(curve: Curve, run: Run, worker: int) -> Component:
    """One worker's search. Where there is no time for proofs, the workers share out the budgets."""
    lanes = 1
    if not curve.has_time(run, CHECKS_FOR_A_PROOF):
        lanes = max(1, min(run.workers, len(curve.aims())))
    weight = STRONG if worker < max(lanes, run.workers // 2) else MINOR

    def search(part: Run) -> None:
        curve.searches.search(part.part(seed=part.seed + worker), worker % lanes, lanes)

    megabytes = memory.of_search(curve.problem) if worker else 0
    name = f"search within budgets {worker + 1}"
    return Component(name, Gives.PLANS, search, weight=lambda _: weight, megabytes=lambda _: megabytes)


def _tasks_with_no_limit(curve: Curve, run: Run) -> list[Task]:
    """The tasks of `solve` on the whole network. Their bounds hold for every budget, and their plans for the last."""
    loosest = no_limit(curve.problem)
    is_whole_curve = _allows_every_plan(curve)
    part = curve.run_within(run, loosest, curve.problem)
    factor = 1 if is_whole_curve else ONE_END
    tasks = []
    if loosest.within(max(curve.findings)):
        checks = CHECKS_FOR_A_STEP if is_whole_curve else CHECKS_FOR_A_PROOF
        tasks += [Task(_needing_time(search, curve, checks), part, factor) for search in searches(run.workers)]
    if curve.has_time(run, CHECKS_FOR_A_PROOF):
        for task in proving_tasks(part, factor):
            task.component = _needing_time(task.component, curve, CHECKS_FOR_A_PROOF)
            tasks.append(task)
    return _timed(tasks, curve, loosest)


def _tasks_for_what_must_change(curve: Curve, run: Run) -> list[Task]:
    """The tasks of `solve` on the transceivers that have no channel to keep, with all others fixed."""
    budget = no_limit(curve.problem)._replace(changes=unavoidable(curve.problem).changes)
    if not budget.changes or _allows_every_plan(curve) or not curve.has_time(run, CHECKS_FOR_A_PROOF):
        return []
    part = curve.run_within(run, budget, narrowed(curve.problem, budget))
    if part.findings.plan is None:  # then more than these must change, as a rule
        return []
    tasks = [Task(search, part, ONE_END) for search in searches(1)]
    return _timed(tasks + proving_tasks(part, ONE_END), curve, budget)


def _needing_time(component: Component, curve: Curve, checks: int) -> Component:
    """The component, which starts only while the run has as long left as so many checks of a plan take."""
    return replace(component, can_start=lambda run: curve.has_time(run, checks) and component.can_start(run))


def _timed(tasks: list[Task], curve: Curve, budget: Tally) -> list[Task]:
    """The tasks. The time of those that seek plans is noted as a search for the budget."""
    for task in tasks:
        component = task.component
        if component.gives is not Gives.BOUNDS:
            task.component = replace(component, work=partial(_work_and_note_time, component, curve, budget))
    return tasks


def _work_and_note_time(component: Component, curve: Curve, budget: Tally, run: Run) -> None:
    began = run.pause.working_time()
    component.work(run)
    seconds = run.pause.working_time() - began
    for other in curve.findings:
        if other.within(budget) and other.changes >= budget.changes:
            curve.solver_seconds[other] += seconds

"""The tasks of each purpose. All draw on one list of components, and differ in their weights."""

import math
from dataclasses import replace
from functools import partial

from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.residues import ResidueFindings, has_only_modular_costs, on_residues
from freqbench.models.bounds.registry import (
    BOUNDS_BY_NAME,
    QUICK,
    SEARCHED,
    BoundMethod,
    BoundOutcome,
    prove_alone,
    prove_bounds,
)

from .components import EVERY_PLAN, FROM_TODAY, PROVERS, searches
from .suitability import is_far_from_closing
from .tasks import Component, Gives, Task

# Under `bound`, a plan serves only to end the work by meeting a bound. These are the factors on a search's weight.
SEARCH_UNDER_BOUND = 0.25
SEARCH_FAR_FROM_CLOSING = 0.005
# There the solvers' searches leave this share of the time to the bounds that have certificates.
SOLVERS_WAIT = 0.1
# Where the residues hold all costs, this is the factor on the weights of the exact methods on the network itself.
BESIDE_RESIDUES = 0.1
ON_RESIDUES = " on residues"  # the end of the name of a component that works on them
QUICK_SHARE = 0.1  # of the time, the most for the quick bounds on the residues


def tasks_for_solving(run: Run) -> list[Task]:
    """The tasks that seek the best plan and its proof."""
    tasks = [Task(component, run) for component in [*searches(run.workers), FROM_TODAY]]
    return [*tasks, *proving_tasks(run), Task(EVERY_PLAN, run, wait=math.inf)]


def proving_tasks(run: Run, factor: float = 1) -> list[Task]:
    """A task for each bound and exact method. With modular rules, each also has one on the problem of the residues."""
    residues = on_residues(run)
    if residues is None:
        return [Task(component, run, factor) for component in PROVERS]
    prove_bounds(residues.part(seconds=QUICK_SHARE * run.seconds_left()), QUICK)
    tasks = [Task(replace(component, name=component.name + ON_RESIDUES), residues, factor) for component in PROVERS]
    if not has_only_modular_costs(run.problem):
        return tasks + [Task(component, run, factor) for component in PROVERS]
    exact_methods = [component for component in PROVERS if component.gives is Gives.BOTH]
    return tasks + [Task(component, run, BESIDE_RESIDUES * factor) for component in exact_methods]


def tasks_for_bounding(run: Run, log: list[BoundOutcome]) -> list[Task]:
    """The tasks that seek the strongest bound. `log` gets what each reached alone."""
    tasks = [Task(_for_bounding(search), run) for search in searches(run.workers)]
    solvers_wait = SOLVERS_WAIT * run.seconds_left()
    for task in proving_tasks(run):
        component = task.component
        as_bound = BoundMethod(component.name, ANY_PROBLEM, component.work, 1, builds_on_others=True)
        bound = BOUNDS_BY_NAME.get(component.name.removesuffix(ON_RESIDUES), as_bound)
        rests_on_a_search = bound.builds_on_others or bound in SEARCHED
        wait = solvers_wait if rests_on_a_search else 0
        work = partial(_prove_and_log, bound._replace(name=component.name), log)
        tasks.append(Task(replace(component, work=work), task.run, task.factor, wait))
    return tasks


def _prove_and_log(bound: BoundMethod, log: list[BoundOutcome], run: Run) -> None:
    """Run a bound alone. What it reaches on the residues is noted as a bound of the network."""
    outcomes: list[BoundOutcome] = []
    try:
        prove_alone(run, bound, outcomes)
    finally:
        for outcome in outcomes:
            if isinstance(run.findings, ResidueFindings):
                outcome = outcome._replace(findings=run.findings.as_findings_of_whole(outcome.findings))
            log.append(outcome)


def _for_bounding(search: Component) -> Component:
    def weight(run: Run) -> float:
        factor = SEARCH_FAR_FROM_CLOSING if is_far_from_closing(run) else SEARCH_UNDER_BOUND
        return factor * search.weight(run)

    return replace(search, weight=weight)

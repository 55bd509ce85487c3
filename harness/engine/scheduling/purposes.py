"""The tasks of each purpose. All draw on one list of components, and differ in their weights."""

import math
from dataclasses import replace
from functools import partial

from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.registry import BOUNDS_BY_NAME, SEARCHED, BoundMethod, BoundOutcome, prove_alone

from .components import EVERY_PLAN, FROM_TODAY, PROVERS, searches
from .suitability import is_far_from_closing
from .tasks import Component, Task

# Under `bound`, a plan serves only to end the work by meeting a bound. These are the factors on a search's weight.
SEARCH_UNDER_BOUND = 0.25
SEARCH_FAR_FROM_CLOSING = 0.005
# There the solvers' searches leave this share of the time to the bounds that have certificates.
SOLVERS_WAIT = 0.1


def tasks_for_solving(run: Run) -> list[Task]:
    """The tasks that seek the best plan and its proof."""
    tasks = [Task(component, run) for component in [*searches(run.workers), FROM_TODAY, *PROVERS]]
    return [*tasks, Task(EVERY_PLAN, run, wait=math.inf)]


def tasks_for_bounding(run: Run, log: list[BoundOutcome]) -> list[Task]:
    """The tasks that seek the strongest bound. `log` gets what each reached alone."""
    tasks = [Task(_for_bounding(search), run) for search in searches(run.workers)]
    solvers_wait = SOLVERS_WAIT * run.seconds_left()
    for component in PROVERS:
        as_bound = BoundMethod(component.name, ANY_PROBLEM, component.work, 1, builds_on_others=True)
        bound = BOUNDS_BY_NAME.get(component.name, as_bound)
        rests_on_a_search = bound.builds_on_others or bound in SEARCHED
        wait = solvers_wait if rests_on_a_search else 0
        logged = replace(component, work=partial(prove_alone, bound=bound, log=log))
        tasks.append(Task(logged, run, wait=wait))
    return tasks


def _for_bounding(search: Component) -> Component:
    def weight(run: Run) -> float:
        factor = SEARCH_FAR_FROM_CLOSING if is_far_from_closing(run) else SEARCH_UNDER_BOUND
        return factor * search.weight(run)

    return replace(search, weight=weight)

"""The one list of components, with the weight of each on each kind of problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.runtime.method import Method, Run
from freqbench.models import memory
from freqbench.models.bounds.registry import BOUNDS_BY_NAME, MOVED_COSTS
from freqbench.models.bounds.semidefinite.sizes import LARGEST_PART
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.sat.method import SAT
from freqbench.models.toulbar2.method import TOULBAR2

from . import suitability as suits
from .tasks import Component, Gives

# The weights.
LEADING = 8.0  # the likeliest to close the gap, or to give the strongest bound
STRONG = 4.0
USUAL = 2.0
MINOR = 0.5  # it is seldom the best
NO_USE = 0.0
NEARLY_CLOSED = 0.85  # the share of the best value that a bound must reach before a search through its gap starts

Weight = Callable[[Run], float]


def half_of_the_workers(run: Run) -> int:
    return max(1, run.workers // 2)


def _search(worker: int, workers: int, run: Run) -> None:
    from freqbench.heuristics.best.choice import BEST, search_as_worker  # Numba loads only if there is work for it

    if BEST.refusal(run.problem) is None:
        search_as_worker(run, worker, workers)


def searches(workers: int) -> list[Component]:
    """`best`, as one component for each worker. Half of them take little but the time that nothing else wants."""
    components = []
    for worker in range(workers):
        is_in_first_half = worker < max(1, workers // 2)
        component = Component(
            name=f"best {worker + 1}",
            gives=Gives.PLANS,
            work=partial(_search, worker, workers),
            weight=_search_weight if is_in_first_half else partial(_fixed_weight, MINOR),
            megabytes=_megabytes_of_search if worker else _nothing,  # the first one always runs
        )
        components.append(component)
    return components


def _search_weight(run: Run) -> float:
    """The weight of a search that should keep a worker. On a large network under costs, two bounds vie with it."""
    return 2 * LEADING if suits.is_out_of_reach(run) else STRONG


def _megabytes_of_search(run: Run) -> float:
    return memory.of_search(run.problem)


def _nothing(run: Run) -> float:
    return 0


def _fixed_weight(weight: float, run: Run) -> float:
    return weight


def _search_from_today(run: Run) -> None:
    from .budget_searches import improve_todays_plan  # NumPy loads on use

    improve_todays_plan(run)


def _bound(name: str, weight: float | Weight, **settings: Any) -> Component:
    """The component of a bound from `models/bounds/registry.py`."""
    bound = BOUNDS_BY_NAME[name]
    weight_of = weight if callable(weight) else partial(_fixed_weight, weight)
    return Component(
        name,
        Gives.BOUNDS,
        bound.prove,
        weight=lambda run: weight_of(run) if suits.takes(bound, run.problem) else NO_USE,
        megabytes=lambda run: bound.megabytes(run.problem),
        **settings,
    )


def _solver(
    method: Method,
    weight: Weight,
    is_affordable: Callable[[Run], bool],
    megabytes: Callable[[Run], float],
    threads: Callable[[Run], int] = lambda run: 1,
) -> Component:
    """The component of a back end."""
    return Component(
        method.name,
        Gives.BOTH,
        lambda run: method.run(run, method.options()),
        weight=weight,
        can_start=lambda run: is_affordable(run) and suits.is_taken_by(method, run.problem),
        threads=threads,
        megabytes=megabytes,
    )


def _channelwise(run: Run) -> None:
    search_channelwise(run.part(iteration_limit=None, counted=False))  # the run's iterations are those of `best`


def _sat_weight(run: Run) -> float:
    if suits.suits_sat(run):
        return STRONG if suits.has_unequal_channels(run) else LEADING
    if run.findings.plan is None:  # under any objective, it can find one or refute
        return USUAL
    return MINOR if run.problem.objective in ("span", "order") else NO_USE


def _cpsat_weight(run: Run) -> float:
    if suits.is_out_of_reach(run):
        return NO_USE
    if suits.has_traffic_model(run) or suits.suits_toulbar2(run):
        return MINOR
    if suits.suits_sat(run) and suits.affords_sat(run):
        return STRONG if suits.has_unequal_channels(run) else MINOR
    return USUAL if suits.suits_channelwise(run) else LEADING


def _highs_weight(run: Run) -> float:
    if has_identities(run.problem):  # its model has a variable for each value
        return NO_USE
    if suits.has_traffic_model(run):
        return LEADING
    return MINOR if run.problem.objective in ("blocking", "changes") else NO_USE


def _toulbar2_weight(run: Run) -> float:
    if suits.suits_toulbar2(run):
        return LEADING
    return NO_USE if suits.is_out_of_reach(run) or has_identities(run.problem) else MINOR


def _sparse_semidefinite_weight(run: Run) -> float:
    return USUAL if suits.suits_dense_form(run.problem) else LEADING


def _dense_semidefinite_weight(run: Run) -> float:
    """The weight of the form that is stronger in the end. In a narrow band, it leaves the first bound to the other."""
    has_a_bound_to_beat = bool(run.findings.bound) and len(run.problem.cells) <= LARGEST_PART
    return LEADING if has_a_bound_to_beat or suits.suits_dense_form(run.problem) else USUAL


def _is_nearly_closed(run: Run) -> bool:
    known = run.findings
    return bool(known.value) and (known.bound or 0) >= NEARLY_CLOSED * (known.value or 0)


def _sum_of_parts_weight(run: Run) -> float:
    if run.findings.plan is None:  # the parts grow around what a plan pays
        return NO_USE
    has_no_better_bound = suits.has_wide_costs(run) and not suits.takes(MOVED_COSTS, run.problem)
    return STRONG if has_no_better_bound else MINOR


def _moved_costs_weight(run: Run) -> float:
    if run.findings.plan is None:  # its value is the scale of the costs that matter
        return NO_USE
    return LEADING if suits.has_wide_costs(run) else MINOR


FROM_TODAY = Component(
    "search from today's plan",
    Gives.PLANS,
    _search_from_today,
    weight=lambda run: _search_weight(run) if suits.is_live_network(run.problem) else NO_USE,
    can_start=lambda run: run.iteration_limit is None,  # it goes by the clock, so a seed would not fix its plan
    megabytes=_megabytes_of_search,
)
# For a gap that a solver's tolerance has left. It waits until nothing else proves.
EVERY_PLAN = Component(
    BRUTE.name,
    Gives.BOTH,
    lambda run: BRUTE.run(run, BRUTE.options()),
    weight=lambda run: LEADING,
    can_start=lambda run: has_few_plans(run.findings),
)
# Of two with the same weight, the earlier starts first.
PROVERS = [
    _bound("clique search", LEADING, fades=True),
    _bound("Mycielski bound", LEADING, fades=True),
    _bound("kept channels", LEADING),
    Component(
        CHANNELWISE.name,
        Gives.BOTH,
        _channelwise,
        weight=lambda run: 2 * LEADING if suits.suits_channelwise(run) else NO_USE,
        threads=lambda run: run.workers,
        megabytes=lambda run: memory.of_channelwise(run.problem),
    ),
    _bound("sparse semidefinite bound", _sparse_semidefinite_weight, fades=True),
    _bound("semidefinite bound", _dense_semidefinite_weight, threads=lambda run: run.workers, is_elastic=True),
    _bound("semidefinite search", 4 * LEADING, can_start=_is_nearly_closed),
    _bound("moved costs", _moved_costs_weight),
    _solver(SAT, _sat_weight, suits.affords_sat, lambda run: memory.of_sat(run.problem, run.findings.value)),
    _solver(TOULBAR2, _toulbar2_weight, lambda run: True, lambda run: memory.of_toulbar2(run.problem)),
    _solver(HIGHS, _highs_weight, suits.affords_model, lambda run: memory.of_highs(run.problem)),
    _solver(
        CPSAT,
        _cpsat_weight,
        suits.affords_model,
        lambda run: memory.of_cpsat(run.problem, run.workers),
        half_of_the_workers,
    ),
    _bound("path bound", LEADING, fades=True),
    _bound("channel-pattern bound", LEADING, fades=True),
    _bound("set covering", LEADING, fades=True),
    _bound("fractional colouring", LEADING, fades=True),
    _bound("hard core", MINOR),
    _bound("sum of parts", _sum_of_parts_weight),
    _bound("clique LP", MINOR),
    _bound("pattern bound", MINOR),
    _bound("sharing bound", MINOR),
]

"""Our search under costs of channel distances: anneals of growing length, so that a good plan comes early.

Each spends its time where the network freezes, which a quick probe finds. The last takes all the time that is left,
unless the network is too small to gain from that. Then a population of plans takes over.
"""

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.profiles import stated_steps
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.support import COSTS, Feature, unsupported
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds

from .annealer import BASE, InterferenceAnnealer
from .state import new_annealing_state, places_of

_BY_ROLE = Feature.ROLE_SEPARATIONS | Feature.ROLE_POOLS | Feature.BCCH_CHOICE
FEATURES = _BY_ROLE | Feature.FIXED_CHANNELS | Feature.FORBIDDEN_DISTANCES | COSTS
MAX_ENTRIES = 60_000_000
ENTRIES_PER_SLOT = 6
# An anneal spends nearly all its time between the freezing point and so many times colder.
WIDEST_RANGE = 8.0
NARROWEST_RANGE = 2.5
FIRST_LENGTH = 100  # sweeps
GROWTH = 3
LAST_IF_WITHIN = 8  # an anneal takes all that is left, if that is no more than so many times its length
LONGEST = 2  # sweeps, times the square of the number of transceivers
BRIEF_ROUNDS = 2  # before the probe
SMALL = 20  # transceivers
FEW_SWEEPS = 10_000  # with fewer, there are none to spare for the probe


def obstacle(problem: Problem) -> str | None:
    """Why the annealer cannot take a problem under costs; None if it can."""
    reason = unsupported(problem, FEATURES)
    if reason:
        return reason
    entries = _table_entries(problem)
    if entries > MAX_ENTRIES:
        return f"its tables would hold {entries:,} entries; the limit is {MAX_ENTRIES:,}"
    return None


def _table_entries(problem: Problem) -> int:
    """About how many numbers the rows or the links would take, whichever is more."""
    net = network(problem)
    reach = longest_reach(problem)
    groups_in = net.demand if problem.objective == "violations" else [1] * len(net)
    channels = np.array(usable_channels(problem))
    row_length = int(places_of(channels, reach)[-1])
    slots = _slots_of_stated_steps(problem, reach)
    for a, b, distance in net.pairs():
        slots += groups_in[a] * groups_in[b] * min(distance, reach)
    return max(sum(groups_in) * row_length, ENTRIES_PER_SLOT * slots)


def _slots_of_stated_steps(problem: Problem, reach: int) -> int:
    slots_by_pair: dict[tuple[int, int], int] = {}
    for a, b, _, high, _ in stated_steps(problem):
        slots_so_far = slots_by_pair.get((a, b), 0)
        slots_by_pair[a, b] = max(slots_so_far, min(high, reach))
    return sum(slots_by_pair.values())


def search(run: Run) -> None:
    rng = np.random.default_rng(run.seed)
    distances = DistanceTable(run.problem, singly=True)
    state = new_annealing_state(distances, rng)
    if state is None:
        return
    annealer = InterferenceAnnealer(run, distances, state)
    transceivers = len(state.best)
    plan = first_fit(run.problem)
    if plan:
        annealer.offer(state.table.place[distances.indices(plan)])
    for number, length in enumerate(growing_rounds(run, FIRST_LENGTH)):
        if run.open_ended or number < BRIEF_ROUNDS or transceivers < SMALL or run.iterations_left() < FEW_SWEEPS:
            _anneal_briefly(annealer, length, rng)
            continue
        with CLOCK.paused():
            from .population import PlanPopulation  # it needs SciPy, which a small network does without
        hot = annealer.freezing_point()
        _anneal_longer_and_longer(annealer, hot, LONGEST * transceivers**2)
        PlanPopulation(annealer, hot, _coldest(annealer, hot), rng).evolve()


def _anneal_briefly(annealer: InterferenceAnnealer, sweeps: int, rng: np.random.Generator) -> None:
    """Anneal with no probe. The temperatures vary, since the scale says little about a small network."""
    table = annealer.table
    transceivers = len(table.held)
    scale = annealer.scale()
    smallness = 1 + 30 / max(1, transceivers)
    hot = scale * rng.uniform(1, 5) * smallness
    if transceivers < SMALL and rng.random() < 0.3:  # to climb over a cost far above the best plan's
        finite_costs = table.cost[table.cost < np.inf]
        hot = max(hot, float(finite_costs.max(initial=0)))
    base = BASE / smallness ** rng.uniform(0, 3)
    annealer.anneal(hot, scale / 5, sweeps, base=base)


def _coldest(annealer: InterferenceAnnealer, hot: float) -> float:
    """The temperature at which an anneal from `hot` ends. Far below the smallest cost, nothing happens."""
    costs = annealer.table.cost
    smallest_cost = costs[costs > 0].min(initial=np.inf)
    return float(np.clip(smallest_cost / 8, hot / WIDEST_RANGE, hot / NARROWEST_RANGE))


def _anneal_longer_and_longer(annealer: InterferenceAnnealer, hot: float, longest: int) -> None:
    run = annealer.run
    last_sweeps = 10 * FIRST_LENGTH
    last_seconds = 0.0
    while last_sweeps < longest and not run.over():
        began = CLOCK.now()
        sweeps = min(GROWTH * last_sweeps, longest)
        horizon = min(LAST_IF_WITHIN * sweeps, longest)
        horizon_seconds = last_seconds * horizon / last_sweeps
        if run.iterations_left() <= horizon or run.seconds_left() <= horizon_seconds:
            nearly_all = int(0.9 * run.iterations_left()) + 1
            sweeps = min(nearly_all, 2 * longest)
        annealer.anneal(hot, _coldest(annealer, hot), sweeps, run.seconds_left())
        last_sweeps = sweeps
        last_seconds = CLOCK.now() - began

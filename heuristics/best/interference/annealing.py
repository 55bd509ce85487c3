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

from .annealer import BASE, Annealer
from .state import new_annealing_state, places

FEATURES = Feature.ROLE_SEPARATIONS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE | Feature.FORBIDDEN_DISTANCES | COSTS
# An anneal spends nearly all its time between the freezing point and so many times colder.
WIDEST_RANGE, NARROWEST_RANGE = 8.0, 2.5
FIRST_LENGTH, GROWTH = 100, 3  # in sweeps
LAST_IF_WITHIN = 8  # an anneal takes all that is left, if that is no more than so many times its length
LONGEST = 2  # sweeps, times the square of the number of transceivers
SMALL = 20  # transceivers
MAX_ENTRIES, ENTRIES_PER_SLOT = 60_000_000, 6
FEW_SWEEPS = 10_000  # with fewer, there are none to spare for the probe


def obstacle(problem: Problem) -> str | None:
    """Why the annealer cannot take a problem under costs; None if it can."""
    if reason := unsupported(problem, FEATURES):
        return reason
    net, reach = network(problem), longest_reach(problem)
    groups = net.demand if problem.objective == "violations" else [1] * len(net)
    rows = sum(groups) * int(places(np.array(usable_channels(problem)), reach)[-1])
    slots = sum(groups[a] * groups[b] * min(distance, reach) for a, b, distance in net.pairs())
    slots += sum(_slots_by_pair(problem, reach).values())
    entries = max(rows, ENTRIES_PER_SLOT * slots)
    return f"its tables would hold {entries:,} entries; the limit is {MAX_ENTRIES:,}" if entries > MAX_ENTRIES else None


def _slots_by_pair(problem: Problem, reach: int) -> dict[tuple[int, int], int]:
    """The slots that the stated steps need, for each pair of cells."""
    slots: dict[tuple[int, int], int] = {}
    for a, b, _, high, _ in stated_steps(problem):
        slots[a, b] = max(slots.get((a, b), 0), min(high, reach))
    return slots


def _anneal_briefly(annealer: Annealer, sweeps: int, rng: np.random.Generator) -> None:
    """The temperatures vary, since the scale says little about a small network."""
    t, scale = annealer.table, annealer.scale()
    small = 30 / max(1, len(t.held))
    hot = scale * rng.uniform(1, 5) * (1 + small)
    if len(t.held) < SMALL and rng.random() < 0.3:  # over a cost far above the best plan's
        hot = max(hot, float(t.cost[t.cost < np.inf].max(initial=0)))
    annealer.anneal(hot, scale / 5, sweeps, base=BASE / (1 + small) ** rng.uniform(0, 3))


def _coldest(annealer: Annealer, hot: float) -> float:
    """Far below the smallest cost, nothing happens."""
    costs = annealer.table.cost
    return float(np.clip(costs[costs > 0].min(initial=np.inf) / 8, hot / WIDEST_RANGE, hot / NARROWEST_RANGE))


def _anneal_longer_and_longer(annealer: Annealer, hot: float, longest: int) -> None:
    run, length, seconds = annealer.run, 10 * FIRST_LENGTH, 0.0
    while length < longest and not run.over():
        began, sweeps = CLOCK.now(), min(GROWTH * length, longest)
        within = min(LAST_IF_WITHIN * sweeps, longest)
        if run.iterations_left() <= within or run.seconds_left() <= seconds * within / length:
            sweeps = min(int(0.9 * run.iterations_left()) + 1, 2 * longest)
        annealer.anneal(hot, _coldest(annealer, hot), sweeps, run.seconds_left())
        length, seconds = sweeps, CLOCK.now() - began


def search(run: Run) -> None:
    rng, view = np.random.default_rng(run.seed), DistanceTable(run.problem, singly=True)
    if (state := new_annealing_state(view, rng)) is None:
        return
    annealer, size = Annealer(run, view, state), len(state.best)
    if plan := first_fit(run.problem):
        annealer.offer(state.table.place[view.indices(plan)])
    for number, length in enumerate(growing_rounds(run, FIRST_LENGTH)):
        if run.open_ended or number < 2 or size < SMALL or run.iterations_left() < FEW_SWEEPS:
            _anneal_briefly(annealer, length, rng)
        else:
            with CLOCK.paused():
                from .population import Population  # it needs SciPy, which a small network does without
            hot = annealer.freezing_point()
            _anneal_longer_and_longer(annealer, hot, LONGEST * size**2)
            Population(annealer, hot, _coldest(annealer, hot), rng).evolve()

"""Our search for `blocking` and `changes`: annealing runs that grow longer, each from the best plan so far.

Under `changes` a cell may hold more than its demand, and sheds the surplus when the plan is read. It may
also hold less, at a penalty that rises for the cells that end a run short.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.moves import holdings, plan_flags
from freqbench.heuristics.papers.tzifa.trfa import match_frequencies
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import cycling_after, growing_rounds, in_slices

from . import kernel

obstacle = plan_flags.size_obstacle

FIRST_LENGTH = 10  # iterations, per channel
# The penalty for each channel that a cell lacks under `changes`, and the factors by which it changes after a run.
FIRST_PENALTY = 3
HIGHEST_PENALTY = 1e3
PENALTY_RISE = 1.25
PENALTY_DECAY = 0.99


def new_traffic_costs(problem: Problem, rng: np.random.Generator) -> kernel.TrafficCosts:
    """The kernel's costs, with no channel held."""
    net = network(problem)
    current = plan_flags.current(problem)
    counts = np.arange(current.shape[1] + 1)
    demand = np.array(net.demand)
    by_count, by_kept = np.zeros((2, len(net), len(counts)))
    if problem.objective == "blocking":
        by_count[:] = blocking_costs(problem)
        current[:] = False
    else:
        held_today = np.array([len(cell.current or ()) for cell in problem.cells])
        lacking = np.maximum(demand[:, None] - counts, 0)
        by_count[:] = FIRST_PENALTY * lacking
        most_changes = demand + held_today
        kept = np.minimum(counts, demand[:, None])
        by_kept[:] = most_changes[:, None] - 2 * kept
    return kernel.TrafficCosts(
        by_count=by_count,
        by_kept=by_kept,
        demand=demand,
        current=current.ravel(),
        size=np.zeros(len(net), np.int64),
        kept=np.zeros(len(net), np.int64),
        independent=net.co_channel_only(),
        best=np.zeros(current.size, bool),
        rng=new_rng_state(rng),
        now=record(cost=0.0, lacking=0, best=np.inf, temperature=1.0, cooling=1.0, in_turn=1),
    )


class TrafficAnnealer:
    """The kernel's state, and the anneals on it. Plans are flags by [cell, channel index], which is their `shape`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.rng = np.random.default_rng(run.seed)
        self.holdings = holdings.new_holdings(run.problem)
        self.costs = new_traffic_costs(run.problem, self.rng)
        self.shape = (len(self.costs.size), self.holdings.width)
        self.current = self.costs.current.reshape(self.shape)
        self.retuning = run.problem.objective == "changes"

    def anneal(self, length: int) -> None:
        """Anneal for so many iterations, from the best plan or else from where the last anneal ended."""
        plan = self.run.findings.plan
        if plan is None:
            self._load(self.holdings.held.reshape(self.shape))
        else:
            self._load(plan_flags.held_in(self.run.problem, plan))
        hot, cold = self._temperatures()
        self.costs.now.temperature = hot
        self.costs.now.cooling = (cold / hot) ** (1 / length)
        advance = partial(kernel.advance, self.holdings, self.costs)
        in_slices(self.run, advance, self._offer_best, length)
        if self.retuning:
            self._adjust_penalties()

    def _load(self, held: np.ndarray) -> None:
        costs = self.costs
        now = costs.now
        if self.retuning and costs.independent:
            allowed = self.holdings.allowed.reshape(self.shape)
            held = match_frequencies(held, self.current, allowed)
        holdings.load(self.holdings, held.ravel())
        costs.size[:] = held.sum(axis=1)
        costs.kept[:] = (held & self.current).sum(axis=1)
        now.lacking = np.maximum(costs.demand - costs.size, 0).sum()
        cells = np.arange(len(held))
        count_costs = costs.by_count[cells, costs.size]
        kept_costs = costs.by_kept[cells, costs.kept]
        now.cost = (count_costs + kept_costs).sum()
        if not now.lacking and now.cost < now.best:
            now.best = now.cost
            costs.best[:] = held.ravel()

    def _offer_best(self) -> None:
        findings = self.run.findings
        value = float(self.costs.now.best)
        if value == np.inf:
            return
        if findings.value is not None and findings.value <= value:
            return
        held = self.costs.best.reshape(self.shape)
        if self.retuning:
            held = self._without_surplus(held)
            value = round(value)
        findings.offer(plan_flags.plan_of(self.run.problem, held), value)

    def _without_surplus(self, held: np.ndarray) -> np.ndarray:
        """The plan in which each cell keeps just as many channels as it needs, those of today first."""
        preference = held.astype(int) + (held & self.current)
        preferred_first = np.argsort(-preference, axis=1, kind="stable")
        rank = np.argsort(preferred_first, axis=1)
        return rank < self.costs.demand[:, None]

    def _temperatures(self) -> tuple[float, float]:
        """The first and the last temperature of an anneal.

        Under `blocking` they go from about what a cell loses with a carrier to well under what it gains from one.
        """
        if self.retuning:
            return self.rng.uniform(0.35, 0.9), 0.15
        present_costs = self._cell_costs(0)
        loss = float(np.mean(self._cell_costs(-1) - present_costs))
        gain = float(np.mean(present_costs - self._cell_costs(1)))
        hot = max(loss, gain, 1e-300) * self.rng.uniform(0.1, 0.6)
        cold = max(gain / 50, hot * 1e-6)
        return hot, min(cold, hot / 4)

    def _cell_costs(self, more_channels: int) -> np.ndarray:
        """What each cell would pay with so many more channels."""
        cells, width = self.shape
        counts = np.clip(self.costs.size + more_channels, 0, width)
        return self.costs.by_count[np.arange(cells), counts]

    def _adjust_penalties(self) -> None:
        """Raise the penalties of the cells that are short of their demand, and lower the others."""
        costs = self.costs
        penalty = costs.by_count[:, 0] - costs.by_count[:, 1]
        rise = np.where(penalty < HIGHEST_PENALTY, PENALTY_RISE, 1)
        decay = np.where(penalty > FIRST_PENALTY, PENALTY_DECAY, 1)
        factor = np.where(costs.size < costs.demand, rise, decay)
        costs.by_count[:] *= factor[:, None]


def search(run: Run) -> None:
    plan = initial_plan(run.problem)
    if plan:
        run.findings.offer(plan)
    if run.findings.plan is None and network(run.problem).fixed:  # the fixed channels clash with each other
        return
    annealer = TrafficAnnealer(run)
    stalled_iterations = 0
    for length in growing_rounds(run, FIRST_LENGTH * annealer.holdings.width):
        # Cells that move in turn can undo each other's moves for ever.
        annealer.costs.now.in_turn = stalled_iterations <= cycling_after(*annealer.shape)
        value_before = run.findings.value
        annealer.anneal(length)
        if run.findings.value == value_before:
            stalled_iterations += length
        else:
            stalled_iterations = 0

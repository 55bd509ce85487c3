"""Our search for `blocking` and `changes`: annealing runs that grow longer, each from the best plan so far.

Under `changes` a cell may hold more than its demand, and sheds the surplus when the plan is read. It may
also hold less, at a penalty that rises for the cells that end a run short.
"""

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


def new_costs(problem: Problem, rng: np.random.Generator) -> kernel.Costs:
    net, current = network(problem), plan_flags.current(problem)
    counted, demand = np.arange(current.shape[1] + 1), np.array(net.demand)
    by_count, by_kept = np.zeros((2, len(net), len(counted)))
    if problem.objective == "blocking":
        by_count[:], current[:] = blocking_costs(problem), False
    else:
        today = np.array([len(cell.current or ()) for cell in problem.cells])
        by_count[:] = 3 * np.maximum(demand[:, None] - counted, 0)
        by_kept[:] = (demand + today)[:, None] - 2 * np.minimum(counted, demand[:, None])
    now = record(cost=0.0, lacking=0, best=np.inf, temperature=1.0, cooling=1.0, in_turn=1)
    count, kept = np.zeros((2, len(net)), np.int64)
    best = np.zeros(current.size, bool)
    return kernel.Costs(
        by_count, by_kept, demand, current.ravel(), count, kept, net.co_channel_only(), best, new_rng_state(rng), now
    )


class TrafficAnnealer:
    def __init__(self, run: Run) -> None:
        self.run, self.rng = run, np.random.default_rng(run.seed)
        self.holdings, self.costs = holdings.new_holdings(run.problem), new_costs(run.problem, self.rng)
        self.shape = len(self.costs.size), self.holdings.width
        self.current = self.costs.current.reshape(self.shape)
        self.retuning = run.problem.objective == "changes"

    def load(self, held: np.ndarray) -> None:
        c = self.costs
        if self.retuning and c.independent:
            held = match_frequencies(held, self.current, self.holdings.allowed.reshape(self.shape))
        holdings.load(self.holdings, held.ravel())
        c.size[:], c.kept[:] = held.sum(axis=1), (held & self.current).sum(axis=1)
        cells = np.arange(len(held))
        c.now.lacking = np.maximum(c.demand - c.size, 0).sum()
        c.now.cost = (c.by_count[cells, c.size] + c.by_kept[cells, c.kept]).sum()
        if not c.now.lacking and c.now.cost < c.now.best:
            c.now.best, c.best[:] = c.now.cost, held.ravel()

    def offer_best(self) -> None:
        c, findings = self.costs, self.run.findings
        if c.now.best == np.inf or (findings.value is not None and findings.value <= c.now.best):
            return
        held, value = c.best.reshape(self.shape), float(c.now.best)
        if self.retuning:
            kept_first = np.argsort(-1 * held - (held & self.current), axis=1, kind="stable")
            held, value = np.argsort(kept_first, axis=1) < c.demand[:, None], round(value)
        findings.offer(plan_flags.plan_of(self.run.problem, held), value)

    def _temperatures(self) -> tuple[float, float]:
        """Under `blocking`: from about what a cell loses with a carrier to well under what it gains from one."""
        if self.retuning:
            return self.rng.uniform(0.35, 0.9), 0.15
        c, cells = self.costs, np.arange(self.shape[0])
        less, same, more = (c.by_count[cells, np.clip(c.size + step, 0, self.shape[1])] for step in (-1, 0, 1))
        loss, gain = float(np.mean(less - same)), float(np.mean(same - more))
        hot = max(loss, gain, 1e-300) * self.rng.uniform(0.1, 0.6)
        return hot, min(max(gain / 50, hot * 1e-6), hot / 4)

    def anneal(self, length: int) -> None:
        c, plan = self.costs, self.run.findings.plan
        self.load(
            self.holdings.held.reshape(self.shape) if plan is None else plan_flags.held_in(self.run.problem, plan)
        )
        hot, cold = self._temperatures()
        c.now.temperature, c.now.cooling = hot, (cold / hot) ** (1 / length)
        in_slices(self.run, lambda steps: kernel.advance(self.holdings, c, steps), self.offer_best, length)
        if self.retuning:
            penalty = c.by_count[:, 0] - c.by_count[:, 1]
            c.by_count[:] *= np.where(
                c.size < c.demand, np.where(penalty < 1e3, 1.25, 1), np.where(penalty > 3, 0.99, 1)
            )[:, None]


def search(run: Run) -> None:
    if plan := initial_plan(run.problem):
        run.findings.offer(plan)
    if run.findings.plan is None and network(run.problem).fixed:  # they clash with each other
        return
    annealer, wasted = TrafficAnnealer(run), 0
    for length in growing_rounds(run, 10 * annealer.holdings.width):
        # Cells that move in turn can undo each other's moves for ever.
        annealer.costs.now.in_turn, before = wasted <= cycling_after(*annealer.shape), run.findings.value
        annealer.anneal(length)
        wasted = wasted + length if run.findings.value == before else 0

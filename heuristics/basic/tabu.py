"""`tabu`, our tuned search. It removes clashes on a fixed set of channels, and shrinks that set.

From a DSATUR start, `span` closes the highest channel in use and `order` a little-used one. Each success
closes the next. All threads of a run follow the best plan that any of them has found. Plain colouring
has a kernel of its own, which starts from first fit.
"""

import numpy as np

from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import tabu_kernel
from .dsatur import construct
from .tabucol import TabuCol, suits


@options
class Options:
    base: int = option(10, "the tenure's random part is 1 to this", ge=1, le=4000)
    slope: float = option(0.6, "tenure added for each transceiver in conflict", ge=0, le=100)
    patience: int | None = option(
        None,
        "stop after this many iterations without a better plan; 5,000 per transceiver if no limit is set",
        ge=1,
        le=1 << 60,
    )


def _patience(run: Run, given: Options) -> int:
    return given.patience or (5000 * sum(network(run.problem).demand) if run.open_ended else 1 << 60)


class TableSearch:
    def __init__(self, run: Run, given: Options) -> None:
        self.run = run
        self.configuration = Configuration(run)
        self.table = self.configuration.table
        self.memory = tabu_kernel.new_memory(self.table, given.base, given.slope)
        self.patience = _patience(run, given)

    def attempt(self, limit: int) -> int:
        """Search until no clash is left, or until another thread moves the goal."""
        findings = self.run.findings
        goal, shrinking = findings.value, self.run.problem.objective != "violations"

        def advance(iterations: int) -> int:
            if shrinking and findings.value != goal:
                return 0
            return tabu_kernel.advance(self.table, self.memory, iterations)

        return in_slices(self.run, advance, self.configuration.offer_best, limit)

    def remove_clashes(self) -> None:
        now = self.table.now
        while now.cost and (left := now.improved_at + self.patience - now.iteration) > 0:
            if not self.attempt(int(left)):
                return

    def shrink_span(self) -> None:
        findings, configuration = self.run.findings, self.configuration
        while findings.value and not self.run.over():
            value, plan = findings.value, findings.plan
            if not configuration.restrict_channels(configuration.channels < value):
                return
            configuration.load(configuration.indices(plan))
            self.attempt(self.patience)
            if findings.value == value:
                return

    def shrink_order(self) -> None:
        """Which channels stay open matters here, so attempts are short at first and try other sets."""
        findings, configuration = self.run.findings, self.configuration
        wasted = 0
        while findings.value and findings.value > configuration.demand.max() and wasted < self.patience:
            if self.run.over():
                return
            value, indices = findings.value, configuration.indices(findings.plan)
            length = min(50 * len(indices) + wasted // 10, self.patience - wasted)
            if configuration.restrict_channels(self._one_channel_fewer(indices, exchange=wasted > 0)):
                configuration.load(indices)
                self.attempt(length)
            else:
                self.run.count(1)
            wasted = wasted + length if findings.value == value else 0

    def _one_channel_fewer(self, indices: np.ndarray, exchange: bool) -> np.ndarray:
        rng = self.configuration.rng
        uses = np.bincount(indices, minlength=len(self.configuration.channels))
        used, unused = np.flatnonzero(uses), np.flatnonzero(uses == 0)
        swaps = min(rng.geometric(0.4) - 1, len(unused), len(used) - 1) if exchange else 0
        wanted = uses > 0
        wanted[used[np.argsort(uses[used] * rng.uniform(0.3, 1, len(used)))[: swaps + 1]]] = False
        wanted[rng.choice(unused, swaps, replace=False)] = True
        return wanted


def new_tabucol(run: Run, given: Options) -> TabuCol | None:
    """The faster kernel, if the problem is plain colouring. Without a valid plan it starts from all channels."""
    problem, findings = run.problem, run.findings
    if findings.plan is None and (plan := first_fit(problem)):
        findings.offer(plan)
    colours = len({f for held in (findings.plan or {}).values() for f in held})
    if problem.objective == "violations" or findings.plan is None:
        colours = len(usable_channels(problem) or ())
    return TabuCol(run, colours, given.base, given.slope) if colours and suits(problem, colours) else None


def _colour(run: Run, tabucol: TabuCol, given: Options) -> None:
    now, patience = tabucol.state.now, _patience(run, given)
    while not run.over() and (colours := tabucol.goal()) > 0:
        tabucol.load(tabucol.colours_of(run.findings.plan, colours), colours)
        while (left := now.improved_at + patience - now.iteration) > 0:
            if not tabucol.improve(int(left), lambda colours=colours: tabucol.goal() == colours):  # type: ignore[misc]
                break
        if tabucol.goal() == colours and (now.best or run.problem.objective == "violations" or tabucol.overflowed):
            return


def search_table(run: Run, given: Options, from_scratch: bool) -> None:
    findings, state = run.findings, TableSearch(run, given)
    if not from_scratch:
        state.configuration.load(state.configuration.indices(findings.plan))
    elif not construct(state.configuration):
        return
    if run.problem.objective == "violations" or findings.plan is None:
        state.remove_clashes()
    if run.problem.objective == "span":
        state.shrink_span()
    elif run.problem.objective == "order":
        state.shrink_order()


def search(run: Run, given: Options) -> None:
    from_scratch = run.findings.plan is None
    if tabucol := new_tabucol(run, given):
        _colour(run, tabucol, given)
    if not run.over() and (tabucol is None or tabucol.overflowed):
        search_table(run, given, from_scratch)


TABU = Method("tabu", "Our tuned tabu search, on one thread", SUPPORT, search, Options, obstacle)

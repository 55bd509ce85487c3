"""`tabu`, our tuned search. It removes clashes on a fixed set of channels, and shrinks that set.

From a DSATUR start, `span` closes the highest channel in use and `order` a little-used one. Each success
closes the next. All threads of a run follow the best plan that any of them has found. Plain colouring
has a kernel of its own, which starts from first fit.
"""

from itertools import chain
from typing import Any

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

ENDLESS = 1 << 60
PATIENCE_PER_TRANSCEIVER = 5000
FIRST_ATTEMPT_PER_TRANSCEIVER = 50  # the iterations that `order` first gives to one set of channels


@options
class TabuOptions:
    base: int = option(10, "the tenure's random part is 1 to this", ge=1, le=4000)
    slope: float = option(0.6, "tenure added for each transceiver in conflict", ge=0, le=100)
    patience: int | None = option(
        None,
        "stop after this many iterations without a better plan; 5,000 per transceiver if no limit is set",
        ge=1,
        le=ENDLESS,
    )


def _patience(run: Run, settings: TabuOptions) -> int:
    """The iterations without a better plan after which the search stops."""
    if settings.patience:
        return settings.patience
    if run.open_ended:
        return PATIENCE_PER_TRANSCEIVER * sum(network(run.problem).demand)
    return ENDLESS


def _patience_left(now: Any, patience: int) -> int:
    """The iterations left to a kernel whose state has the record `now`, unless it improves."""
    return int(now.improved_at + patience - now.iteration)


class TableSearch:
    """The search on the general move table, for one thread of a run."""

    def __init__(self, run: Run, settings: TabuOptions) -> None:
        self.run = run
        self.configuration = Configuration(run)
        self.table = self.configuration.table
        self.memory = tabu_kernel.new_memory(self.table, settings.base, settings.slope)
        self.patience = _patience(run, settings)

    def attempt(self, limit: int) -> int:
        """Search until no clash is left, or until another thread moves the goal. Returns the iterations made."""
        findings = self.run.findings
        value_to_beat = findings.value
        shrinking = self.run.problem.objective != "violations"

        def advance(iterations: int) -> int:
            if shrinking and findings.value != value_to_beat:
                return 0
            return tabu_kernel.advance(self.table, self.memory, iterations)

        return in_slices(self.run, advance, self.configuration.offer_best, limit)

    def remove_clashes(self) -> None:
        """Search on the open channels until no clash is left, or no patience."""
        now = self.table.now
        while now.cost:
            left = _patience_left(now, self.patience)
            if left <= 0 or not self.attempt(left):
                return

    def shrink_span(self) -> None:
        """Close the best plan's highest channel and remove the clashes, for as long as that succeeds."""
        findings = self.run.findings
        configuration = self.configuration
        while findings.value and not self.run.over():
            span = findings.value
            plan = findings.plan
            if not configuration.restrict_channels(configuration.channels < span):
                return
            configuration.load(configuration.indices(plan))
            self.attempt(self.patience)
            if findings.value == span:
                return

    def shrink_order(self) -> None:
        """Look for plans with ever fewer channels.

        Which channels stay open matters here, so attempts are short at first and try other sets.
        """
        findings = self.run.findings
        configuration = self.configuration
        wasted = 0
        while findings.value and findings.value > configuration.demand.max():
            if wasted >= self.patience or self.run.over():
                return
            order = findings.value
            indices = configuration.indices(findings.plan)
            wanted_length = FIRST_ATTEMPT_PER_TRANSCEIVER * len(indices) + wasted // 10
            length = min(wanted_length, self.patience - wasted)
            wanted = self._one_channel_fewer(indices, exchange=wasted > 0)
            if configuration.restrict_channels(wanted):
                configuration.load(indices)
                self.attempt(length)
            else:
                self.run.count(1)
            if findings.value == order:
                wasted += length
            else:
                wasted = 0

    def _one_channel_fewer(self, indices: np.ndarray, exchange: bool) -> np.ndarray:
        """Flags for the channels in use, less a little-used one. With `exchange`, a few more yield to unused ones."""
        rng = self.configuration.rng
        uses = np.bincount(indices, minlength=len(self.configuration.channels))
        used = np.flatnonzero(uses)
        unused = np.flatnonzero(uses == 0)
        swaps = 0
        if exchange:
            drawn = rng.geometric(0.4) - 1
            swaps = min(drawn, len(unused), len(used) - 1)
        noisy_uses = uses[used] * rng.uniform(0.3, 1, len(used))
        least_used_first = used[np.argsort(noisy_uses)]
        closed = least_used_first[: swaps + 1]
        opened = rng.choice(unused, swaps, replace=False)
        wanted = uses > 0
        wanted[closed] = False
        wanted[opened] = True
        return wanted


def new_tabucol(run: Run, settings: TabuOptions) -> TabuCol | None:
    """The faster kernel, if the problem is plain colouring. Without a valid plan it starts from all channels."""
    problem = run.problem
    findings = run.findings
    if findings.plan is None:
        greedy_plan = first_fit(problem)
        if greedy_plan:
            findings.offer(greedy_plan)
    plan = findings.plan
    if problem.objective == "violations" or plan is None:
        colours = len(usable_channels(problem) or ())
    else:
        colours = len(set(chain.from_iterable(plan.values())))
    if colours and suits(problem, colours):
        return TabuCol(run, colours, settings.base, settings.slope)
    return None


def _improve_colouring(tabucol: TabuCol, colours: int, patience: int) -> None:
    """Search from what is loaded, until the kernel stops, the goal is no longer `colours`, or patience runs out."""

    def is_wanted() -> bool:
        return tabucol.goal() == colours

    while True:
        left = _patience_left(tabucol.state.now, patience)
        if left <= 0 or not tabucol.improve(left, is_wanted):
            return


def _search_colourings(run: Run, tabucol: TabuCol, settings: TabuOptions) -> None:
    """Search with one colour fewer than the best plan has, for as long as that succeeds."""
    patience = _patience(run, settings)
    has_fixed_goal = run.problem.objective == "violations"
    while not run.over():
        colours = tabucol.goal()
        if colours <= 0:
            return
        start = tabucol.colours_of(run.findings.plan, colours)
        tabucol.load(start, colours)
        _improve_colouring(tabucol, colours, patience)
        has_failed = tabucol.state.now.best or tabucol.overflowed
        if tabucol.goal() == colours and (has_failed or has_fixed_goal):
            return


def search_table(run: Run, settings: TabuOptions, from_scratch: bool) -> None:
    """Search on the general move table, from DSATUR's plan or from the run's best."""
    findings = run.findings
    objective = run.problem.objective
    table_search = TableSearch(run, settings)
    configuration = table_search.configuration
    if not from_scratch:
        configuration.load(configuration.indices(findings.plan))
    elif not construct(configuration):
        return
    if objective == "violations" or findings.plan is None:
        table_search.remove_clashes()
    if objective == "span":
        table_search.shrink_span()
    elif objective == "order":
        table_search.shrink_order()


def search(run: Run, settings: TabuOptions) -> None:
    """Search with the colouring kernel as far as it can go, and otherwise on the general move table."""
    from_scratch = run.findings.plan is None
    tabucol = new_tabucol(run, settings)
    if tabucol:
        _search_colourings(run, tabucol, settings)
    needs_table = tabucol is None or tabucol.overflowed
    if not run.over() and needs_table:
        search_table(run, settings, from_scratch)


TABU = Method("tabu", "Our tuned tabu search, on one thread", SUPPORT, search, TabuOptions, obstacle)

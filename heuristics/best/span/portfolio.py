"""Our search for `span` on all but plain colouring: several searches take turns, and one that gains gets more.

Constraint weighting is the strongest on most networks. High demands add the search over orders, the tabu search
and periodic plans. With very high demands a descent either ends soon or sticks for long, so one that has stalled
shares its time with short ones from scratch. An effort is a number of iterations of about a microsecond each.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from freqbench.heuristics.basic import tabu
from freqbench.heuristics.moves import configuration
from freqbench.instances.derived.first_plans.first_fit import first_fit, highest
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem

from . import assignment_orders, periodic_plans, weighting

obstacle = configuration.obstacle

# In transceivers to a cell.
HIGH_DEMAND = 4
VERY_HIGH_DEMAND = 15
EXTREME_DEMAND = 35
# A search's effort in a round is the round's length times its share, which changes after each turn.
FIRST_LENGTH = 100  # per transceiver
LONGEST = 3_000_000
LEAST_SHARE = 0.15
MOST_SHARE = 2.0
SHARE_RISE = 2
SHARE_DECAY = 0.6
# The descents from scratch.
FRESH_PATIENCE = 6  # stalled rounds
FRESH_SHARE = 2  # their effort, as a multiple of the long descent's


@dataclass
class _PortfolioEntry:
    """A search, and its share of the effort."""

    new_search: Callable[[], Any]
    least_share: float = LEAST_SHARE
    share: float = 1.0
    search: Any = None  # it is set up, and so compiled, when its turn comes

    def take_turn(self, run: Run, length: int) -> int:
        """Make attempts for as long as they gain. Returns the effort of one."""
        findings = run.findings
        effort = int(min(length, LONGEST) * self.share) + 1
        value_before = findings.value
        while not run.over():
            goal = findings.value
            if self.search is None:
                self.search = self.new_search()
            self.search.attempt(goal, effort)
            if findings.value == goal:
                break
        self.share *= SHARE_DECAY if findings.value == value_before else SHARE_RISE
        self.share = min(max(self.share, self.least_share), MOST_SHARE)
        return effort


class _TabuBelowGoal:
    """The tabu search from the best plan, on the channels below its highest."""

    def __init__(self, run: Run) -> None:
        self.search = tabu.TableSearch(run, tabu.TabuOptions(4, 0.4))

    def attempt(self, goal: float, effort: int) -> None:
        current = self.search.configuration
        run = self.search.run
        if not current.restrict_channels(current.channels < goal):
            run.count(1)
            return
        current.load(current.indices(run.findings.plan))
        self.search.attempt(effort)


def _mean_demand(problem: Problem) -> float:
    net = network(problem)
    return sum(net.demand) / len(net)


def _new_portfolio(run: Run) -> list[_PortfolioEntry]:
    """The searches that suit the problem, in the order of their turns."""
    problem = run.problem
    demand = _mean_demand(problem)
    portfolio = []
    if demand >= HIGH_DEMAND and run.findings.plan:
        if assignment_orders.suits(problem):
            least_share = 1 if demand >= VERY_HIGH_DEMAND else LEAST_SHARE
            portfolio.append(_PortfolioEntry(partial(assignment_orders.OrderSearch, run), least_share))
        for repeats in periodic_plans.repeat_counts(problem):
            portfolio.append(_PortfolioEntry(partial(periodic_plans.PeriodicSearch, run, repeats)))
        portfolio.append(_PortfolioEntry(partial(_TabuBelowGoal, run)))
    if weighting.suits(problem):
        least_share = LEAST_SHARE if demand >= EXTREME_DEMAND else 1
        portfolio.append(_PortfolioEntry(partial(weighting.WeightingSearch, run), least_share))
    return portfolio


def _rounds(run: Run, portfolio: list[_PortfolioEntry]) -> Iterator[tuple[int, int]]:
    """Give every search a turn in each round.

    Yields the effort of the round's attempts that failed, and the rounds since the last gain.
    """
    transceivers = sum(network(run.problem).demand)
    stalled_rounds = 0
    value_before = run.findings.value
    for length in growing_rounds(run, FIRST_LENGTH * transceivers):
        effort = 0
        for entry in portfolio:
            effort += entry.take_turn(run, length)
        if run.findings.value == value_before:
            stalled_rounds += 1
        else:
            stalled_rounds = 0
        value_before = run.findings.value
        yield effort, stalled_rounds


def _restart(run: Run, plan: Plan, seed: int) -> int:
    """Make a whole descent from `plan`, until it stalls, and return its effort.

    It reports its plans, and sees none of the others'.
    """
    span = highest(plan)
    part = subproblem(run, run.problem, plans=Plans.HOLD, bounds=Bounds.STAY, start=plan, start_value=span, seed=seed)
    total_effort = 0
    for effort, stalled_rounds in _rounds(part, _new_portfolio(part)):
        total_effort += effort
        if stalled_rounds == FRESH_PATIENCE:
            break
    return total_effort


def search(run: Run) -> None:
    findings = run.findings
    if findings.plan is None:
        plan = first_fit(run.problem)
        if plan:
            findings.offer(plan)
    portfolio = [] if findings.value == 0 else _new_portfolio(run)
    if not portfolio:
        tabu.search(run, tabu.TabuOptions())
        return
    may_restart = _mean_demand(run.problem) >= VERY_HIGH_DEMAND
    rng = np.random.default_rng(run.seed)
    effort_for_restarts = 0
    for effort, stalled_rounds in _rounds(run, portfolio):
        if not may_restart or stalled_rounds <= FRESH_PATIENCE:
            continue
        plan = first_fit(run.problem)
        if not plan:
            continue
        effort_for_restarts += FRESH_SHARE * effort
        while effort_for_restarts > 0 and not run.over():
            seed = int(rng.integers(1 << 32))
            effort_for_restarts -= _restart(run, plan, seed)

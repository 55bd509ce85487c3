"""The toulbar2 back end, on the cost function network of `derived.cost_network`. This runs in the child process.

Whole costs stay as they are. Real ones are scaled and rounded down, so the bound stays valid. toulbar2 tells nothing
until it returns, and cannot go on from where it stopped. So two short searches give early plans and bounds, and then
one search gets all the time. Each has the best plan's value as its limit.
"""

from typing import Any, NamedTuple

import numpy as np
import pytoulbar2

from freqbench.instances.derived.projections.cost_network import CostNetwork, cost_network
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SMALLEST_UNIT

SCALE = 10**10
SHORT_SECONDS = (1, 4)
LAST_SHARE = 0.95  # of the time left, since its limit is CPU time
MOST_SECONDS = 1e9
DISCREPANCIES = 4


class _SearchOutcome(NamedTuple):
    """The end of one search. `values` are those of the best solution below the limit, and `bound` is scaled."""

    values: list[int] | None
    bound: float
    timed_out: bool


def _native_network(cfn: CostNetwork, scale: float, limit: int, seed: int) -> Any:
    """The network in toulbar2's form, with whole costs of `limit` at most."""

    def whole(costs: np.ndarray) -> list[int]:
        scaled = np.minimum(np.floor(costs * scale), limit)
        return scaled.astype(np.int64).ravel().tolist()

    pytoulbar2.pytb2.init()  # a search changes global options, which a new network does not set back
    native = pytoulbar2.CFN(ubinit=limit, vac=0, seed=seed % (1 << 31))
    # Its options -vacint and -l. The searches with few discrepancies teach its branching which variables are hard.
    native.Option.FullEAC = True
    native.Option.lds = DISCREPANCIES
    for variable, kind in enumerate(cfn.kind):
        channel_count = len(cfn.channels[kind])
        native.AddVariable(f"u{variable}", range(channel_count))
        native.AddFunction([variable], whole(cfn.own_costs(variable)))
    for pair, key in cfn.keys.items():
        native.AddFunction(list(pair), whole(cfn.table(key)))
    return native


def _search(cfn: CostNetwork, scale: float, limit: int, seed: int, seconds: float) -> _SearchOutcome:
    """Search for the best solution whose scaled cost is below the limit."""
    try:
        native = _native_network(cfn, scale, limit, seed)
        solution = native.Solve(timeLimit=max(1, int(seconds)))
        values, bound = solution[:2] if solution else (None, limit)
        timed_out = native.Option.limited
        if timed_out:
            bound = native.GetDDualBound()
    except pytoulbar2.pytb2.Contradiction:
        return _SearchOutcome(None, limit, timed_out=False)
    return _SearchOutcome(values, bound, timed_out)


def _scale(costs: list[float], upper_bound: float) -> float:
    """The factor by which costs become whole numbers; 1 if they are such, and exact as floats."""
    is_whole = all(cost % 1 == 0 for cost in costs)
    if is_whole and upper_bound <= LARGEST_EXACT_VALUE:
        return 1
    return SCALE / max(upper_bound, SMALLEST_UNIT)


def _search_seconds(run: Run, timeouts: int) -> float:
    """The time for the next search, after so many have run out of theirs."""
    seconds = min(LAST_SHARE * run.seconds_left(), MOST_SECONDS)
    if timeouts < len(SHORT_SECONDS):
        return min(SHORT_SECONDS[timeouts], seconds)
    return seconds


def solve_problem(run: Run, _: object = None) -> None:
    cfn = cost_network(run.problem)
    findings = run.findings
    unary_costs = [cfn.own_costs(variable) for variable in range(len(cfn.kind))]
    if any(np.isinf(costs).all() for costs in unary_costs):
        findings.refute("toulbar2")
        return
    if not unary_costs:
        findings.offer(cfn.plan([]))
        return
    costs = cfn.finite_costs()
    for cell in run.problem.cells:
        costs += [cell.move_cost or 0.0] * cell.demand
    findings.prove(0, "trivial bound")
    timeouts = 0
    while not run.interrupted():
        value_before = findings.value
        upper_bound = 2 * sum(costs) + 1 if value_before is None else value_before
        scale = _scale(costs, upper_bound)
        limit = round(upper_bound * scale)
        outcome = _search(cfn, scale, limit, run.seed, _search_seconds(run, timeouts))
        if outcome.values is not None:
            findings.offer(cfn.plan(outcome.values))
        if findings.value is None and not outcome.timed_out:
            findings.refute("toulbar2")
            return
        bound = min(outcome.bound, limit) / scale
        if findings.objective.integral:
            bound = round(bound)
        findings.prove(bound, "toulbar2")
        if outcome.timed_out:
            timeouts += 1
        elif findings.value == value_before:
            return

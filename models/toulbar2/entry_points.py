"""The toulbar2 back end, on the cost function network of `derived.cost_network`. This runs in the child process.

Whole costs stay as they are. Real ones are scaled and rounded down, so the bound stays valid. toulbar2 tells nothing
until it returns, and cannot go on from where it stopped. So two short searches give early plans and bounds, and then
one search gets all the time. Each has the best plan's value as its limit.
"""

from typing import Any

import numpy as np
import pytoulbar2

from freqbench.instances.derived.projections.cost_network import CostNetwork, cost_network
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SMALLEST_UNIT

SCALE = 10**10
SHORT_SECONDS = (1, 4)
LAST_SHARE = 0.95  # of the time left, since its limit is CPU time
DISCREPANCIES = 4


def _network(cfn: CostNetwork, scale: float, limit: int, seed: int) -> Any:
    def whole(costs: np.ndarray) -> list[int]:
        return np.minimum(np.floor(costs * scale), limit).astype(np.int64).ravel().tolist()

    pytoulbar2.pytb2.init()  # a search changes global options, which a new network does not set back
    network = pytoulbar2.CFN(ubinit=limit, vac=0, seed=seed % (1 << 31))
    # Its options -vacint and -l. The searches with few discrepancies teach its branching which variables are hard.
    network.Option.FullEAC, network.Option.lds = True, DISCREPANCIES
    for variable, kind in enumerate(cfn.kind):
        network.AddVariable(f"u{variable}", range(len(cfn.channels[kind])))
        network.AddFunction([variable], whole(cfn.own_costs(variable)))
    for pair, key in cfn.keys.items():
        network.AddFunction(list(pair), whole(cfn.table(key)))
    return network


def solve_problem(run: Run, _: object = None) -> None:
    cfn, findings, stops = cost_network(run.problem), run.findings, 0
    own = [cfn.own_costs(variable) for variable in range(len(cfn.kind))]
    if any(np.isinf(costs).all() for costs in own):
        return findings.refute("toulbar2")
    if not own:
        return findings.offer(cfn.plan([]))
    costs = cfn.finite_costs()
    costs += [cell.move_cost or 0.0 for cell in run.problem.cells for _ in range(cell.demand)]
    findings.prove(0, "trivial bound")
    while not run.interrupted():
        known = findings.value
        upper_bound = 2 * sum(costs) + 1 if known is None else known
        is_exact = upper_bound <= LARGEST_EXACT_VALUE and all(cost % 1 == 0 for cost in costs)
        scale = 1 if is_exact else SCALE / max(upper_bound, SMALLEST_UNIT)
        limit = round(upper_bound * scale)
        seconds = min([*SHORT_SECONDS[stops : stops + 1], LAST_SHARE * run.seconds_left(), 1e9])
        try:
            network = _network(cfn, scale, limit, run.seed)
            found = network.Solve(timeLimit=max(1, int(seconds)))
            stopped = network.Option.limited
            floor = network.GetDDualBound() if stopped else found[1] if found else limit
        except pytoulbar2.pytb2.Contradiction:
            found, stopped, floor = None, False, limit
        if found:
            findings.offer(cfn.plan(found[0]))
        if findings.value is None and not stopped:
            return findings.refute("toulbar2")
        bound = min(floor, limit) / scale
        findings.prove(round(bound) if findings.objective.integral else bound, "toulbar2")
        if not stopped and findings.value == known:
            return
        stops += stopped

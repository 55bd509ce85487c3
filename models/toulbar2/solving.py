"""The toulbar2 back end, on the cost function network of `instances.units`. This runs in the child process.

Real costs are scaled to whole numbers and rounded down, so the bound stays valid. toulbar2 tells nothing
until it returns, so it runs in slices of growing length, each with the best plan's value as its limit.
"""

import math
from typing import Any

import numpy as np
import pytoulbar2

from freqbench.instances.derived.cost_network import Units, units
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SMALLEST_UNIT

SCALE = 10**10


def _network(view: Units, scale: float, limit: int, seed: int) -> Any:
    def whole(costs: np.ndarray) -> list[int]:
        return np.minimum(np.floor(costs * scale), limit).astype(np.int64).ravel().tolist()

    network = pytoulbar2.CFN(ubinit=limit, vac=0, seed=seed % (1 << 31))
    for unit, kind in enumerate(view.kind):
        network.AddVariable(f"u{unit}", range(len(view.channels[kind])))
        network.AddFunction([unit], whole(view.own_costs(unit)))
    for pair, key in view.keys.items():
        network.AddFunction(list(pair), whole(view.table(key)))
    return network


def solve_problem(run: Run, _: object = None) -> None:
    view, findings, seconds = units(run.problem), run.findings, 1
    own = [view.own_costs(unit) for unit in range(len(view.kind))]
    if any(np.isinf(costs).all() for costs in own):
        return findings.refute("toulbar2")
    if not own:
        return findings.offer(view.plan([]))
    costs = [cost for terms in view.terms.values() for _, _, (_, _, cost) in terms if cost < math.inf]
    costs += [cell.move_cost or 0.0 for cell in run.problem.cells for _ in range(cell.demand)]
    findings.prove(0, "trivial bound")
    while not run.interrupted():
        known = findings.value
        ceiling = 2 * sum(costs) + 1 if known is None else known
        scale = (
            1 if ceiling < SCALE and all(cost == int(cost) for cost in costs) else SCALE / max(ceiling, SMALLEST_UNIT)
        )
        limit = round(ceiling * scale)
        try:
            network = _network(view, scale, limit, run.seed)
            found = network.Solve(timeLimit=max(1, int(min(seconds, run.seconds_left()))))
            stopped = network.Option.limited
            floor = network.GetDDualBound() if stopped else found[1] if found else limit
        except pytoulbar2.pytb2.Contradiction:
            found, stopped, floor = None, False, limit
        if found:
            findings.offer(view.plan(found[0]))
        if findings.value is None and not stopped:
            return findings.refute("toulbar2")
        bound = min(floor, limit) / scale
        findings.prove(round(bound) if findings.objective.integral else bound, "toulbar2")
        if not stopped and findings.value == known:
            return
        seconds *= 6 if stopped else 1

"""The cost of a plan by cell and by pair of cells. The plan need not be valid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of

from .scores import SCORES, cell_blocking, cell_changes, move_costs, pair_interference, soft_costs
from .verdicts import Verdict

ShareEntry = tuple[Sequence[str], str, float]  # the cells, a field of `Share`, and the amount to add to it
_NO_AMOUNTS = {"cost": 0, "broken": 0, "co_channel": 0, "adjacent": 0}


@dataclass(frozen=True)
class Share:
    """What one cell or two cost, the rules that they break, and their pairs of channels that pay interference."""

    cells: tuple[str, ...]
    cost: float
    broken: int
    co_channel: int
    adjacent: int

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"cells": list(self.cells)}


@dataclass(frozen=True)
class PlanShares:
    """The shares of a plan, those with broken rules first and then the costliest.

    A cell's share holds all of its pairs', so those count twice.
    `total` is None where the value is no sum. Under `robust` it is F1 with the penalties.
    """

    total: float | None
    cells: list[Share]
    pairs: list[Share]


def _entries(problem: Problem, plan: Plan, verdict: Verdict) -> Iterator[ShareEntry]:
    """The amounts that make up the shares."""
    if objective_of(problem).weighted:
        yield from _interference_entries(problem, plan)
        for a, b, cost in soft_costs(problem, plan):
            yield (a, b), "cost", cost
        for cell, cost in move_costs(problem, plan):
            yield (cell,), "cost", cost
    elif problem.objective in ("blocking", "changes"):
        by_cell = cell_blocking if problem.objective == "blocking" else cell_changes
        for cell, cost in by_cell(problem, plan):
            yield (cell,), "cost", cost
    for breach in verdict.violated:
        yield breach.cells, "cost", breach.count
    for breach in verdict.broken:
        yield breach.cells, "broken", breach.count


def _interference_entries(problem: Problem, plan: Plan) -> Iterator[ShareEntry]:
    counted = set()  # the two directions of a pair of channels count as one
    for a, f, b, g, damages in pair_interference(problem, plan):
        yield (a, b), "cost", sum(damages)
        pair = (a, f, b, g) if a < b else (b, g, a, f)
        if any(damages) and pair not in counted:
            counted.add(pair)
            yield (a, b), "co_channel" if f == g else "adjacent", 1


def interference_of(problem: Problem, plan: Plan) -> float:
    """What the channels of a plan cost under `interference`, whether or not they keep the rules."""
    return SCORES["interference"](problem, plan)[0]


def shares(problem: Problem, plan: Plan, verdict: Verdict) -> PlanShares:
    """The shares of a plan, given the checker's verdict on it."""
    whole_plan: Plan = {cell.id: [] for cell in problem.cells} | plan
    sums: dict[tuple[str, ...], Any] = defaultdict(_NO_AMOUNTS.copy)
    total = 0.0
    for cells, field, amount in _entries(problem, whole_plan, verdict):
        if not amount:
            continue
        if field == "cost":
            total += amount
        together = tuple(sorted(set(cells)))
        alone = [(cell,) for cell in cells]
        for holders in {together, *alone}:
            sums[holders][field] += amount
    ranked = [Share(cells, **amounts) for cells, amounts in sums.items()]
    ranked.sort(key=lambda share: (-share.broken, -share.cost, share.cells))
    of_cells = [share for share in ranked if len(share.cells) == 1]
    of_pairs = [share for share in ranked if len(share.cells) == 2]
    is_a_sum = problem.objective not in ("span", "order", "reward")
    return PlanShares(total if is_a_sum else None, of_cells, of_pairs)

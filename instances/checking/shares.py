"""Where the cost of a plan arises: by cell and by pair of cells. The plan need not be valid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of

from .plans import Verdict
from .scores import SCORES, cell_blocking, cell_changes, move_costs, pair_interference, soft_costs


@dataclass(frozen=True)
class Share:
    """Of one cell or two: what they cost, the rules that they break, and their channel pairs that pay interference."""

    cells: tuple[str, ...]
    cost: float
    broken: int
    co_channel: int
    adjacent: int

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"cells": list(self.cells)}


@dataclass(frozen=True)
class Shares:
    """Broken rules first, and then the costliest. A cell's share holds all of its pairs', so those count twice.

    `total` is None where the value is no sum. Under `robust` it is F1 with the penalties.
    """

    total: float | None
    cells: list[Share]
    pairs: list[Share]


def _entries(problem: Problem, plan: Plan, verdict: Verdict) -> Iterator[tuple[Sequence[str], str, float]]:
    """Who, which field of a share, and how much."""
    if objective_of(problem).weighted:
        close = set()  # the two directions of a pair of channels count as one
        for a, f, b, g, damages in pair_interference(problem, plan):
            yield (a, b), "cost", sum(damages)
            if any(damages) and (b, g, a, f) not in close and (a, f, b, g) not in close:
                close.add((a, f, b, g))
                yield (a, b), "co_channel" if f == g else "adjacent", 1
        yield from (((a, b), "cost", cost) for a, b, cost in soft_costs(problem, plan))
        yield from (((cell,), "cost", cost) for cell, cost in move_costs(problem, plan))
    elif problem.objective in ("blocking", "changes"):
        by_cell = cell_blocking if problem.objective == "blocking" else cell_changes
        yield from (((cell,), "cost", cost) for cell, cost in by_cell(problem, plan))
    yield from ((breach.cells, "cost", breach.count) for breach in verdict.violated)
    yield from ((breach.cells, "broken", breach.count) for breach in verdict.broken)


def interference_of(problem: Problem, plan: Plan) -> float:
    """What the channels of a plan cost under `interference`, whether or not they keep the rules."""
    return SCORES["interference"](problem, plan)[0]


def shares(problem: Problem, plan: Plan, verdict: Verdict) -> Shares:
    sums: dict[tuple[str, ...], Any] = defaultdict(lambda: {"cost": 0, "broken": 0, "co_channel": 0, "adjacent": 0})
    total = 0.0
    for who, field, amount in _entries(problem, {cell.id: [] for cell in problem.cells} | plan, verdict):
        total += amount * (field == "cost")
        for cells in {tuple(sorted(set(who))), *((cell,) for cell in who)} if amount else ():
            sums[cells][field] += amount
    ranked = sorted((Share(cells, **own) for cells, own in sums.items()), key=lambda s: (-s.broken, -s.cost, s.cells))
    alone, pairs = ([share for share in ranked if len(share.cells) == size] for size in (1, 2))
    return Shares(None if problem.objective in ("span", "order", "reward") else total, alone, pairs)

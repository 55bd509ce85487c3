"""A problem's fields, apart from the class that checks them and offers views, so that both can build on them."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TypeVar

from .cells import Cell, current_bcch, fixed_channels
from .objectives import OBJECTIVES, PRICE_TOLERANCE, Objective
from .parameters import Parameters

Costs = tuple[float, ...]  # by period, or by distance


@dataclass(frozen=True, init=False, repr=False)
class ProblemFields:
    cells: tuple[Cell, ...]
    separations: tuple[tuple[str, str, int], ...]
    objective: str
    channels: tuple[int, ...] | None
    parameters: Parameters
    interference: tuple[tuple[str, str, Costs, Costs], ...]
    soft_separations: tuple[tuple[str, str, int, float], ...]
    equalities: tuple[tuple[str, str, int], ...]
    handovers: tuple[tuple[str, str], ...]
    distance_costs: tuple[tuple[str, str, Costs], ...]
    confusions: tuple[tuple[str, str], ...]
    modular_separations: tuple[tuple[str, str, int], ...]
    modular_costs: tuple[tuple[str, str, int, float], ...]
    max_distances: tuple[tuple[str, str, int], ...]
    name: str = dataclasses.field(compare=False)


P = TypeVar("P", bound=ProblemFields)
T = TypeVar("T")


def objective_of(problem: ProblemFields) -> Objective:
    """The problem's objective, with the tolerance that suits its numbers."""
    objective = OBJECTIVES[problem.objective]
    parameters = problem.parameters
    if problem.objective != "reward" or not parameters.cost_per_mhz:
        return objective
    least_difference = PRICE_TOLERANCE * parameters.cost_per_mhz * parameters.block_mhz
    return dataclasses.replace(objective, least_difference=least_difference)


def has_bcch(problem: ProblemFields) -> bool:
    """Whether a cell's first channel is its BCCH. It goes by the parameter, which a part of the network has too."""
    return any(problem.parameters.handover_separation)


def has_pools(problem: ProblemFields) -> bool:
    """Whether some cell's channels are allowed by role."""
    return any(cell.allowed_bcch is not None or cell.allowed_tch is not None for cell in problem.cells)


def seeks_fewest_changes(problem: ProblemFields) -> bool:
    """Whether the plan with fewer changes is the better of two that have the same value."""
    has_demands = OBJECTIVES[problem.objective].least_channels is None
    return problem.parameters.fewest_changes and has_demands and problem.objective != "changes"


def channel_word(problem: ProblemFields) -> str:
    """What messages call one of the problem's channels."""
    kind = problem.parameters.channel_kind
    return kind.upper() if kind in ("pci", "rsi") else "channel"


def needed_when_fixed(problem: ProblemFields, cell: Cell) -> int:
    """The number of the cell's fixed channels, and one more for a BCCH if those are all TCHs."""
    fixed = fixed_channels(cell)
    if fixed and has_bcch(problem) and current_bcch(cell) not in fixed:
        return len(fixed) + 1
    return len(fixed)


def per_problem(derive: Callable[[P], T]) -> Callable[[P], T]:
    """Compute a view of a problem once, and keep it for as long as the problem lives."""

    @wraps(derive)
    def cached(problem: P) -> T:
        views = vars(problem).setdefault("_views", {})
        if derive not in views:
            views[derive] = derive(problem)
        return views[derive]

    return cached


@per_problem
def usable_channels(problem: ProblemFields) -> tuple[int, ...] | None:
    """The channels on offer, and the others that cells are fixed on."""
    fixed = {channel for cell in problem.cells for channel in fixed_channels(cell)}
    if not fixed:
        return problem.channels
    return tuple(sorted(fixed.union(problem.channels or ())))

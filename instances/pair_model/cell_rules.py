"""The rules of single cells: their demands, their roles, and their closed and fixed channels.

Those channels follow from `blocked`, `allowed`, the pools by role, `fixed` and a move cost that cannot be paid.
"""

from collections.abc import Iterable

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import (
    has_bcch,
    needed_when_fixed,
    objective_of,
    seeks_fewest_changes,
    usable_channels,
)

# The channels that a cell's first transceiver may not use, and those that its others may not.
ClosedByRole = tuple[frozenset[int], frozenset[int]]


def _may_not_move(problem: Problem, cell: Cell) -> bool:
    """Whether the cell has a move cost, and the objective pays none."""
    return cell.move_cost is not None and not objective_of(problem).weighted


def _keeps_bcch(problem: Problem, cell: Cell) -> bool:
    """Whether a move cost that cannot be paid fixes the cell's BCCH."""
    has_demand = objective_of(problem).least_channels is None and cell.demand > 0
    return has_demand and has_bcch(problem) and _may_not_move(problem, cell)


def must_keep(problem: Problem, cell: Cell) -> tuple[int, ...]:
    """The channels that the cell holds in every valid plan."""
    kept = set(fixed_channels(cell))
    bcch = current_bcch(cell)
    if bcch is not None and _keeps_bcch(problem, cell) and _is_open(problem, cell, bcch):
        kept.add(bcch)
    return tuple(sorted(kept))


def _is_open(problem: Problem, cell: Cell, channel: int | None) -> bool:
    """Whether the cell's own lists let its BCCH use the channel."""
    if channel in fixed_channels(cell):
        return True
    if channel not in (problem.channels or ()) or channel in cell.blocked:
        return False
    return all(channels is None or channel in channels for channels in (cell.allowed, cell.allowed_bcch))


def _outside_pools(problem: Problem, cell: Cell) -> ClosedByRole:
    """What the pools close to each role. A cell with one transceiver has no TCH: its second role repeats its first."""

    def outside(pool: tuple[int, ...] | None) -> frozenset[int]:
        if pool is None:
            return frozenset()
        return frozenset(usable_channels(problem) or ()).difference(pool, fixed_channels(cell))

    may_have_a_tch = cell.demand > 1 or objective_of(problem).least_channels is not None
    return outside(cell.allowed_bcch), outside(cell.allowed_tch if may_have_a_tch else cell.allowed_bcch)


def closed_to_one_role(problem: Problem, blocked: list[frozenset[int]]) -> dict[int, ClosedByRole]:
    """What each role may not use beside the `blocked` channels, for the cells in which that is anything."""
    closed = {}
    for index, cell in enumerate(problem.cells):
        if cell.allowed_bcch is None and cell.allowed_tch is None:
            continue
        to_first, to_others = (channels - blocked[index] for channels in _outside_pools(problem, cell))
        if to_first or to_others:
            closed[index] = (to_first, to_others)
    return closed


def blocked_channels(problem: Problem, cell: Cell, not_on_offer: frozenset[int]) -> frozenset[int]:
    """The channels that the cell may not use in any role, for any reason."""
    blocked = not_on_offer.union(cell.blocked)
    if cell.allowed_bcch is not None:
        blocked |= frozenset.intersection(*_outside_pools(problem, cell))
    if cell.allowed is None and not cell.fixed and not _may_not_move(problem, cell):
        return blocked
    everything = frozenset(usable_channels(problem) or ())
    if _keeps_bcch(problem, cell) and not _is_open(problem, cell, current_bcch(cell)):
        return blocked | everything.difference(fixed_channels(cell))
    if cell.allowed is not None:
        blocked |= everything.difference(cell.allowed)
    if _may_not_move(problem, cell):
        blocked |= everything.difference(cell.current or ())
    kept = must_keep(problem, cell)
    if kept and _takes_no_more(problem, cell, len(kept)):
        blocked |= everything
    return blocked.difference(kept)


def _takes_no_more(problem: Problem, cell: Cell, kept_count: int) -> bool:
    """Whether the channels that the cell must keep are all that it may hold."""
    if objective_of(problem).least_channels is None:
        return kept_count == cell.demand
    return cell.fixed is True


def order_matters(problem: Problem, cell: Cell) -> bool:
    """Whether `Network.best_first` may find no good first channel: all that the cell holds may be today's TCHs."""
    if not has_bcch(problem):
        return False
    bcch = current_bcch(cell)
    kept = must_keep(problem, cell)
    if kept:
        return bcch not in kept
    pays_for_moves = cell.move_cost is not None and objective_of(problem).weighted
    if problem.objective != "changes" and not pays_for_moves and not seeks_fewest_changes(problem):
        return False
    tch_count = len(cell.current or ())
    if bcch is not None:
        tch_count -= 1
    return 0 < cell.demand <= tch_count


def ordered_cells(problem: Problem, role_pairs: Iterable[tuple[int, int]], pooled: Iterable[int]) -> frozenset[int]:
    """The cells whose first channel a method has to choose.

    `role_pairs` have separations that depend on roles, and the `pooled` cells have channels that do.
    """
    ordered = {cell for pair in role_pairs for cell in pair}
    ordered.update(pooled)
    for index, cell in enumerate(problem.cells):
        if cell.current is not None and order_matters(problem, cell):
            ordered.add(index)
    return frozenset(ordered)


def demand_ranges(problem: Problem) -> tuple[list[int], list[int]]:
    """The fewest and the most channels of each cell."""
    fewest = objective_of(problem).least_channels
    if fewest is None:
        demand = [cell.demand for cell in problem.cells]
        return demand, demand
    demand = [max(fewest, needed_when_fixed(problem, cell)) for cell in problem.cells]
    channel_count = len(usable_channels(problem) or ())
    return demand, [max(least, channel_count) for least in demand]


def fixed_beside_a_choice(
    problem: Problem, blocked: list[frozenset[int]], ordered: frozenset[int]
) -> dict[int, tuple[int, ...]]:
    """The channels that cells must keep, where `blocked` alone does not force them."""
    count_is_free = objective_of(problem).least_channels is not None
    usable = frozenset(usable_channels(problem) or ())
    fixed = {}
    for index, cell in enumerate(problem.cells):
        if cell.current is None:
            continue
        kept = must_keep(problem, cell)
        if not kept:
            continue
        open_count = len(usable - blocked[index])
        if count_is_free or index in ordered or open_count > cell.demand:
            fixed[index] = kept
    return fixed


def todays_bcch(problem: Problem) -> dict[int, int | None]:
    """Today's BCCH of each cell with a current plan, or nothing if the order of channels means nothing."""
    live_cells = {index: cell for index, cell in enumerate(problem.cells) if cell.current}
    # Where there are no roles, channels that are not in order show that the user means something by it.
    currents = (list(cell.current or ()) for cell in live_cells.values())
    is_unsorted = (current != sorted(current) for current in currents)
    if not has_bcch(problem) and not any(is_unsorted):
        return {}
    return {index: current_bcch(cell) for index, cell in live_cells.items()}

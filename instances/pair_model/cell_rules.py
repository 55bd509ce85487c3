"""What `blocked`, `allowed`, `fixed` and a move cost that cannot be paid leave to one cell."""

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, objective_of, usable_channels


def _may_not_move(problem: Problem, cell: Cell) -> bool:
    return cell.move_cost is not None and not objective_of(problem).weighted


def _keeps_bcch(problem: Problem, cell: Cell) -> bool:
    """Whether a move cost that cannot be paid fixes its BCCH."""
    has_demand = objective_of(problem).least_channels is None and cell.demand > 0
    return has_demand and has_bcch(problem) and _may_not_move(problem, cell)


def must_keep(problem: Problem, cell: Cell) -> tuple[int, ...]:
    """The channels that it holds in every valid plan."""
    bcch = current_bcch(cell)
    more = [bcch] if bcch is not None and _keeps_bcch(problem, cell) and _is_open(problem, cell, bcch) else []
    return tuple(sorted({*fixed_channels(cell), *more}))


def _is_open(problem: Problem, cell: Cell, channel: int | None) -> bool:
    offered = channel in (problem.channels or ()) and channel not in cell.blocked
    return channel in fixed_channels(cell) or (offered and (cell.allowed is None or channel in cell.allowed))


def blocked_channels(problem: Problem, cell: Cell, not_on_offer: frozenset[int]) -> frozenset[int]:
    blocked = not_on_offer.union(cell.blocked)
    if cell.allowed is None and not cell.fixed and not _may_not_move(problem, cell):
        return blocked
    everything, any_number = frozenset(usable_channels(problem) or ()), objective_of(problem).least_channels is not None
    if _keeps_bcch(problem, cell) and not _is_open(problem, cell, current_bcch(cell)):
        return blocked | everything.difference(fixed_channels(cell))
    if cell.allowed is not None:
        blocked |= everything.difference(cell.allowed)
    if _may_not_move(problem, cell):
        blocked |= everything.difference(cell.current or ())
    if (keeps := must_keep(problem, cell)) and (cell.fixed is True if any_number else len(keeps) == cell.demand):
        blocked |= everything
    return blocked.difference(keeps)


def order_matters(problem: Problem, cell: Cell) -> bool:
    """Whether `Network.best_first` may find no good first channel: all that the cell holds may be today's TCHs."""
    if not has_bcch(problem):
        return False
    if (keeps := must_keep(problem, cell)) and current_bcch(cell) not in keeps:
        return True
    priced = problem.objective == "changes" or (cell.move_cost is not None and objective_of(problem).weighted)
    return priced and not keeps and 0 < cell.demand <= len(cell.current or ()) - (current_bcch(cell) is not None)

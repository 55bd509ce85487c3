"""What a limit on the changes leaves of a network."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, product

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.profiles import forbidden_steps, periodic_rules
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, per_problem

from .restatements import restated


@per_problem
def keepable(problem: Problem) -> list[list[int]]:
    """The current channels that each cell may still use in today's roles."""
    net = network(problem)
    usable = set(net.channels or ())
    by_cell = []
    for cell, (current, blocked) in enumerate(zip(net.current, net.blocked)):
        channels = [channel for channel in current if channel in usable and channel not in blocked]
        if cell in net.closed_to_role:
            channels = [f for f in channels if f not in net.closed_to(cell, first=f == net.bcch.get(cell))]
        by_cell.append(channels)
    return by_cell


def _room(problem: Problem, index: int) -> int:
    """The most channels that a cell can keep. One transceiver is lost to a new BCCH if today's cannot stay."""
    cell = problem.cells[index]
    needs_a_bcch = has_bcch(problem) and cell.demand > 0
    if needs_a_bcch and current_bcch(cell) not in keepable(problem)[index]:
        return cell.demand - 1
    return cell.demand


@per_problem
def unavoidable(problem: Problem) -> Tally:
    """The changes that the cells make whatever the others do."""
    changes = 0
    bcch_changes = 0
    for index, (cell, kept) in enumerate(zip(problem.cells, keepable(problem))):
        room = _room(problem, index)
        changes += cell.demand - min(room, len(kept))
        if room < cell.demand and current_bcch(cell) is not None:
            bcch_changes += 1
    return Tally(changes, bcch_changes)


def clashing_channels(problem: Problem) -> Iterator[tuple[int, int, int, int]]:
    """Each two keepable channels that break a rule in today's roles, as (cell, channel, other cell, channel)."""
    net = network(problem)
    channels = keepable(problem)
    for a, b, separation in net.pairs():
        if (a, b) in net.roles:
            continue
        for f, g in product(channels[a], channels[b]):
            if abs(f - g) < separation:
                yield a, f, b, g
    for a, b in net.roles:
        table = net.separations_by_role(a, b)
        for f, g in product(channels[a], channels[b]):
            f_is_tch = f != net.bcch.get(a)
            g_is_tch = g != net.bcch.get(b)
            if abs(f - g) < table[f_is_tch][g_is_tch]:
                yield a, f, b, g
    for a, b, low, high, _ in forbidden_steps(problem):
        for f, g in product(channels[a], channels[b]):
            if low <= abs(f - g) < high:
                yield a, f, b, g
    for a, b, modulus, _ in periodic_rules(problem):
        for f, g in product(channels[a], channels[b]):
            if (f - g) % modulus == 0:
                yield a, f, b, g


def contested_cells(problem: Problem) -> list[int]:
    """The cells that may have to give up a keepable channel. All others can keep theirs, whatever these keep."""
    net = network(problem)
    contested: set[int] = set()
    for a, _, b, _ in clashing_channels(problem):
        contested.update((a, b))
    for cell, channels in enumerate(keepable(problem)):
        gaps = (high - low for low, high in pairwise(sorted(channels)))
        too_close = any(gap < net.co_cell[cell] for gap in gaps)
        if too_close or len(channels) > _room(problem, cell):
            contested.add(cell)
    return sorted(contested)


def value_under_changes(cells: Iterable[Cell], changes: int) -> int:
    """The value of so many changes under `changes`. It counts each twice, and each channel that a cell has too many."""
    surplus = sum(len(cell.current or ()) - cell.demand for cell in cells)
    return 2 * changes + surplus


def no_limit(problem: Problem) -> Tally:
    """The budget that lets every transceiver change."""
    return Tally(sum(cell.demand for cell in problem.cells), len(problem.cells))


def narrowed(problem: Problem, budget: Tally) -> Problem:
    """The problem with those channels fixed that every plan within the budget keeps."""
    least = unavoidable(problem)
    keeps_all = budget.changes <= least.changes
    keeps_bcch = budget.bcch_changes <= least.bcch_changes
    if not keeps_all and not keeps_bcch:
        return problem
    cells = []
    for index, (cell, kept) in enumerate(zip(problem.cells, keepable(problem))):
        fixed = set(fixed_channels(cell))
        if keeps_all and len(kept) <= _room(problem, index):
            fixed.update(kept)
        elif has_bcch(problem) and cell.demand:
            fixed.update(channel for channel in kept if channel == current_bcch(cell))
        cells.append(replace(cell, fixed=tuple(sorted(fixed)) or None))
    return restated(problem, cells=tuple(cells))

"""What a limit on the changes leaves of a network."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, per_problem

from .restatements import restated


@per_problem
def keepable(problem: Problem) -> list[list[int]]:
    """By cell, the current channels that it may still use."""
    net = network(problem)
    usable = set(net.channels or ())
    return [[f for f in own if f in usable and f not in blocked] for own, blocked in zip(net.current, net.blocked)]


def _room(problem: Problem, cell: int) -> int:
    """How many channels it can keep at most."""
    own = problem.cells[cell]
    return own.demand - (has_bcch(problem) and own.demand > 0 and current_bcch(own) not in keepable(problem)[cell])


@per_problem
def unavoidable(problem: Problem) -> Tally:
    """What the cells change whatever the others do."""
    changes = bcch_changes = 0
    for index, (cell, kept) in enumerate(zip(problem.cells, keepable(problem))):
        changes += cell.demand - min(_room(problem, index), len(kept))
        bcch_changes += _room(problem, index) < cell.demand and current_bcch(cell) is not None
    return Tally(changes, bcch_changes)


def clashing_channels(problem: Problem) -> Iterator[tuple[int, int, int, int]]:
    """Each two keepable channels that are too close in today's roles, as (cell, channel, other cell, channel)."""
    net, channels = network(problem), keepable(problem)
    for a, b, distance in net.pairs():
        if (a, b) not in net.roles:
            yield from ((a, f, b, g) for f in channels[a] for g in channels[b] if abs(f - g) < distance)
    for a, b in net.roles:
        table = net.separations_by_role(a, b)
        for f, g in product(channels[a], channels[b]):
            if abs(f - g) < table[f != net.bcch.get(a)][g != net.bcch.get(b)]:
                yield a, f, b, g


def contested_cells(problem: Problem) -> list[int]:
    """The cells that may have to give up a keepable channel. All others can keep theirs, whatever these keep."""
    net = network(problem)
    contested = {cell for a, _, b, _ in clashing_channels(problem) for cell in (a, b)}
    for cell, channels in enumerate(keepable(problem)):
        too_close = any(high - low < net.co_cell[cell] for low, high in pairwise(sorted(channels)))
        if too_close or len(channels) > _room(problem, cell):
            contested.add(cell)
    return sorted(contested)


def no_limit(problem: Problem) -> Tally:
    return Tally(sum(cell.demand for cell in problem.cells), len(problem.cells))


def narrowed(problem: Problem, budget: Tally) -> Problem:
    """With the channels fixed that every plan within the budget keeps."""
    least, cells = unavoidable(problem), []
    keeps_all, keeps_bcch = budget.changes <= least.changes, budget.bcch_changes <= least.bcch_changes
    if not keeps_all and not keeps_bcch:
        return problem
    for index, (cell, kept) in enumerate(zip(problem.cells, keepable(problem))):
        fixed = set(fixed_channels(cell))
        if keeps_all and len(kept) <= _room(problem, index):
            fixed.update(kept)
        elif has_bcch(problem) and cell.demand:
            fixed.update(f for f in kept if f == current_bcch(cell))
        cells.append(replace(cell, fixed=tuple(sorted(fixed)) or None))
    return restated(problem, cells=tuple(cells))

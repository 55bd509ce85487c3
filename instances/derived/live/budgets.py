"""What a limit on the changes leaves of a network."""

from dataclasses import replace

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.network import network
from freqbench.instances.fields import has_bcch, per_problem
from freqbench.instances.parts import current_bcch, fixed_channels
from freqbench.instances.problem import Problem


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


def no_limit(problem: Problem) -> Tally:
    return Tally(sum(cell.demand for cell in problem.cells), len(problem.cells))


def narrowed(problem: Problem, budget: Tally) -> Problem:
    """With the channels fixed that every plan within the budget keeps."""
    least, cells = unavoidable(problem), []
    keeps_all, keeps_bcch = budget.changes <= least.changes, budget.bcch_changes <= least.bcch_changes
    for index, (cell, kept) in enumerate(zip(problem.cells, keepable(problem))):
        fixed = set(fixed_channels(cell))
        if keeps_all and len(kept) <= _room(problem, index):
            fixed.update(kept)
        elif (keeps_all or keeps_bcch) and has_bcch(problem) and cell.demand:
            fixed.update(f for f in kept if f == current_bcch(cell))
        cells.append(replace(cell, fixed=tuple(sorted(fixed))))
    return problem.replace(cells=cells) if keeps_all or keeps_bcch else problem

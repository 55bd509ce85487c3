"""Easy cells: those that find free channels at no cost, whatever channels the others hold."""

from collections.abc import Sequence

from freqbench.instances.derived.projections.cell_costs import cell_costs, tied_pairs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem


def peel(problem: Problem, channels: Sequence[int], removed: Sequence[int] = ()) -> tuple[list[int], list[int]]:
    """The cells that are left, and the easy ones in the order of their removal, which makes others easy.

    That order starts with the cells that are `removed` already.
    """
    net = network(problem)
    reach = cell_costs(problem).reach
    pinned = _pinned_cells(problem)
    spare = _spare_channels(problem, set(channels))
    easy_at_once = []
    for cell, demand in enumerate(net.demand):
        if (spare[cell] >= 0 or not demand) and cell not in pinned:
            easy_at_once.append(cell)
    easy = list(dict.fromkeys([*removed, *easy_at_once]))
    gone = set(easy)
    for cell in easy:  # the list grows on the way
        for other, distance in reach[cell].items():
            spare[other] += net.demand[cell] * (2 * distance - 1)
            if spare[other] >= 0 and other not in gone and other not in pinned:
                gone.add(other)
                easy.append(other)
    core = [cell for cell in range(len(net)) if cell not in gone]
    return core, easy


def _pinned_cells(problem: Problem) -> set[int]:
    """The cells that are never easy, as not every free channel suits them."""
    net = network(problem)
    pinned = {*net.fixed, *net.closed_to_role}
    for number, cell in enumerate(problem.cells):
        if cell.move_cost:
            pinned.add(number)
    for pair in tied_pairs(problem):
        pinned.update(pair)
    return pinned


def _spare_channels(problem: Problem, offered: set[int]) -> list[int]:
    """How many channels each cell has beyond its need, when all others take away as many as they can."""
    net = network(problem)
    spare = []
    for cell, related in enumerate(cell_costs(problem).reach):
        blocked = net.blocked[cell]
        open_count = len(offered - blocked) if blocked else len(offered)
        # A cell that takes its lowest free channel each time loses no more than its co-cell separation with each.
        needed = (net.demand[cell] - 1) * net.co_cell[cell] + 1
        taken = 0
        for other, distance in related.items():
            taken += net.demand[other] * (2 * distance - 1)
        spare.append(open_count - needed - taken)
    return spare


def put_back(problem: Problem, channels: Sequence[int], plan: Plan, easy: list[int]) -> Plan:
    """A plan for all cells, from one for those that `peel` left."""
    net = network(problem)
    reach = cell_costs(problem).reach
    gone = set(easy)
    held = []
    for cell, name in enumerate(net.ids):
        held.append([] if cell in gone else plan[name])
    for cell in reversed(easy):
        if not net.demand[cell]:
            continue
        taken: set[int] = set()
        for other, distance in reach[cell].items():
            for channel in held[other]:
                taken.update(range(channel - distance + 1, channel + distance))
        chosen = held[cell]
        for channel in channels:
            if len(chosen) == net.demand[cell]:
                break
            if channel in taken or channel in net.blocked[cell]:
                continue
            if not chosen or channel - chosen[-1] >= net.co_cell[cell]:
                chosen.append(channel)
    return net.plan(held)

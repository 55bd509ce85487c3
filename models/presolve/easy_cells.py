"""Easy cells: those that find free channels at no cost, whatever channels the others hold."""

from collections.abc import Sequence

from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem


def peel(problem: Problem, channels: Sequence[int], removed: Sequence[int] = ()) -> tuple[list[int], list[int]]:
    """The cells that are left, and the easy ones in the order of their removal, which makes others easy.

    That order starts with the cells that are `removed` already.
    """
    net, reach, offered = network(problem), cell_costs(problem).reach, set(channels)
    pinned = {cell for a, b, _ in net.equalities for cell in (a, b)}
    pinned |= {cell for cell, own in enumerate(problem.cells) if own.move_cost or cell in net.fixed}
    # A cell that takes its lowest free channel each time loses no more than its co-cell separation with each.
    spare = [
        len(offered - net.blocked[cell] if net.blocked[cell] else offered)
        - ((net.demand[cell] - 1) * net.co_cell[cell] + 1)
        - sum(net.demand[other] * (2 * distance - 1) for other, distance in row.items())
        for cell, row in enumerate(reach)
    ]
    at_once = (cell for cell in range(len(net)) if (spare[cell] >= 0 or not net.demand[cell]) and cell not in pinned)
    easy = list(dict.fromkeys([*removed, *at_once]))
    gone = set(easy)
    for cell in easy:
        for other, distance in reach[cell].items():
            spare[other] += net.demand[cell] * (2 * distance - 1)
            if spare[other] >= 0 and other not in gone and other not in pinned:
                gone.add(other)
                easy.append(other)
    return [cell for cell in range(len(net)) if cell not in gone], easy


def put_back(problem: Problem, channels: Sequence[int], plan: Plan, easy: list[int]) -> Plan:
    """A plan for all cells, from one for those that `peel` left."""
    net, reach, gone = network(problem), cell_costs(problem).reach, set(easy)
    held = [[] if cell in gone else plan[name] for cell, name in enumerate(net.ids)]
    for cell in reversed(easy):
        taken = {g for other, s in reach[cell].items() for f in held[other] for g in range(f - s + 1, f + s)}
        for f in channels:
            if len(held[cell]) == net.demand[cell]:
                break
            if (
                f not in taken
                and f not in net.blocked[cell]
                and all(f - g >= net.co_cell[cell] for g in held[cell][-1:])
            ):
                held[cell].append(f)
    return net.plan(held)

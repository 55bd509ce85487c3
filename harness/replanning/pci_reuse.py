"""The choice among PCIs that are equally good. Solvers prefer a few low ones, which would soon be used again nearby."""

import math
from collections import defaultdict

from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell

USUAL_MODULUS = 30  # a PCI keeps this residue even if no rule asks for it, which leaves few to compare


def with_distant_reuse(problem: Problem, plan: Plan) -> Plan:
    """A valid plan in which each new PCI is, of those with its residues, the one whose nearest user is farthest away.

    The cost and the changed cells stay the same.
    """
    if not _only_residues_cost(problem):
        return plan
    net = network(problem)
    moduli = {int(row[2]) for row in (*problem.modular_separations, *problem.modular_costs)}
    modulus = math.lcm(USUAL_MODULUS, *moduli)
    with_residue = defaultdict(list)
    for pci in net.channels or ():
        with_residue[pci % modulus].append(pci)
    pci_of = {number: plan[name][0] for number, name in enumerate(net.ids) if plan[name]}
    users: dict[int, dict[int, Cell]] = defaultdict(dict)
    for number, pci in pci_of.items():
        users[pci][number] = problem.cells[number]

    for number, old in pci_of.items():
        cell = problem.cells[number]
        current = cell.current or ()
        if old in current:
            continue
        del users[old][number]
        taken = set(current)
        for other, separation in net.neighbours[number].items():
            if other in pci_of:
                taken.update(range(pci_of[other] - separation + 1, pci_of[other] + separation))
        free = [pci for pci in net.allowed(number, with_residue[old % modulus]) if pci not in taken]
        merits = {pci: (_to_nearest(cell, users[pci]), -len(users[pci]), pci == old) for pci in free}
        new = max(merits, key=merits.__getitem__)
        pci_of[number] = new
        users[new][number] = cell
    return plan | {net.ids[number]: [pci] for number, pci in pci_of.items()}


def _only_residues_cost(problem: Problem) -> bool:
    if problem.parameters.channel_kind != "pci" or not has_identities(problem):
        return False
    return not (problem.interference or problem.soft_separations or problem.distance_costs or problem.max_distances)


def _to_nearest(cell: Cell, others: dict[int, Cell]) -> float:
    """The distance to the nearest of the others. It is infinite if no two have positions."""
    nearest = math.inf
    if cell.x is None or cell.y is None:
        return nearest
    for other in others.values():
        if other.x is not None and other.y is not None:
            nearest = min(nearest, math.hypot(cell.x - other.x, cell.y - other.y))
    return nearest

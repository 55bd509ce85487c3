"""The writer of CELAR folders. It writes what the format can hold: four costs of constraints, and four of moves."""

from collections.abc import Iterable

from freqbench.instances.formats.writer_support import as_word, file_of, required_channels, spaced, stated_separations
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

from .levels import LEVELS


def dumps(problem: Problem) -> dict[str, bytes]:
    """The content of each file, by its name."""
    channels = set(required_channels(problem))
    constraint_levels = _levels(cost for _, _, _, cost in problem.soft_separations)
    move_levels = _levels(cell.move_cost for cell in problem.cells if cell.move_cost is not None)
    constraint_lines = _constraint_lines(problem, constraint_levels)

    domain_ids: dict[tuple[int, ...], int] = {(): 0}  # by the channels that are blocked
    link_lines = []
    for cell in problem.cells:
        domain_id = domain_ids.setdefault(cell.blocked, len(domain_ids))
        link_lines.append(_link_line(cell, domain_id, channels, move_levels))
    domain_lines = []
    for blocked, domain_id in domain_ids.items():
        values = sorted(channels.difference(blocked))
        domain_lines.append(spaced([domain_id, len(values), *values]))

    cost_lines = [f"a{level} = {cost}" for cost, level in constraint_levels.items()]
    cost_lines += [f"b{level} = {cost}" for cost, level in move_levels.items()]
    return {
        "dom.txt": file_of(domain_lines),
        "var.txt": file_of(link_lines),
        "ctr.txt": file_of(constraint_lines or [""]),
        "cst.txt": file_of(cost_lines),
    }


def _levels(costs: Iterable[float]) -> dict[float, int]:
    """The level of each of the highest costs, from 1."""
    highest = sorted(set(costs), reverse=True)[:LEVELS]
    return {cost: level for level, cost in enumerate(highest, 1)}


def _link_line(cell: Cell, domain_id: int, channels: set[int], move_levels: dict[float, int]) -> str:
    """A link's id and domain, and its initial value and mobility if moving has a cost or is ruled out."""
    line = f"{as_word(cell.id, 'cell id')} {domain_id}"
    if not cell.current:
        return line
    level = 0 if cell.move_cost is None else move_levels.get(cell.move_cost, 0)
    is_immobile = channels.difference(cell.blocked) == set(cell.current)
    if level or is_immobile:
        return f"{line} {cell.current[0]} {level}"
    return line


def _constraint_lines(problem: Problem, levels: dict[float, int]) -> list[str]:
    """The lines of ctr.txt. CELAR's > is strict, so its distance is the separation less 1."""
    net = stated_separations(problem)
    ids = net.ids
    lines = []
    for a, b, distance in problem.equalities:
        lines.append(f"{a} {b} D = {distance} 0")
    for i, j, separation in net.pairs():
        a = ids[i]
        b = ids[j]
        lines.append(f"{a} {b} C > {separation - 1} 0")
    for a, b, separation, cost in problem.soft_separations:
        if separation and cost in levels:
            level = levels[cost]
            lines.append(f"{a} {b} C > {separation - 1} {level}")
    return lines

"""Two neighbours of a cell that have one BSIC need different BCCHs, or its phones cannot tell them apart.

A network cannot keep only the BCCHs of two cells apart. So such cells share no channel at all, unless they share a
TCH today, which is no fault. Then one of them keeps its BCCH, and the other keeps off that channel.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

from freqbench.instances.checking.plans import broken_rules
from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.cells.records import CellRecord
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.validation import MAX_RELATIONS

from .bands import CellBands

FEWEST_WITH_PLACEHOLDER = 10  # if so many cells all have one BSIC, none has been planned

Pair = tuple[str, str]
Bsic = tuple[int, ...]  # one number, or the NCC and the BCC


@dataclass
class BsicRule:
    """The pairs that share no channel, those among them with one BCCH today, and those that go on sharing a TCH."""

    apart: list[Pair] = field(default_factory=list)
    confused: list[Pair] = field(default_factory=list)
    sharing: list[Pair] = field(default_factory=list)
    is_placeholder: bool = False


def with_bsic_rule(
    problem: Problem, records: Mapping[str, CellRecord], neighbours: Collection[Pair], bands: CellBands
) -> tuple[Problem, BsicRule]:
    """The problem in which no valid plan gives two such neighbours one BCCH, and how that is stated."""
    bsics = {}
    for cell_id, record in records.items():
        if bsic := _bsic(record):
            bsics[cell_id] = bsic
    are_all_alike = len(set(bsics.values())) == 1
    if are_all_alike and len(bsics) >= FEWEST_WITH_PLACEHOLDER:
        return problem, BsicRule(is_placeholder=True)
    rule = BsicRule()
    pairs = _pairs_with_one_bsic(bsics, neighbours, bands)
    if not pairs:
        return problem, rule

    cells = {cell.id: cell for cell in problem.cells}
    at_fault = _cells_with_bcch_at_fault(problem)
    for a, b in pairs:
        bcch = current_bcch(cells[a])
        if bcch is not None and bcch == current_bcch(cells[b]):
            rule.confused.append((a, b))
            at_fault.update((a, b))
    for a, b in pairs:
        if not _share_channel(cells[a], cells[b]):
            rule.apart.append((a, b))
        elif _hold_bcch(cells, a, b, at_fault) or _hold_bcch(cells, b, a, at_fault):
            rule.sharing.append((a, b))
        else:
            rule.apart.append((a, b))
    separations = list(problem.separations)
    separations += [(a, b, 1) for a, b in rule.apart]
    return problem.replace(cells=list(cells.values()), separations=separations), rule


def _bsic(record: CellRecord) -> Bsic:
    """The numbers of a cell's BSIC. Empty if it has none."""
    if record.get("bsic"):
        text = record["bsic"]
    elif "ncc" in record and "bcc" in record:
        text = f"{record['ncc']} {record['bcc']}"
    else:
        return ()
    text = re.sub(r"\.0$", "", text)
    return tuple(map(int, re.findall(r"\d{1,9}", text)))


def _pairs_with_one_bsic(bsics: Mapping[str, Bsic], neighbours: Collection[Pair], bands: CellBands) -> list[Pair]:
    """The pairs of cells in one band that have one BSIC and a common neighbour."""
    if not bsics:
        return []
    groups: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for a, b in neighbours:
        for cell, neighbour in ((a, b), (b, a)):
            if neighbour in bsics:
                band = bands.of_cell.get(neighbour)
                groups[cell, bsics[neighbour], band].add(neighbour)
    group_sizes = map(len, groups.values())
    pair_count = sum(math.comb(size, 2) for size in group_sizes)
    if pair_count > MAX_RELATIONS:
        raise InputError(f"over {MAX_RELATIONS:,} pairs of neighbours have one BSIC, the limit; give --ignore for it")
    pairs: set[Pair] = set()
    for group in groups.values():
        pairs.update(combinations(sorted(group), 2))
    return sorted(pairs)


def _cells_with_bcch_at_fault(problem: Problem) -> set[str]:
    """The cells whose BCCH breaks a rule today."""
    bcch_of = {cell.id: current_bcch(cell) for cell in problem.cells}
    at_fault: set[str] = set()
    for breach in broken_rules(problem, current_plan(problem)):
        if breach.rule != "demand":
            for cell in breach.cells:
                if bcch_of[cell] in breach.channels:
                    at_fault.add(cell)
    return at_fault


def _share_channel(a: Cell, b: Cell) -> bool:
    return not set(a.current or ()).isdisjoint(b.current or ())


def _hold_bcch(cells: dict[str, Cell], cell_id: str, other_id: str, at_fault: Collection[str]) -> bool:
    """Fix a cell's BCCH and block it for the other, if today's plan allows that. Returns whether it does.

    A BCCH that is part of a fault may have to move, so that of a cell in `at_fault` is not held.
    """
    cell = cells[cell_id]
    other = cells[other_id]
    bcch = current_bcch(cell)
    if bcch is None or cell_id in at_fault or not cell.demand:
        return False
    if bcch in (other.current or ()):
        return False
    fixed = fixed_channels(cell)
    if bcch not in fixed:
        cells[cell_id] = replace(cell, fixed=(bcch, *fixed))
    blocked = {*other.blocked, bcch}
    cells[other_id] = replace(other, blocked=tuple(blocked))
    return True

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
from freqbench.instances.formats.exports.positions import Record
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.validation import MAX_RELATIONS

from .bands import Bands

FEWEST_WITH_PLACEHOLDER = 10  # if so many cells all have one BSIC, none has been planned

Pair = tuple[str, str]


@dataclass
class BsicRule:
    """The pairs that share no channel, those among them with one BCCH today, and those that go on sharing a TCH."""

    apart: list[Pair] = field(default_factory=list)
    confused: list[Pair] = field(default_factory=list)
    sharing: list[Pair] = field(default_factory=list)
    is_placeholder: bool = False


def _bsic(record: Record) -> tuple[int, ...] | None:
    text = record.get("bsic") or ("ncc" in record and "bcc" in record and f"{record['ncc']} {record['bcc']}")
    return tuple(map(int, re.findall(r"\d{1,9}", re.sub(r"\.0$", "", text or "")))) or None


def with_bsic_rule(
    problem: Problem, records: Mapping[str, Record], neighbours: Collection[Pair], bands: Bands
) -> tuple[Problem, BsicRule]:
    """The problem in which no valid plan gives two such neighbours one BCCH, and how that is stated."""
    bsics = {name: bsic for name, record in records.items() if (bsic := _bsic(record))}
    if len(bsics) >= FEWEST_WITH_PLACEHOLDER and len(set(bsics.values())) == 1:
        return problem, BsicRule(is_placeholder=True)
    rule = BsicRule()
    if not (pairs := _pairs_with_one_bsic(bsics, neighbours, bands)):
        return problem, rule
    cells = {cell.id: cell for cell in problem.cells}
    for a, b in pairs:
        if current_bcch(cells[a]) is not None and current_bcch(cells[a]) == current_bcch(cells[b]):
            rule.confused.append((a, b))
    # A BCCH that is part of a fault may have to move, so it is not held.
    at_fault = {cell for pair in rule.confused for cell in pair} | _with_bcch_at_fault(problem)
    for a, b in pairs:
        shares_channel = not set(cells[a].current or ()).isdisjoint(cells[b].current or ())
        if shares_channel and (_hold_bcch(cells, a, b, at_fault) or _hold_bcch(cells, b, a, at_fault)):
            rule.sharing.append((a, b))
        else:
            rule.apart.append((a, b))
    separations = [*problem.separations, *((a, b, 1) for a, b in rule.apart)]
    return problem.replace(cells=list(cells.values()), separations=separations), rule


def _pairs_with_one_bsic(
    bsics: Mapping[str, tuple[int, ...]], neighbours: Collection[Pair], bands: Bands
) -> list[Pair]:
    """The pairs of cells in one band that have one BSIC and a common neighbour."""
    groups: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for a, b in neighbours if bsics else ():
        for cell, neighbour in ((a, b), (b, a)):
            if neighbour in bsics:
                groups[cell, bsics[neighbour], bands.of_cell.get(neighbour)].add(neighbour)
    if sum(math.comb(len(group), 2) for group in groups.values()) > MAX_RELATIONS:
        raise InputError(f"over {MAX_RELATIONS:,} pairs of neighbours have one BSIC, the limit; give --ignore for it")
    return sorted({pair for group in groups.values() for pair in combinations(sorted(group), 2)})


def _with_bcch_at_fault(problem: Problem) -> set[str]:
    """The cells whose BCCH breaks a rule today."""
    bcch = {cell.id: current_bcch(cell) for cell in problem.cells}
    breaches = (breach for breach in broken_rules(problem, current_plan(problem)) if breach.rule != "demand")
    return {cell for breach in breaches for cell in breach.cells if bcch[cell] in breach.channels}


def _hold_bcch(cells: dict[str, Cell], name: str, other_name: str, at_fault: Collection[str]) -> bool:
    """Fix a cell's BCCH and block it for the other, if today's plan allows that. Returns whether it does."""
    cell, other = cells[name], cells[other_name]
    bcch = current_bcch(cell)
    if bcch is None or name in at_fault or not cell.demand or bcch in (other.current or ()):
        return False
    if bcch not in fixed_channels(cell):
        cells[name] = replace(cell, fixed=(bcch, *fixed_channels(cell)))
    cells[other_name] = replace(other, blocked=tuple({*other.blocked, bcch}))
    return True

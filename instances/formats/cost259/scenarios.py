"""The reader of COST 259 scenarios, `.scen`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_RELATIONS

from .sections import BracedBlock, read_sections

# These keys describe the scenario, and change no plan's validity or cost.
_DESCRIPTIVE = ["SCENARIO_ID", "ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS", "MAXIMAL_TOLERABLE_INTERFERENCE"]
# How many whole numbers each of these keys takes. None allows any number of them.
_SETTINGS = {
    "SPECTRUM": (2,),
    "GLOBALLY_BLOCKED_CHANNELS": None,
    "CO_SITE_SEPARATION": (1,),
    "DEFAULT_CO_CELL_SEPARATION": (1,),
    "HANDOVER_SEPARATION": (4,),
}
# How many numbers each key of a relation takes, and of which type: interference, handover and separation.
_RELATION_KEYS: dict[str, tuple[tuple[int, ...], type]] = {
    "DA": ((1, 2), float),
    "H": ((1,), float),
    "S": ((1,), int),
}
# Nearly every relation has this form, and needs no further check.
_AMOUNT = r"[0-9]{1,9}(?:\.[0-9]+)?(?:e-[0-9]+)?"
_USUAL_RELATION = re.compile(rf"\s*(H\s+1\s*;\s*)?DA\s+({_AMOUNT}(?:\s+{_AMOUNT})?)\s*;\s*")

Pair = tuple[str, str]
Separation = tuple[str, str, int]


class _CellRelations(NamedTuple):
    """What the section CELL_RELATIONS states, by directed pair."""

    separations: dict[Pair, int]
    without_separation: set[Pair]
    handovers: list[Pair]
    interference: list[tuple[str, str, tuple[float], tuple[float]]]


def parse(text: str) -> dict[str, Any]:
    """The arguments of a `Problem`."""
    sections = read_sections(text, "SCENARIO", ("CELLS", "CELL_RELATIONS"))
    general = _general_information(sections["GENERAL_INFORMATION"][0])
    cells = [_cell(block) for block in sections["CELLS"]]
    require_few_transceivers(sum(cell["demand"] for cell in cells))

    handover_separation = general.get("HANDOVER_SEPARATION", [0, 0, 0, 0])
    relations = _cell_relations(
        sections["CELL_RELATIONS"],
        ids={cell["id"] for cell in cells},
        least_weight=general.get("MINIMAL_SIGNIFICANT_INTERFERENCE", 0),
        has_handovers=any(handover_separation),
    )
    (stated_co_site,) = general.get("CO_SITE_SEPARATION", [0])
    (default_co_cell,) = general.get("DEFAULT_CO_CELL_SEPARATION", [1])
    co_site, co_site_rows = _co_site_separations(cells, stated_co_site, relations)
    co_cell, co_cell_rows = _co_cell_separations(cells, default_co_cell)
    stated_rows = [(a, b, distance) for (a, b), distance in relations.separations.items()]

    lowest, highest = general["SPECTRUM"]
    spectrum = set(range(lowest, highest + 1))
    blocked = general.get("GLOBALLY_BLOCKED_CHANNELS", ())
    return {
        "objective": "interference",
        "cells": cells,
        "channels": sorted(spectrum.difference(blocked)),
        "separations": stated_rows + co_site_rows + co_cell_rows,
        "interference": relations.interference,
        "handovers": relations.handovers,
        "parameters": {
            "co_cell_separation": co_cell,
            "co_site_separation": co_site,
            "handover_separation": handover_separation,
        },
    }


def _general_information(block: BracedBlock) -> dict[str, Any]:
    """The numbers of each key that has an effect."""
    settings: dict[str, Any] = {}
    for words in block.statements():
        keyword, *arguments = words
        key = keyword.upper()
        if key in settings:
            block.fail(f"{key} stands twice", keyword)
        if key in _SETTINGS:
            settings[key] = block.numbers(words, _SETTINGS[key])
        elif key == "MINIMAL_SIGNIFICANT_INTERFERENCE":
            settings[key] = block.numbers(words, (1,), float)[0]
        elif key == "DEMAND_MODEL":
            if " ".join(arguments).upper() != "ABSOLUTE":
                block.fail("only DEMAND_MODEL ABSOLUTE is read; give each cell its number of transceivers", keyword)
        elif key not in _DESCRIPTIVE:
            known = [*_SETTINGS, *_DESCRIPTIVE, "MINIMAL_SIGNIFICANT_INTERFERENCE", "DEMAND_MODEL"]
            block.fail(f"unknown key {keyword!r}{suggest(key, known)}", keyword)
    if "SPECTRUM" not in settings:
        block.fail("SPECTRUM is missing")
    return settings


def _cell(block: BracedBlock) -> dict[str, Any]:
    """The fields of a `Cell`, and `co_cell` if it has a co-cell separation of its own."""
    statements = block.statements()
    if len(block.head) != 1 or len(statements) < 3:
        block.fail("a cell is written ID { SITE; SECTOR; DEMAND; }")
    site, sector, demand, *optional = statements
    cell: dict[str, Any] = {
        "id": block.head[0],
        "site": " ".join(site),
        "sector": " ".join(sector),
        "demand": block.numbers(["the demand", *demand], (1,))[0],
    }
    blocked: set[int] = set()
    for words in optional:
        keyword = words[0]
        key = keyword.upper()
        if key == "LOC":
            cell["x"], cell["y"] = block.numbers(words, (2,), float)
        elif key == "LBC":
            blocked.update(block.numbers(words, None))
        elif key == "CCS":
            cell["co_cell"] = block.numbers(words, (1,))[0]
        else:
            block.fail(f"a cell may have LOC, LBC and CCS, not {keyword!r}", keyword)
    cell["blocked"] = sorted(blocked)
    return cell


def _cell_relations(
    blocks: list[BracedBlock], ids: set[str], least_weight: float, has_handovers: bool
) -> _CellRelations:
    """The relations by kind. A pair's `S` replaces its handover, and weights below `least_weight` count as 0."""
    relations = _CellRelations({}, set(), [], [])
    for a, b, numbers in _relation_entries(blocks, ids):
        if "S" in numbers:
            relations.separations[a, b] = numbers["S"][0]
        else:
            relations.without_separation.add((a, b))
            if has_handovers and "H" in numbers and numbers["H"][0]:
                relations.handovers.append((a, b))
        weights = [*numbers.get("DA", ()), 0.0, 0.0]
        co = weights[0] if weights[0] >= least_weight else 0.0
        adjacent = weights[1] if weights[1] >= least_weight else 0.0
        if co or adjacent:
            relations.interference.append((a, b, (co,), (adjacent,)))
    return relations


def _relation_entries(blocks: list[BracedBlock], ids: set[str]) -> Iterator[tuple[str, str, dict[str, list[Any]]]]:
    """The two cells of each relation, and its numbers by key."""
    seen = set()
    for block in blocks:
        head = block.head
        is_pair = len(head) == 2 and head[0] != head[1]
        if not is_pair or not ids.issuperset(head):
            block.fail(f"a relation starts with two different cells of CELLS, got {block.quoted_head!r}")
        a, b = head
        if (a, b) in seen:
            block.fail(f"a second relation from {a} to {b}")
        seen.add((a, b))
        if usual := _USUAL_RELATION.fullmatch(block.body):
            handover, weights = usual.groups()
            numbers = {"DA": list(map(float, weights.split()))}
            if handover:
                numbers["H"] = [1.0]
        else:
            numbers = _numbers_by_key(block)
        yield a, b, numbers


def _numbers_by_key(relation: BracedBlock) -> dict[str, list[Any]]:
    if "," in relation.body:
        relation.fail("a relation has no commas; write numbers with a decimal point", ",")
    numbers = {}
    for words in relation.statements():
        keyword = words[0]
        key = keyword.upper()
        if key not in _RELATION_KEYS or key in numbers:
            relation.fail(f"a relation may have H, S and DA, once each; got {keyword!r}", keyword)
        counts, kind = _RELATION_KEYS[key]
        numbers[key] = relation.numbers(words, counts, kind)
    return numbers


def _co_cell_separations(cells: list[dict[str, Any]], default: int) -> tuple[int, list[Separation]]:
    """The parameter `co_cell_separation`, and the rows of the cells that need more. It takes `co_cell` off the cells.

    `CCS` may lower the co-cell separation of a cell. A row cannot lower the parameter, so that is the lowest of all.
    """
    by_cell = {cell["id"]: cell.pop("co_cell", default) for cell in cells}
    lowest = min(by_cell.values(), default=1)
    rows = [(name, name, distance) for name, distance in by_cell.items() if distance > lowest]
    return lowest, rows


def _co_site_separations(
    cells: list[dict[str, Any]], co_site: int, relations: _CellRelations
) -> tuple[int, list[Separation]]:
    """The parameter `co_site_separation`, and the rows that stand in for it.

    `S` may lower the co-site separation of a pair. A row cannot lower the parameter, so then that is 0, and the other
    pairs of each site are listed.
    """
    lowered = _lowered_pairs(cells, co_site, relations)
    if not lowered:
        return co_site, []
    cells_by_site = defaultdict(list)
    for cell in cells:
        cells_by_site[cell["site"]].append(cell["id"])
    sites = cells_by_site.values()
    pair_count = sum(math.comb(len(members), 2) for members in sites)
    if pair_count > MAX_RELATIONS:
        raise InputError(
            f"an S lowers the co-site separation, so all {pair_count:,} pairs of cells that share a site become "
            f"relations; the limit is {MAX_RELATIONS:,}"
        )
    rows = []
    for members in sites:
        for a, b in combinations(members, 2):
            if frozenset((a, b)) not in lowered:
                rows.append((a, b, co_site))
    return 0, rows


def _lowered_pairs(cells: list[dict[str, Any]], co_site: int, relations: _CellRelations) -> set[frozenset[str]]:
    """The pairs of one site whose every relation has an `S` below the co-site separation."""
    site_of = {cell["id"]: cell["site"] for cell in cells}
    lowered = set()
    for (a, b), distance in relations.separations.items():
        if site_of[a] != site_of[b] or (b, a) in relations.without_separation:
            continue
        reverse_distance = relations.separations.get((b, a), 0)
        if max(distance, reverse_distance) < co_site:
            lowered.add(frozenset((a, b)))
    return lowered

"""Two neighbours of a cell that have one BSIC need different BCCHs, or its phones cannot tell them apart.

A network cannot keep only the BCCHs of two cells apart. So such cells share no channel at all, unless they share a
TCH today: that is no fault, and they then only keep off each other's present BCCH.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import combinations
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.cells import channels_of
from freqbench.instances.formats.exports.positions import Record
from freqbench.instances.validation import MAX_RELATIONS

from .bands import Bands

FEWEST_WITH_PLACEHOLDER = 10  # if so many cells all have one BSIC, none has been planned

Pair = tuple[str, str]


class BsicRule(NamedTuple):
    """The pairs that share no channel, those among them with one BCCH today, and the pairs that share a TCH."""

    apart: list[Pair]
    confused: list[Pair]
    sharing: list[Pair]
    is_placeholder: bool = False


def _bsic(record: Record) -> tuple[int, ...] | None:
    text = record.get("bsic") or ("ncc" in record and "bcc" in record and f"{record['ncc']} {record['bcc']}")
    return tuple(map(int, re.findall(r"\d{1,9}", re.sub(r"\.0$", "", text or "")))) or None


def bsic_rule(records: Mapping[str, Record], neighbours: Collection[Pair], bands: Bands) -> BsicRule:
    bsics = {name: bsic for name, record in records.items() if (bsic := _bsic(record))}
    if len(bsics) >= FEWEST_WITH_PLACEHOLDER and len(set(bsics.values())) == 1:
        return BsicRule([], [], [], is_placeholder=True)
    groups: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for a, b in neighbours if bsics else ():
        for cell, neighbour in ((a, b), (b, a)):
            if neighbour in bsics:
                groups[cell, bsics[neighbour], bands.of_cell.get(neighbour)].add(neighbour)
    if sum(math.comb(len(group), 2) for group in groups.values()) > MAX_RELATIONS:
        raise InputError(f"over {MAX_RELATIONS:,} pairs of neighbours have one BSIC, the limit; give --ignore for it")
    rule = BsicRule([], [], [])
    for a, b in sorted({pair for group in groups.values() for pair in combinations(sorted(group), 2)}):
        is_confused = bool(records[a].get("bcch")) and records[a]["bcch"] == records[b].get("bcch")
        shares_tch = not is_confused and not set(channels_of(records[a])).isdisjoint(channels_of(records[b]))
        (rule.sharing if shares_tch else rule.apart).append((a, b))
        if is_confused:
            rule.confused.append((a, b))
    return rule


def block_present_bcchs(records: Mapping[str, Record], pairs: Collection[Pair]) -> None:
    """Keep each cell of a pair off the other's present BCCH, unless it holds that channel today."""
    for a, b in pairs:
        for record, other in ((records[a], records[b]), (records[b], records[a])):
            bcch = [channel for channel in other.get("bcch", ()) if channel not in channels_of(record)]
            record["blocked"] = [*record.get("blocked", ()), *bcch]

"""The networks of Andrade, Pessoa and Stawiarski (PCI), and of Londe, Andrade and Pessoa (root sequence indices).

A text file has keywords, each followed by its value or its rows. A JSON file has the same keywords as keys. Cells count
from 0. docs/lte.md says how we read the rules, which for the PCIs is inferred from the data.
"""

import re
from collections.abc import Iterator
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS, shortened

from .syntax import parse_json

_PCI_PAIRS = ("top_neighbors", "regular_neighbors", "second_level_neighbors", "inter_technology_neighbors")
_NOT_READ = ("instance_name", "instance_group", "cp_solver_time", "feasible_solution")
_PCI_KEYS = ("min_allowed_pci", "max_allowed_pci", "module_k", "num_nodes", "original_pcis", *_PCI_PAIRS)
_RSI_KEYS = ("rsi_range", "rsi_min_max_distance", "num_nodes", "original_rsis", "neighbors")
_KEYWORD = re.compile(r"(?m)^[ \t]*([A-Za-z]\w*)")

Pair = tuple[str, str]


def format_of(start: str) -> str | None:
    """`pci` or `rsi`, if a text with this start has one of their keywords."""
    if re.search(r'(?im)(^[ \t]*|")(module_k|m(in|ax)_allowed_pci)\b', start):
        return "pci"
    return "rsi" if re.search(r'(?im)(^[ \t]*|")rsi_(range|min_max_distance)\b', start) else None


def parse_pci(text: str) -> dict[str, Any]:
    """The arguments of a `Problem`, whose value is the number of regular neighbours that are equal modulo k."""
    sections = _Sections(text, _PCI_KEYS)
    (lowest,) = sections.numbers("min_allowed_pci", count=1)
    (highest,) = sections.numbers("max_allowed_pci", count=1, least=lowest)
    (modulus,) = sections.numbers("module_k", count=1, least=1)
    cells = sections.cells("original_pcis")
    top, regular, second_level, other_technology = (sections.pairs(key, len(cells)) for key in _PCI_PAIRS)
    if other_technology:
        raise InputError("inter_technology_neighbors: no public file has any, so we do not know their rule")
    return {
        "cells": cells,
        "objective": "interference",
        "channels": range(lowest, highest + 1),
        "parameters": {"fewest_changes": True, "channel_kind": "pci"},
        "separations": [(a, b, 1) for a, b in regular],
        "confusions": second_level,
        "modular_separations": [(a, b, modulus) for a, b in top],
        "modular_costs": [(a, b, modulus, 1.0) for a, b in regular],
    }


def parse_rsi(text: str) -> dict[str, Any]:
    """The arguments of a `Problem` under `changes`, whose value is twice the number of cells that change."""
    sections = _Sections(text, _RSI_KEYS)
    lowest, highest = sections.span("rsi_range")
    least_distance, greatest_distance = sections.span("rsi_min_max_distance")
    cells = sections.cells("original_rsis")
    neighbours = sections.pairs("neighbors", len(cells))
    held_together = neighbours if greatest_distance < highest - lowest else []
    return {
        "cells": cells,
        "objective": "changes",
        "channels": range(lowest, highest + 1),
        "parameters": {"channel_kind": "rsi"},
        "separations": [(a, b, least_distance) for a, b in neighbours],
        "max_distances": [(a, b, greatest_distance) for a, b in held_together],
    }


class _Sections:
    """What stands under each keyword, as a flat list, and where the keyword stands."""

    def __init__(self, text: str, keys: tuple[str, ...]) -> None:
        self._entries: dict[str, list[Any]] = {}
        self._places: dict[str, str] = {}
        known = [*keys, *(f"num_{key}" for key in keys if key.endswith("neighbors")), *_NOT_READ]
        sections = _json_sections(text) if text.lstrip().startswith("{") else _text_sections(text)
        for place, key, entries in sections:
            if key not in known:
                raise InputError(f"{place}: unknown keyword{suggest(key, known)}")
            if key in self._entries:
                raise InputError(f"{place}: it stands twice")
            self._entries[key] = entries
            self._places[key] = place

    def numbers(self, key: str, count: int, least: int = 0, most: int = MAX_CHANNEL) -> list[int]:
        """The whole numbers under a keyword, of which there must be so many."""
        if key not in self._entries:
            raise InputError(f"{key} is missing")
        entries = self._entries[key]
        if len(entries) != count:
            raise InputError(f"{self._places[key]}: it should have {count:,} numbers, and has {len(entries):,}")
        return self._whole(key, entries, least, most)

    def _whole(self, key: str, entries: list[Any], least: int, most: int) -> list[int]:
        for position, entry in enumerate(entries, 1):
            if type(entry) is not int or not least <= entry <= most:
                expected = f"should be a whole number from {least:,} to {most:,}"
                raise InputError(f"{self._places[key]}: its number {position:,} {expected}, got {shortened(entry)}")
        return entries

    def span(self, key: str) -> tuple[int, int]:
        low, high = self.numbers(key, count=2)
        if high < low:
            raise InputError(f"{self._places[key]}: the second number should be at least the first")
        return low, high

    def cells(self, key: str) -> list[dict[str, Any]]:
        """The cells, with their values of today under this keyword."""
        (count,) = self.numbers("num_nodes", count=1, least=1, most=MAX_CELLS)
        return [{"id": str(cell), "current": (value,)} for cell, value in enumerate(self.numbers(key, count))]

    def pairs(self, key: str, cell_count: int) -> list[Pair]:
        """The pairs that follow their count, or stand under a keyword of their own. Each counts once."""
        count_key = f"num_{key}"
        if count_key not in self._entries and key not in self._entries:
            if key == "inter_technology_neighbors":
                return []
            raise InputError(f"{count_key} is missing")
        counted = self._entries.get(count_key, [])
        ends = counted[1:] + self._entries.get(key, [])
        named = count_key if count_key in self._entries else key
        if len(ends) % 2 or counted[:1] not in ([], [len(ends) // 2]):
            stated = f"{counted[0]} pairs" if counted else "pairs"
            raise InputError(f"{self._places[named]}: it should have {stated} of cells, and has {len(ends):,} numbers")
        self._whole(named, ends, 0, cell_count - 1)
        pairs: dict[tuple[int, int], None] = {}
        for a, b in zip(ends[::2], ends[1::2]):
            if a == b:
                raise InputError(f"{self._places[named]}: cell {a} is its own neighbour")
            pairs[min(a, b), max(a, b)] = None
        ids = list(map(str, range(cell_count)))
        return [(ids[a], ids[b]) for a, b in pairs]


def _text_sections(text: str) -> Iterator[tuple[str, str, list[Any]]]:
    """The place, the keyword and the words of each section. A word that is a whole number comes as that."""
    if text.count("\n") > 4 * MAX_RELATIONS:
        raise InputError(f"it has over {4 * MAX_RELATIONS:,} lines, which is the limit")
    before, *parts = _KEYWORD.split(text)
    if before.strip():
        raise InputError("line 1: the file should begin with a keyword")
    line = 1 + before.count("\n")
    for keyword, body in zip(parts[::2], parts[1::2]):
        entries = [int(word) if word.isdecimal() and len(word) < 19 else word for word in body.split()]
        yield f"line {line}: {keyword}", keyword.lower(), entries
        line += body.count("\n")


def _json_sections(text: str) -> Iterator[tuple[str, str, list[Any]]]:
    for key, value in parse_json(text).items():
        entries: list[Any] = []
        for item in value if isinstance(value, list) else [value]:
            is_pair = isinstance(item, list) and len(item) == 2 and key.endswith("neighbors")
            entries += item if is_pair else [item]
        yield key, key.lower(), entries

"""CELAR instances as MiniZinc data, `.dzn`.

`domains` index `categories` from 1. A hard constraint asks |x - y| = k, a soft one costs `costs[w]` if |x - y| <= k.
"""

import re
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.sizes import require_at_most
from freqbench.instances.formats.syntax import require_few_blocked, whole_number
from freqbench.instances.formats.text import without_comments
from freqbench.instances.problem import spectrum_of
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

COMMENTS = r"%.*|(?s:/\*.*?\*/)"
_UNUSED = ("min_freq", "max_freq")
_COUNTS = {
    "num_categories": ["categories"],
    "num_variables": ["domains"],
    "num_hardconstraints": ["hardctrx", "hardctry", "hardctrk"],
    "num_softconstraints": ["softctrx", "softctry", "softctrk", "softctrw"],
}
_ARRAYS = ["costs", *(name for names in _COUNTS.values() for name in names)]


def is_celar(text: str) -> bool:
    has_name = "ctrx" in text or "num_categories" in text  # which takes far less time in a long file of another kind
    return has_name and re.search(r"(softctrx|hardctrx|num_categories)\s*=", text) is not None


def parse(text: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Problem`. A link keeps to its domain on any channels that the user offers."""
    statements = _statements(text)
    link_count = _count_entries(statements["domains"][1])
    require_at_most(link_count, MAX_CELLS, "links")
    for name in _ARRAYS:
        if name != "categories":
            require_at_most(_count_entries(statements[name][1]), MAX_RELATIONS, f"entries in {name}")
    lines = {name: line for name, (line, _) in statements.items()}
    categories = _categories(*statements.pop("categories"))
    spectrum = set().union(*categories)
    channels = spectrum.union(spectrum_of(overrides.get("channels")) or ())
    require_few_blocked(link_count, len(channels))
    given: dict[str, list[Any]] = {"categories": categories}
    for name, (line, value) in statements.items():
        given[name] = _numbers(value, line, name) if name in _ARRAYS else [whole_number(value, line, name)]

    def picked(name: str, among: list[Any]) -> list[Any]:
        for number in (number for number in given[name] if not 0 < number <= len(among)):
            raise InputError(f"line {lines[name]}: {name} holds {number}, which is outside 1..{len(among)}")
        return [among[number - 1] for number in given[name]]

    for count, names in _COUNTS.items():
        size = given.get(count, [len(given[names[0]])])
        for name in (name for name in names if [len(given[name])] != size):
            raise InputError(f"line {lines[name]}: {name} has {len(given[name])} entries, and {count} is {size[0]}")
    ids = [str(number + 1) for number in range(len(given["domains"]))]
    require_few_blocked(len(ids), len(channels))  # the first count went by commas, which may be left out
    blocked = [sorted(channels.difference(domain)) for domain in picked("domains", categories)]
    distances, costs = [distance + 1 for distance in given["softctrk"]], picked("softctrw", given["costs"])
    return {
        "cells": [{"id": name, "blocked": own} for name, own in zip(ids, blocked)],
        "channels": spectrum,
        "objective": "interference",
        "equalities": list(zip(picked("hardctrx", ids), picked("hardctry", ids), given["hardctrk"])),
        "soft_separations": list(zip(picked("softctrx", ids), picked("softctry", ids), distances, costs)),
    }


def _statements(text: str) -> dict[str, tuple[int, str]]:
    """The line of each name and its value as text, which for a list is without the brackets."""
    if "%" in text or "/*" in text:
        text = without_comments(text, COMMENTS)
    statements: dict[str, tuple[int, str]] = {}
    start = 1
    for statement in text.split(";"):
        line = start + statement[: len(statement) - len(statement.lstrip())].count("\n")
        start += statement.count("\n")
        name, _, value = (part.strip() for part in statement.partition("="))
        if name in statements:
            raise InputError(f"line {line}: {name!r} stands twice")
        if name not in (*_ARRAYS, *_COUNTS, *_UNUSED) and statement.strip():
            raise InputError(f"line {line}: {name[:40]!r} is no part of CELAR data")
        if name in _ARRAYS and not (value.startswith("[") and value.endswith("]")):
            raise InputError(f"line {line}: {name} should be a list in [ ]; is the file cut short?")
        if name:
            statements[name] = line, value[1:-1] if name in _ARRAYS else value
    for name in _ARRAYS:
        if name not in statements:
            raise InputError(f"{name} is missing")
    return statements


def _count_entries(value: str) -> int:
    entries = value.strip(", \t\n")
    return entries.count(",") + 1 if entries else 0


def _categories(line: int, value: str) -> list[list[int]]:
    *sets, rest = value.split("}")
    if rest.strip(", \t\n"):
        raise InputError(f"line {line}: categories should be sets such as {{16, 30}}")
    for members in sets:
        require_at_most(_count_entries(members), MAX_CHANNEL + 1, "values in a category")
    return [_numbers(members.strip(", \t\n").removeprefix("{"), line, "categories") for members in sets]


def _numbers(text: str, line: int, name: str) -> list[int]:
    return [whole_number(word, line, f"an entry of {name}") for word in text.replace(",", " ").split()]

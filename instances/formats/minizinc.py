"""CELAR instances as MiniZinc data, `.dzn`.

`domains` index `categories` from 1. A hard constraint asks |x - y| = k, a soft one costs `costs[w]` if |x - y| <= k.
"""

import re
from typing import Any

from freqbench.instances.errors import InputError

from .parsing import require_few_blocked, whole_number
from .text import without_comments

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
    return re.search(r"\b(softctrx|hardctrx|num_categories)\s*=", text) is not None


def parse(text: str) -> dict[str, Any]:
    lines, given = _assignments(text)

    def picked(name: str, among: list[Any]) -> list[Any]:
        for number in (number for number in given[name] if not 0 < number <= len(among)):
            raise InputError(f"line {lines[name]}: {name} holds {number}, which is outside 1..{len(among)}")
        return [among[number - 1] for number in given[name]]

    for count, names in _COUNTS.items():
        size = given.get(count, [len(given[names[0]])])
        for name in (name for name in names if [len(given[name])] != size):
            raise InputError(f"line {lines[name]}: {name} has {len(given[name])} entries, and {count} is {size[0]}")
    ids, spectrum = [str(number + 1) for number in range(len(given["domains"]))], set().union(*given["categories"])
    require_few_blocked(len(ids), len(spectrum))
    blocked = picked("domains", [sorted(spectrum.difference(category)) for category in given["categories"]])
    distances, costs = [distance + 1 for distance in given["softctrk"]], picked("softctrw", given["costs"])
    return {
        "cells": [{"id": name, "blocked": own} for name, own in zip(ids, blocked)],
        "channels": spectrum,
        "objective": "interference",
        "equalities": list(zip(picked("hardctrx", ids), picked("hardctry", ids), given["hardctrk"])),
        "soft_separations": list(zip(picked("softctrx", ids), picked("softctry", ids), distances, costs)),
    }


def _assignments(text: str) -> tuple[dict[str, int], dict[str, list[Any]]]:
    """The line of each name, and its numbers or, for `categories`, its sets of them."""
    lines: dict[str, int] = {}
    given: dict[str, list[Any]] = {}
    start = 1
    for statement in without_comments(text, COMMENTS).split(";"):
        line = start + statement[: len(statement) - len(statement.lstrip())].count("\n")
        start += statement.count("\n")
        name, _, value = (part.strip() for part in statement.partition("="))
        if name in given or (name not in (*_ARRAYS, *_COUNTS, *_UNUSED) and statement.strip()):
            raise InputError(
                f"line {line}: {name[:40]!r} {'stands twice' if name in given else 'is no part of CELAR data'}"
            )
        if name in _ARRAYS and not (value.startswith("[") and value.endswith("]")):
            raise InputError(f"line {line}: {name} should be a list in [ ]; is the file cut short?")
        if name == "categories":
            *sets, rest = value[1:-1].split("}")
            if rest.strip(", \t\n"):
                raise InputError(f"line {line}: categories should be sets such as {{16, 30}}")
            lines[name], given[name] = (
                line,
                [_numbers(own.strip(", \t\n").removeprefix("{"), line, name) for own in sets],
            )
        elif name:
            own = _numbers(value[1:-1], line, name) if name in _ARRAYS else [whole_number(value, line, name)]
            lines[name], given[name] = line, own
    for name in (name for name in _ARRAYS if name not in given):
        raise InputError(f"{name} is missing")
    return lines, given


def _numbers(text: str, line: int, name: str) -> list[int]:
    return [whole_number(word, line, f"an entry of {name}") for word in text.replace(",", " ").split()]

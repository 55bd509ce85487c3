"""The reader of CELAR instances as MiniZinc data, `.dzn`.

`domains` index `categories` from 1. A hard constraint asks |x - y| = k, a soft one costs `costs[w]` if |x - y| <= k.
"""

import re
from itertools import chain
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.sizes import require_at_most
from freqbench.instances.formats.syntax import require_few_blocked, whole_number
from freqbench.instances.formats.text import without_comments
from freqbench.instances.problem import spectrum_of
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

COMMENTS = r"%.*|(?s:/\*.*?\*/)"

_UNUSED = ("min_freq", "max_freq")
# Each count, with the arrays whose length it states.
_COUNTS = {
    "num_categories": ["categories"],
    "num_variables": ["domains"],
    "num_hardconstraints": ["hardctrx", "hardctry", "hardctrk"],
    "num_softconstraints": ["softctrx", "softctry", "softctrk", "softctrw"],
}
_ARRAYS = ["costs", *chain.from_iterable(_COUNTS.values())]
_NAMES = {*_ARRAYS, *_COUNTS, *_UNUSED}
_BETWEEN_ENTRIES = ", \t\n"


class _DznStatement(NamedTuple):
    """The line on which a name stands, and its value as text, which for an array is without the brackets."""

    line: int
    value: str


def is_celar(text: str) -> bool:
    has_name = "ctrx" in text or "num_categories" in text  # which takes far less time in a long file of another kind
    return has_name and re.search(r"(softctrx|hardctrx|num_categories)\s*=", text) is not None


def parse(text: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Problem`. A link keeps to its domain on any channels that the user offers."""
    statements = _statements(text)
    link_count = _count_entries(statements["domains"].value)
    require_at_most(link_count, MAX_CELLS, "links")
    _require_short_arrays(statements)
    categories = _categories(statements["categories"])
    spectrum = set().union(*categories)
    offered = spectrum_of(overrides.get("channels")) or ()
    channels = spectrum.union(offered)
    require_few_blocked(link_count, len(channels))
    arrays = _arrays(statements, categories)

    def picked(name: str, among: list[Any]) -> list[Any]:
        """The entries of `among` that the array of this name points to, counting from 1."""
        for number in arrays[name]:
            if not 0 < number <= len(among):
                line = statements[name].line
                raise InputError(f"line {line}: {name} holds {number}, which is outside 1..{len(among)}")
        return [among[number - 1] for number in arrays[name]]

    link_count = len(arrays["domains"])
    require_few_blocked(link_count, len(channels))  # the first count went by commas, which may be left out
    ids = [str(number + 1) for number in range(link_count)]
    cells = []
    for link_id, domain in zip(ids, picked("domains", categories)):
        cells.append({"id": link_id, "blocked": sorted(channels.difference(domain))})
    separations = [distance + 1 for distance in arrays["softctrk"]]
    costs = picked("softctrw", arrays["costs"])
    equalities = zip(picked("hardctrx", ids), picked("hardctry", ids), arrays["hardctrk"])
    soft_separations = zip(picked("softctrx", ids), picked("softctry", ids), separations, costs)
    return {
        "cells": cells,
        "channels": spectrum,
        "objective": "interference",
        "equalities": list(equalities),
        "soft_separations": list(soft_separations),
    }


def _statements(text: str) -> dict[str, _DznStatement]:
    """The statements by name."""
    if "%" in text or "/*" in text:
        text = without_comments(text, COMMENTS)
    statements: dict[str, _DznStatement] = {}
    first_line = 1
    for statement in text.split(";"):
        leading_space = len(statement) - len(statement.lstrip())
        line = first_line + statement.count("\n", 0, leading_space)
        first_line += statement.count("\n")
        if leading_space == len(statement):
            continue
        name, _, value = map(str.strip, statement.partition("="))
        if name in statements:
            raise InputError(f"line {line}: {name!r} stands twice")
        if name not in _NAMES:
            raise InputError(f"line {line}: {name[:40]!r} is no part of CELAR data")
        if name in _ARRAYS:
            if not (value.startswith("[") and value.endswith("]")):
                raise InputError(f"line {line}: {name} should be a list in [ ]; is the file cut short?")
            value = value[1:-1]
        statements[name] = _DznStatement(line, value)
    for name in _ARRAYS:
        if name not in statements:
            raise InputError(f"{name} is missing")
    return statements


def _require_short_arrays(statements: dict[str, _DznStatement]) -> None:
    for name in _ARRAYS:
        if name != "categories":
            count = _count_entries(statements[name].value)
            require_at_most(count, MAX_RELATIONS, f"entries in {name}")


def _arrays(statements: dict[str, _DznStatement], categories: list[list[int]]) -> dict[str, list[Any]]:
    """The entries of each array. Those that share a count must be as long as it says, or else as the first of them."""
    arrays: dict[str, list[Any]] = {"categories": categories}
    counts = {}
    for name, (line, value) in statements.items():
        if name not in _ARRAYS:
            counts[name] = whole_number(value, line, name)
        elif name != "categories":
            arrays[name] = _numbers(value, line, name)
    for count_name, names in _COUNTS.items():
        count = counts.get(count_name, len(arrays[names[0]]))
        for name in names:
            length = len(arrays[name])
            if length != count:
                line = statements[name].line
                raise InputError(f"line {line}: {name} has {length} entries, and {count_name} is {count}")
    return arrays


def _count_entries(value: str) -> int:
    entries = value.strip(_BETWEEN_ENTRIES)
    return entries.count(",") + 1 if entries else 0


def _categories(statement: _DznStatement) -> list[list[int]]:
    """The channels of each category."""
    *sets, rest = statement.value.split("}")
    if rest.strip(_BETWEEN_ENTRIES):
        raise InputError(f"line {statement.line}: categories should be sets such as {{16, 30}}")
    for members in sets:
        require_at_most(_count_entries(members), MAX_CHANNEL + 1, "values in a category")
    categories = []
    for members in sets:
        values = members.strip(_BETWEEN_ENTRIES).removeprefix("{")
        categories.append(_numbers(values, statement.line, "categories"))
    return categories


def _numbers(text: str, line: int, name: str) -> list[int]:
    words = text.replace(",", " ").split()
    what = f"an entry of {name}"
    return [whole_number(word, line, what) for word in words]

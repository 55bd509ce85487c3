"""Which attributes of a graph, and which columns of an edge list, may be rules. Dropping those changes the answer."""

import dataclasses
import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

from .cells import Cell

CELL_FIELDS = frozenset(field.name for field in dataclasses.fields(Cell)) - {"columns"}
NODE_ATTRIBUTES = CELL_FIELDS | {"co_cell_separation"}

_WEIGHT_WORD = re.compile(r"weight|sep$|separat|dist$|distance|demand")
_RULE_WORD = re.compile(r"cost|penalt|interfer|channel|freq|forbid|allow|blocked|fixed|constraint|handover|objective")
_DESCRIPTIVE_WORD = re.compile(
    r"id|key|index|unnamed|name|label|title|type|kind|class|group|community|cluster|partition|bipartite|block|subset"
    r"|colou?r|fill|[rgb]|rgba?|alpha|size|width|height|shape|style"
    r"|[xyz]|pos|position|coord(inate)?s?|lat(itude)?|lon(gitude)?|lng|geometry"
    r"|notes?|remarks?|comments?|description|columns"
)
_NUMBERS = re.compile(r"[\s\[({]*+[-+]?\.?\d[\d\s.,;eE+\-\])}]*")


class Attribute(NamedTuple):
    """An attribute of a `node`, an `edge` or the `graph` that may be a rule, and the name under which it is read."""

    owner: str
    name: Any
    likely_name: str | None


def unread_attributes(graph: Any, separation: str = "separation") -> list[Attribute]:
    """The attributes that may be rules and are not read, each once."""
    return list(dict.fromkeys(_unread_attributes(graph, separation)))


def _unread_attributes(graph: Any, separation: str) -> Iterator[Attribute]:
    for *_, data in graph.edges(data=True):
        for name, value in data.items():
            if name != separation and may_be_rule(str(name), value):
                yield Attribute("edge", name, "separation")
    for _, data in graph.nodes(data=True):
        for name, value in data.items():
            if name in NODE_ATTRIBUTES:
                continue
            field = _misspelt_field(str(name))
            if may_be_rule(str(name), value) or (field in ("site", "current") and value):
                yield Attribute("node", name, field or "demand")
    for name, value in graph.graph.items():
        kind = _kind_of_name(str(name))
        if kind in ("rule", "weight") and may_be_rule(str(name), value):
            yield Attribute("graph", name, None)


@lru_cache(maxsize=1000)
def _misspelt_field(name: str) -> str | None:
    matches = get_close_matches(name.lower(), sorted(NODE_ATTRIBUTES), n=1, cutoff=0.8)
    return matches[0] if matches else None


def may_be_rule(name: str, value: Any) -> bool:
    """Whether dropping an attribute or a column may change the answer.

    Under a name that says nothing, numbers may be a rule and other text is a label. A 1 says no more than the default.
    """
    kind = _kind_of_name(name)
    text = "" if value is None else str(value).strip()
    if kind == "description" or not text:
        return False
    if kind == "rule":
        return True
    is_one = re.fullmatch(r"1(\.0*)?([eE]\+?0+)?", text) is not None
    return not is_one and (kind == "weight" or _NUMBERS.fullmatch(text) is not None)


@lru_cache(maxsize=1000)
def _kind_of_name(name: str) -> str:
    """What the words in a name suggest: `rule`, `weight`, `description` or `unknown`."""
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]
    if name.startswith("#"):
        return "description"
    if any(map(_RULE_WORD.match, words)):
        return "rule"
    if any(map(_WEIGHT_WORD.match, words)):
        return "weight"
    is_bound = not {"min", "max"}.isdisjoint(words)
    if not is_bound and any(map(_DESCRIPTIVE_WORD.fullmatch, words)):
        return "description"
    return "unknown"

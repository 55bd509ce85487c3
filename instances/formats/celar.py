"""CELAR and GRAPH radio-link instances: a folder with dom.txt, var.txt, ctr.txt and cst.txt."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming

from .parsing import whole_number
from .text import decode, read_bytes, read_text

MOST_BLOCKED = 30_000_000

Rows = Iterator[tuple[int, list[str]]]


def parse(folder: Path) -> dict[str, Any]:
    """The objective is `interference` if anything is soft, and otherwise `order`; cst.txt's prose is not read."""
    files = {path.name.lower().removesuffix(".gz"): path for path in folder.iterdir()}
    for name in ("dom.txt", "var.txt", "ctr.txt"):
        if name not in files:
            raise InputError(f"a CELAR folder holds dom.txt, var.txt, ctr.txt and cst.txt, and {name} is missing")
    with naming("cst.txt"):
        weights = _weights(prose := decode(read_bytes(files["cst.txt"])) if "cst.txt" in files else "")
    with naming("dom.txt"):
        domains = _domains(_rows(files["dom.txt"]))
    with naming("var.txt"):
        cells = _links(_rows(files["var.txt"]), domains, weights)
    with naming("ctr.txt"):
        relations = _constraints(_rows(files["ctr.txt"]), set(cells), weights)
        stated, count = re.search(r"ctr-file is\s*:\s*(\d{1,9})", prose), sum(map(len, relations.values()))
        if count < (int(stated[1]) if stated else 0):
            raise InputError(f"it has {count} constraints, fewer than cst.txt states; it is cut short")
    spectrum = set().union(*domains.values(), *(cell["domain"] for cell in cells.values() if "current" in cell))
    if len(spectrum) * len(cells) > MOST_BLOCKED:
        raise InputError(
            f"{len(cells):,} links on {len(spectrum):,} channels; the limit of their product is {MOST_BLOCKED:,}"
        )
    for cell in cells.values():
        cell["blocked"] = sorted(spectrum - cell.pop("domain"))
    soft = relations["soft_separations"] or any("move_cost" in cell for cell in cells.values())
    return relations | {
        "cells": list(cells.values()),
        "channels": spectrum,
        "objective": "interference" if soft else "order",
    }


def _weights(prose: str) -> dict[str, float]:
    weights = {}
    for found in re.finditer(r"\b([abAB][1-4])\s*=\s*([-+]?\d(?:[\d.,'eE+-]*\d)?(?: \d{3}\b)*)", prose):
        if not re.fullmatch(r"\d+(\.\d+)?([eE][-+]?\d+)?", found[2]):
            line = prose.count("\n", 0, found.start()) + 1
            raise InputError(f"line {line}: {found[1]} should be a plain number, 0 or more, got {found[2]!r}")
        weights[found[1].lower()] = float(found[2])
    return weights


def _rows(path: Path) -> Rows:
    if not (text := read_text(path)):
        raise InputError("the file is empty")
    lines = enumerate(text.splitlines(), 1)
    return ((line, words) for line, content in lines if (words := content.split()))


def _weight(weights: dict[str, float], letter: str, word: str, line: int) -> float | None:
    """None for level 0, which is hard."""
    if not (level := whole_number(word, line, "a level")):
        return None
    if f"{letter}{level}" not in weights:
        raise InputError(
            f"line {line}: level {level} needs a line '{letter}{level} = ...' in cst.txt (levels are 1 to 4)"
        )
    return weights[f"{letter}{level}"]


def _domains(rows: Rows) -> dict[int, set[int]]:
    domains: dict[int, set[int]] = {}
    for line, words in rows:
        number, *rest = (whole_number(word, line, "an entry") for word in words)
        if not rest or rest[0] != len(rest) - 1 or number in domains:
            raise InputError(f"line {line}: expected a new domain's id, its size, and that many values")
        domains[number] = set(rest[1:])
    return domains


def _links(rows: Rows, domains: dict[int, set[int]], weights: dict[str, float]) -> dict[str, dict[str, Any]]:
    cells: dict[str, dict[str, Any]] = {}
    for line, words in rows:
        if len(words) not in (2, 4) or words[0] in cells:
            raise InputError(f"line {line}: expected a new link's id and domain, then perhaps a value and a mobility")
        if (domain := whole_number(words[1], line, "a domain")) not in domains:
            raise InputError(f"line {line}: dom.txt has no domain {domain}")
        cell = cells[words[0]] = {"id": words[0], "domain": domains[domain]}
        if len(words) == 4:
            cell["current"] = [whole_number(words[2], line, "the initial value")]
            if (cost := _weight(weights, "b", words[3], line)) is None:
                cell["domain"] = set(cell["current"])
            else:
                cell["move_cost"] = cost
    return cells


def _constraints(rows: Rows, ids: set[str], weights: dict[str, float]) -> dict[str, Any]:
    found: dict[str, Any] = {"separations": [], "soft_separations": [], "equalities": []}
    for line, words in rows:
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            raise InputError(f"line {line}: expected LINK LINK KIND, then > or =, a distance and perhaps a level")
        a, b, distance = words[0], words[1], whole_number(words[4], line, "a distance")
        if a == b or not ids.issuperset((a, b)):
            raise InputError(f"line {line}: expected two different links of var.txt, got {a} and {b}")
        cost = _weight(weights, "a", words[5], line) if len(words) == 6 else None
        if words[3] == "=" and cost is not None:
            raise InputError(f"line {line}: an equality must be hard (level 0)")
        if words[3] == "=":
            found["equalities"].append((a, b, distance))
        elif cost is None:
            found["separations"].append((a, b, distance + 1))  # > is strict
        else:
            found["soft_separations"].append((a, b, distance + 1, cost))
    return found

"""CELAR and GRAPH radio-link instances: a folder with dom.txt, var.txt, ctr.txt and cst.txt.

Courses hand them out with a label in each name, as in var6-w2.txt, so that one folder holds many. Those files start
with a count, and their constraints have no kind.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming

from .parsing import require_few_blocked, whole_number
from .text import decode, read_bytes, read_text

USUAL_WEIGHTS = {f"{letter}{level}": 10.0 ** (4 - level) for letter in "ab" for level in (1, 2, 3, 4)}
_FILE = re.compile(r"(dom|var|ctr|cst)(.*)\.txt(?:\.gz|\.xz|\.bz2)?", re.IGNORECASE)

Rows = Iterator[tuple[int, list[str]]]
Files = dict[str, Path]  # by the first three letters of their names


def locate(path: Path) -> tuple[str, Files] | None:
    """The label and the files of the instance that a path means: its folder, one of its files, or FOLDER/LABEL."""
    if path.is_dir():
        found = _instances_in(path)
        if len(found) > 1 and "" not in found:
            example = path / min(found)
            raise InputError(f"it holds the instances {', '.join(sorted(found))}; name one, as in {example}")
        return min(found.items()) if found else None
    if not (named := _FILE.fullmatch(path.name)) and path.exists():
        return None
    label = named[2] if named and path.exists() else path.name
    files = _instances_in(path.parent).get(label, {}) if path.parent.is_dir() else {}
    return (label, files) if len(files) > 1 else None


def _instances_in(folder: Path) -> dict[str, Files]:
    """A lone file such as variables.txt is no instance."""
    found: dict[str, Files] = defaultdict(dict)
    for path in folder.iterdir():
        if named := _FILE.fullmatch(path.name):
            found[named[2]][named[1].lower()] = path
    return {label: files for label, files in found.items() if len(files.keys() - {"cst"}) > bool(label)}


def parse(label: str, files: Files, source: str) -> dict[str, Any]:
    """The objective is `interference` if anything is soft, and otherwise `order`; cst.txt's prose is not read."""
    for name in ("dom", "var", "ctr"):
        if name not in files:
            raise InputError(
                f"a CELAR folder holds dom.txt, var.txt, ctr.txt and cst.txt, and {name}{label}.txt is missing"
            )
    with naming(f"cst{label}.txt"):
        given = _weights(prose := decode(read_bytes(files["cst"])) if "cst" in files else "")
    weights = given or USUAL_WEIGHTS
    with naming(f"dom{label}.txt"):
        domains = _domains(_rows(files["dom"]))
    with naming(f"var{label}.txt"):
        cells = _links(_rows(files["var"]), domains, weights)
    with naming(f"ctr{label}.txt"):
        relations = _constraints(_rows(files["ctr"]), set(cells), weights)
        stated, count = re.search(r"ctr-file is\s*:\s*(\d{1,9})", prose), sum(map(len, relations.values()))
        if count < (int(stated[1]) if stated else 0):
            raise InputError(f"it has {count} constraints, fewer than cst.txt states; it is cut short")
    spectrum = set().union(*domains.values(), *(cell["domain"] for cell in cells.values() if "current" in cell))
    require_few_blocked(len(cells), len(spectrum))
    for cell in cells.values():
        cell["blocked"] = sorted(spectrum - cell.pop("domain"))
    soft = relations["soft_separations"] or any("move_cost" in cell for cell in cells.values())
    if soft and not given:
        logging.getLogger("freqbench").warning(
            "%s: cst%s.txt states no weights such as 'a1 = 1000', so levels 1 to 4 cost the usual 1000, 100, 10 and 1",
            source,
            label,
        )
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
    rows = [(line, words) for line, content in enumerate(text.splitlines(), 1) if (words := content.split())]
    if rows and len(rows[0][1]) == 1:
        line, (count,) = rows.pop(0)
        if whole_number(count, line, "the count of lines") != len(rows):
            hint = "; the file is cut short" * (int(count) > len(rows))
            raise InputError(f"line {line}: it counts {count} lines, and {len(rows)} follow{hint}")
    return iter(rows)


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
        if len(words) == 4:
            words.insert(2, "no kind")
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            raise InputError(f"line {line}: expected LINK LINK [KIND], then > or =, a distance and perhaps a level")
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

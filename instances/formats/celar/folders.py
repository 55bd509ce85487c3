"""CELAR and GRAPH radio-link instances: a folder with dom.txt, var.txt, ctr.txt and cst.txt.

Courses hand them out with a label in each name, as in var6-w2.txt, so that one folder holds many. Those files start
with a count, and their constraints have no kind.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.files import naming
from freqbench.instances.formats.graphs.sizes import count_lines, lines_in, require_at_most
from freqbench.instances.formats.syntax import require_few_blocked, whole_number
from freqbench.instances.formats.text import decode, read_bytes, read_text
from freqbench.instances.problem import spectrum_of
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

# As in a1 = 1000, a_1: 1000, a(1) := 1000 or, alone on its line, a1 1000.
_WEIGHT = re.compile(
    r"\b(?P<letter>[ab])[_ ]?[(\[{]?(?P<level>[1-4])[)\]}]?(?:\s*(?::=|=|:)\s*|[ \t]+(?=[\d.]+[ \t]*$))"
    r"(?P<value>[-+]?\.?\d(?:[\w.,'+-]*\w)?(?: \d{3}\b|[ \t]*(?:\*\*|[*^/×x])[ \t]*\d+| (?:thousand|million))*)",
    re.IGNORECASE | re.MULTILINE,
)
_FILE = re.compile(r"(dom|var|ctr|cst)(.*)\.txt(?:\.gz|\.xz|\.bz2)?", re.IGNORECASE)

Rows = Iterator[tuple[int, list[str]]]
Files = dict[str, Path]  # by the first three letters of their names


class _Weights(NamedTuple):
    """The costs by name, such as `a1`, and the file that states them."""

    costs: dict[str, float]
    file: str

    def of_level(self, letter: str, word: str, line: int) -> float | None:
        """The cost of a level, or None for level 0, which is hard. Published instances differ, so none is assumed."""
        if not (level := whole_number(word, line, "a level")):
            return None
        if level > 4:
            raise InputError(f"line {line}: a level is 0 to 4, got {level}")
        if (name := f"{letter}{level}") not in self.costs:
            usual = ", ".join(f"'{letter}{each} = {10 ** (4 - each)}'" for each in (1, 2, 3, 4))
            raise InputError(
                f"line {line}: the cost of level {level} is not known. It needs a line '{name} = ...' in {self.file}; "
                f"many instances have {usual}"
            )
        return self.costs[name]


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


def parse(label: str, files: Files, overrides: dict[str, Any]) -> dict[str, Any]:
    """The objective is `interference` if anything is soft, and otherwise `order`; cst.txt's prose is not read."""
    for name in ("dom", "var", "ctr"):
        if name not in files:
            raise InputError(
                f"a CELAR folder holds dom.txt, var.txt, ctr.txt and cst.txt, and {name}{label}.txt is missing"
            )
    with naming(f"var{label}.txt"):
        link_count, link_rows = _rows(files["var"], MAX_CELLS, "links")
    with naming(f"ctr{label}.txt"):
        constraint_count, constraint_rows = _rows(files["ctr"], MAX_RELATIONS, "constraints")
    with naming(f"cst{label}.txt"):
        prose = decode(read_bytes(files["cst"])) if "cst" in files else ""
        weights = _Weights(_stated_weights(prose), f"cst{label}.txt")
    offered = spectrum_of(overrides.get("channels")) or ()
    with naming(f"dom{label}.txt"):
        domains = _domains(_rows(files["dom"], MAX_CELLS, "domains")[1], link_count)
    spectrum = set().union(*domains.values())
    require_few_blocked(link_count, len(spectrum.union(offered)))
    with naming(f"var{label}.txt"):
        cells = _links(link_rows, domains, weights)
    with naming(f"ctr{label}.txt"):
        relations = _constraints(constraint_rows, set(cells), weights)
        stated = re.search(r"ctr-file is\s*:\s*(\d{1,9})", prose)
        if stated and constraint_count < int(stated[1]):
            raise InputError(f"it has {constraint_count} constraints, fewer than cst.txt states; it is cut short")
    spectrum.update(cell["current"][0] for cell in cells.values() if _is_immobile(cell))
    _confine(list(cells.values()), spectrum, set(offered) or spectrum)
    soft = relations["soft_separations"] or any("move_cost" in cell for cell in cells.values())
    return relations | {
        "cells": list(cells.values()),
        "channels": spectrum,
        "objective": "interference" if soft else "order",
    }


def _is_immobile(cell: dict[str, Any]) -> bool:
    return "current" in cell and "move_cost" not in cell


def _confine(cells: list[dict[str, Any]], spectrum: set[int], offered: set[int]) -> None:
    """Block all that is outside each link's domain, on the file's own channels and on those that the user offers."""
    channels = spectrum | offered
    require_few_blocked(len(cells), len(channels))
    for cell in cells:
        cell["blocked"] = sorted(channels - cell.pop("domain"))
        if _is_immobile(cell) and cell["current"][0] not in offered:
            cell["fixed"] = cell["current"]


def _stated_weights(prose: str) -> dict[str, float]:
    weights: dict[str, float] = {}
    for found in _WEIGHT.finditer(prose):
        name, value = found["letter"].lower() + found["level"], found["value"]
        line = prose.count("\n", 0, found.start()) + 1
        has_thousands = re.fullmatch(r"[1-9]\d{0,2}\.000", value)
        if has_thousands or not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value):
            raise InputError(f"line {line}: {name} should be a plain number, 0 or more, got {value!r}")
        if weights.setdefault(name, float(value)) != float(value):
            raise InputError(f"line {line}: {name} is {value} here, and {weights[name]:g} above")
    return weights


def _rows(path: Path, limit: int, what: str) -> tuple[int, Rows]:
    """The number of rows below any count, and those rows, which are split only as they are needed."""
    if not (text := read_text(path)):
        raise InputError("the file is empty")
    count = count_lines(text)
    rows = ((line, words) for line, content in enumerate(lines_in(text), 1) if (words := content.split()))
    if re.match(r"\s*\S+[ \t]*(\n|$)", text):
        line, (stated,) = next(rows)
        count -= 1
        if whole_number(stated, line, "the count of lines") != count:
            hint = "; the file is cut short" if int(stated) > count else ""
            raise InputError(f"line {line}: it counts {stated} lines, and {count} follow{hint}")
    require_at_most(count, limit, what)
    return count, rows


def _domains(rows: Rows, link_count: int) -> dict[int, set[int]]:
    domains: dict[int, set[int]] = {}
    for line, words in rows:
        require_at_most(len(words) - 2, MAX_CHANNEL + 1, "values in a domain")
        number, *rest = (whole_number(word, line, "an entry") for word in words)
        if not rest or rest[0] != len(rest) - 1 or number in domains:
            raise InputError(f"line {line}: expected a new domain's id, its size, and that many values")
        domains[number] = set(rest[1:])
        if (highest := max(domains[number], default=0)) > MAX_CHANNEL:
            raise InputError(f"line {line}: a value is at most {MAX_CHANNEL:,}, got {highest:,}")
        require_few_blocked(link_count, len(domains[number]))
    return domains


def _links(rows: Rows, domains: dict[int, set[int]], weights: _Weights) -> dict[str, dict[str, Any]]:
    cells: dict[str, dict[str, Any]] = {}
    for line, words in rows:
        if len(words) not in (2, 4) or words[0] in cells:
            raise InputError(f"line {line}: expected a new link's id and domain, then perhaps a value and a mobility")
        if (domain := whole_number(words[1], line, "a domain")) not in domains:
            raise InputError(f"line {line}: dom.txt has no domain {domain}")
        cell = cells[words[0]] = {"id": words[0], "domain": domains[domain]}
        if len(words) == 4:
            cell["current"] = [whole_number(words[2], line, "the initial value")]
            if (cost := weights.of_level("b", words[3], line)) is None:
                cell["domain"] = set(cell["current"])
            else:
                cell["move_cost"] = cost
    return cells


def _constraints(rows: Rows, ids: set[str], weights: _Weights) -> dict[str, Any]:
    found: dict[str, Any] = {"separations": [], "soft_separations": [], "equalities": []}
    for line, words in rows:
        if len(words) == 4:
            words.insert(2, "no kind")
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            raise InputError(f"line {line}: expected LINK LINK [KIND], then > or =, a distance and perhaps a level")
        a, b, distance = words[0], words[1], whole_number(words[4], line, "a distance")
        if a == b or not ids.issuperset((a, b)):
            raise InputError(f"line {line}: expected two different links of var.txt, got {a} and {b}")
        cost = weights.of_level("a", words[5], line) if len(words) == 6 else None
        if words[3] == "=" and cost is not None:
            raise InputError(f"line {line}: an equality must be hard (level 0)")
        if words[3] == "=":
            found["equalities"].append((a, b, distance))
        elif cost is None:
            found["separations"].append((a, b, distance + 1))  # > is strict
        else:
            found["soft_separations"].append((a, b, distance + 1, cost))
    return found

"""The reader of CELAR and GRAPH radio-link instances: a folder with dom.txt, var.txt, ctr.txt and cst.txt.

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

from .levels import LevelCosts, stated_costs

_FILE_NAME = re.compile(r"(?P<role>dom|var|ctr|cst)(?P<label>.*)\.txt(?:\.gz|\.xz|\.bz2)?", re.IGNORECASE)

NumberedWords = Iterator[tuple[int, list[str]]]  # the number and the words of each line that is not empty
Link = dict[str, Any]  # the fields of a `Cell`, and its `domain` until that is turned into blocked channels


class CelarFiles(NamedTuple):
    """The files of one instance, by the first three letters of their names, and the label that follows those."""

    label: str
    paths: dict[str, Path]


def locate(path: Path) -> CelarFiles | None:
    """The files of the instance that a path means: its folder, one of its files, or FOLDER/LABEL."""
    if path.is_dir():
        return _only_instance_in(path)
    label = path.name
    if path.exists():
        name = _FILE_NAME.fullmatch(path.name)
        if not name:
            return None
        label = name["label"]
    if not path.parent.is_dir():
        return None
    paths = _instances_in(path.parent).get(label, {})
    return CelarFiles(label, paths) if len(paths) > 1 else None


def _only_instance_in(folder: Path) -> CelarFiles | None:
    """The folder's one instance, or among several the one with no label."""
    instances = _instances_in(folder)
    if not instances:
        return None
    label = min(instances)
    if label and len(instances) > 1:
        labels = ", ".join(sorted(instances))
        raise InputError(f"it holds the instances {labels}; name one, as in {folder / label}")
    return CelarFiles(label, instances[label])


def _instances_in(folder: Path) -> dict[str, dict[str, Path]]:
    """The files of each instance, by label. A lone file such as variables.txt is no instance."""
    paths_by_label: dict[str, dict[str, Path]] = defaultdict(dict)
    for path in folder.iterdir():
        if name := _FILE_NAME.fullmatch(path.name):
            role = name["role"].lower()
            paths_by_label[name["label"]][role] = path
    instances = {}
    for label, paths in paths_by_label.items():
        fewest_files = 2 if label else 1
        if len(paths.keys() - {"cst"}) >= fewest_files:
            instances[label] = paths
    return instances


def parse(files: CelarFiles, overrides: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Problem`.

    The objective is `interference` if anything is soft, and otherwise `order`. What cst.txt says of it is not read.
    """
    label, paths = files
    for role in ("dom", "var", "ctr"):
        if role not in paths:
            raise InputError(
                f"a CELAR folder holds dom.txt, var.txt, ctr.txt and cst.txt, and {role}{label}.txt is missing"
            )
    with naming(f"var{label}.txt"):
        link_count, link_rows = _rows(paths["var"], MAX_CELLS, "links")
    with naming(f"ctr{label}.txt"):
        constraint_count, constraint_rows = _rows(paths["ctr"], MAX_RELATIONS, "constraints")
    with naming(f"cst{label}.txt"):
        prose = decode(read_bytes(paths["cst"])) if "cst" in paths else ""
        costs = LevelCosts(stated_costs(prose), f"cst{label}.txt")
    offered = spectrum_of(overrides.get("channels")) or ()
    with naming(f"dom{label}.txt"):
        _, domain_rows = _rows(paths["dom"], MAX_CELLS, "domains")
        domains = _domains(domain_rows, link_count)
    spectrum = set().union(*domains.values())
    require_few_blocked(link_count, len(spectrum.union(offered)))
    with naming(f"var{label}.txt"):
        links_by_id = _links(link_rows, domains, costs)
    with naming(f"ctr{label}.txt"):
        relations = _constraints(constraint_rows, set(links_by_id), costs)
        _require_all_constraints(constraint_count, prose)

    links = list(links_by_id.values())
    spectrum.update(link["current"][0] for link in links if _is_immobile(link))
    _confine(links, spectrum, set(offered) or spectrum)
    has_costs = relations["soft_separations"] or any("move_cost" in link for link in links)
    return relations | {
        "cells": links,
        "channels": spectrum,
        "objective": "interference" if has_costs else "order",
    }


def _require_all_constraints(count: int, prose: str) -> None:
    stated = re.search(r"ctr-file is\s*:\s*(\d{1,9})", prose)
    if stated and count < int(stated[1]):
        raise InputError(f"it has {count} constraints, fewer than cst.txt states; it is cut short")


def _is_immobile(link: Link) -> bool:
    return "current" in link and "move_cost" not in link


def _confine(links: list[Link], spectrum: set[int], offered: set[int]) -> None:
    """Block all that is outside each link's domain, on the file's own channels and on those that the user offers."""
    channels = spectrum | offered
    require_few_blocked(len(links), len(channels))
    for link in links:
        domain = link.pop("domain")
        link["blocked"] = sorted(channels - domain)
        if _is_immobile(link) and link["current"][0] not in offered:
            link["fixed"] = link["current"]


def _rows(path: Path, limit: int, what: str) -> tuple[int, NumberedWords]:
    """The number of rows below any count, and those rows, which are split only as they are needed."""
    text = read_text(path)
    if not text:
        raise InputError("the file is empty")
    count = count_lines(text)
    rows = _numbered_words(text)
    starts_with_count = re.match(r"\s*\S+[ \t]*(\n|$)", text)
    if starts_with_count:
        line, (stated,) = next(rows)
        count -= 1
        stated_count = whole_number(stated, line, "the count of lines")
        if stated_count != count:
            hint = "; the file is cut short" if stated_count > count else ""
            raise InputError(f"line {line}: it counts {stated} lines, and {count} follow{hint}")
    require_at_most(count, limit, what)
    return count, rows


def _numbered_words(text: str) -> NumberedWords:
    for line, content in enumerate(lines_in(text), 1):
        if words := content.split():
            yield line, words


def _domains(rows: NumberedWords, link_count: int) -> dict[int, set[int]]:
    """The channels of each domain. A row is its id, its size and its values."""
    domains: dict[int, set[int]] = {}
    for line, words in rows:
        size = len(words) - 2
        require_at_most(size, MAX_CHANNEL + 1, "values in a domain")
        domain_id, *entries = (whole_number(word, line, "an entry") for word in words)
        if not entries or entries[0] != size or domain_id in domains:
            raise InputError(f"line {line}: expected a new domain's id, its size, and that many values")
        channels = set(entries[1:])
        highest = max(channels, default=0)
        if highest > MAX_CHANNEL:
            raise InputError(f"line {line}: a value is at most {MAX_CHANNEL:,}, got {highest:,}")
        require_few_blocked(link_count, len(channels))
        domains[domain_id] = channels
    return domains


def _links(rows: NumberedWords, domains: dict[int, set[int]], costs: LevelCosts) -> dict[str, Link]:
    """The links by id. One that may not move has its initial value as its whole domain."""
    links: dict[str, Link] = {}
    for line, words in rows:
        link_id = words[0]
        if len(words) not in (2, 4) or link_id in links:
            raise InputError(f"line {line}: expected a new link's id and domain, then perhaps a value and a mobility")
        domain_id = whole_number(words[1], line, "a domain")
        if domain_id not in domains:
            raise InputError(f"line {line}: dom.txt has no domain {domain_id}")
        link: Link = {"id": link_id, "domain": domains[domain_id]}
        if len(words) == 4:
            initial_value = whole_number(words[2], line, "the initial value")
            move_cost = costs.of_level("b", words[3], line)
            link["current"] = [initial_value]
            if move_cost is None:
                link["domain"] = {initial_value}
            else:
                link["move_cost"] = move_cost
        links[link_id] = link
    return links


def _constraints(rows: NumberedWords, ids: set[str], costs: LevelCosts) -> dict[str, Any]:
    """The rows of each kind of relation. CELAR's > is strict, so its separation is the distance plus 1."""
    separations = []
    soft_separations = []
    equalities = []
    for line, words in rows:
        if len(words) == 4:
            words.insert(2, "no kind")
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            raise InputError(f"line {line}: expected LINK LINK [KIND], then > or =, a distance and perhaps a level")
        a, b, _, operator, distance_word = words[:5]
        distance = whole_number(distance_word, line, "a distance")
        if a == b or a not in ids or b not in ids:
            raise InputError(f"line {line}: expected two different links of var.txt, got {a} and {b}")
        cost = None
        if len(words) == 6:
            cost = costs.of_level("a", words[5], line)
        if operator == "=":
            if cost is not None:
                raise InputError(f"line {line}: an equality must be hard (level 0)")
            equalities.append((a, b, distance))
        elif cost is None:
            separations.append((a, b, distance + 1))
        else:
            soft_separations.append((a, b, distance + 1, cost))
    return {"separations": separations, "soft_separations": soft_separations, "equalities": equalities}

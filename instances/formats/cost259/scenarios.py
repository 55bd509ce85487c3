"""COST 259 scenarios (`.scen`) and assignments (`.ass`)."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any, NamedTuple, NoReturn

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.text import without_comments
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

from .assignments import Assignment

# They describe the scenario, and change no plan's validity or cost.
_DESCRIPTIVE = ["SCENARIO_ID", "ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS", "MAXIMAL_TOLERABLE_INTERFERENCE"]
_SETTINGS = {
    "SPECTRUM": 2,
    "GLOBALLY_BLOCKED_CHANNELS": None,
    "CO_SITE_SEPARATION": 1,
    "DEFAULT_CO_CELL_SEPARATION": 1,
    "HANDOVER_SEPARATION": 4,
}
COMMENTS = r"\|[^|]*\||#[^\n]*"
_HEAD = re.compile(r"\s*([^{};]*)\{")
_ENTRY = re.compile(r"\s*([^{};]*)\{([^{}]*)\}")
_BODY = re.compile(r"([^{}]*)\}")
_END = re.compile(r"\s*\}")
_LAST_ENTRY_AND_END = re.compile(r"\}\s*\}")
# Nearly every relation has this form, and needs no further check.
_AMOUNT = r"[0-9]{1,9}(?:\.[0-9]+)?(?:e-[0-9]+)?"
_USUAL = re.compile(rf"\s*(H\s+1\s*;\s*)?DA\s+({_AMOUNT}(?:\s+{_AMOUNT})?)\s*;\s*")
_CARRIER = r"\(\s*(\d{1,7}|-)\s*,([^(),]*)\)"
_WORD = re.compile(r"[^\s(),]+")
_MOST_WORDS = MAX_CHANNEL + 1000  # in one block: every channel, and its other statements


class _Block(NamedTuple):
    """`head { body }`, with where the body starts in `text`."""

    text: str
    head: list[str]
    body: str
    start: int

    def fail(self, cause: str, word: str = "") -> NoReturn:
        _fail(self.text, self.start + max(0, self.body.find(word)), cause)

    def statements(self) -> list[list[str]]:
        if len(self.body) > _MOST_WORDS and any(islice(_WORD.finditer(self.body), _MOST_WORDS, None)):
            self.fail(f"{' '.join(self.head)[:40]} lists over {MAX_CHANNEL:,} channels, which is the limit")
        *finished, rest = self.body.split(";")
        if rest.strip():
            self.fail(f"a ';' is missing after {rest.strip()[:40]!r}", rest.strip())
        return [words for statement in finished if (words := _WORD.findall(statement))]

    def numbers(self, words: list[str], counts: tuple[int | None, ...], kind: type = int) -> list[Any]:
        """The numbers after a keyword. Only coordinates may be negative."""
        try:
            values = [kind(word.replace("_", "?")) for word in words[1:]]
        except ValueError:
            values = [float("nan")]
        lowest, highest = (-1e12 if words[0].upper() == "LOC" else 0), (MAX_CHANNEL if kind is int else 1e12)
        if (None not in counts and len(values) not in counts) or not all(lowest <= v <= highest for v in values):
            wanted = f"{' or '.join(map(str, counts))} " if None not in counts else ""
            what = "whole numbers" if kind is int else "numbers"
            self.fail(f"{words[0]} takes {wanted}{what} from {lowest:g} up, got {' '.join(words[1:])!r}", words[0])
        return values


def _fail(text: str, position: int, cause: str) -> NoReturn:
    raise InputError(f"line {text.count(chr(10), 0, position) + 1}: {cause}")


def is_cost259(text: str) -> bool:
    return re.match(r"(\s|#[^\n]*\n)*+FORMAT\s*\{", text, re.IGNORECASE) is not None


def _sections(text: str, kind: str, lists: tuple[str, ...]) -> dict[str, list[_Block]]:
    """Each section's blocks: one for a section of statements, and one an entry for those in `lists`."""
    text = without_comments(text, COMMENTS)
    sections: dict[str, list[_Block]] = {}
    known, position, end = ["FORMAT", "GENERAL_INFORMATION", *lists], 0, len(text.rstrip())
    while position < end:
        if not (head := _HEAD.match(text, position)):
            _fail(text, end - len(text[position:end].lstrip()), "expected a section, NAME { ... }")
        name, position = head[1].strip().upper(), head.end()
        if name not in known or name in sections:
            _fail(
                text,
                position,
                f"a second {name}" if name in sections else f"unknown section {name!r}{suggest(name, known)}",
            )
        if name in lists:
            _require_few_entries(text, position, name)
        blocks = sections[name] = []
        while name in lists and (entry := _ENTRY.match(text, position)):
            blocks.append(_Block(text, entry[1].split(), entry[2], entry.start(2)))
            position = entry.end()
        if not (closing := (_END if name in lists else _BODY).match(text, position)):
            _fail(text, position, f"{name} does not close after this; a brace is missing or the file is cut short")
        if name not in lists:
            blocks.append(_Block(text, [name], closing[1], position))
        position = closing.end()
        for words in blocks[0].statements() if name == "FORMAT" else ():
            if words[0].upper() == "TYPE" and [word.upper() for word in words[1:]] != [kind]:
                blocks[0].fail(f"expected TYPE {kind}, but this file is of TYPE {' '.join(words[1:])}", words[0])
    for name in known:
        if name not in sections:
            raise InputError(f"the section {name} is missing")
    return sections


def _require_few_entries(text: str, start: int, name: str) -> None:
    """Refuse the section whose entries begin at `start` if it has too many cells, or relations of one kind."""
    most = MAX_CELLS if name == "CELLS" else MAX_RELATIONS
    if _END.match(text, start) or text.count("{", start) <= most:
        return
    closing = _LAST_ENTRY_AND_END.search(text, start)
    end = closing.end() if closing else len(text)
    if (entries := text.count("{", start, end)) <= most:
        return
    if name == "CELLS":
        _fail(text, start, f"there are {entries:,} cells; the limit is {most:,}")
    for keyword in ("DA ", "S ", "H "):
        if text.count(keyword, start, end) > most:
            _fail(text, start, f"over {most:,} relations have {keyword.strip()}, which is the limit of one kind")


def _general(block: _Block) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for words in block.statements():
        if (key := words[0].upper()) in found:
            block.fail(f"{key} stands twice", words[0])
        if key in _SETTINGS:
            found[key] = block.numbers(words, (_SETTINGS[key],))
        elif key == "MINIMAL_SIGNIFICANT_INTERFERENCE":
            found[key] = block.numbers(words, (1,), float)[0]
        elif key == "DEMAND_MODEL":
            if [word.upper() for word in words[1:]] != ["ABSOLUTE"]:
                block.fail("only DEMAND_MODEL ABSOLUTE is read; give each cell its number of transceivers", words[0])
        elif key not in _DESCRIPTIVE:
            known = [*_SETTINGS, *_DESCRIPTIVE, "MINIMAL_SIGNIFICANT_INTERFERENCE", "DEMAND_MODEL"]
            block.fail(f"unknown key {words[0]!r}{suggest(key, known)}", words[0])
    if "SPECTRUM" not in found:
        block.fail("SPECTRUM is missing")
    return found


def _cell(block: _Block) -> dict[str, Any]:
    statements = block.statements()
    if len(block.head) != 1 or len(statements) < 3:
        block.fail("a cell is written ID { SITE; SECTOR; DEMAND; }")
    cell = {"id": block.head[0], "site": " ".join(statements[0]), "sector": " ".join(statements[1])}
    more: dict[str, Any] = {"demand": block.numbers(["the demand", *statements[2]], (1,))[0]}
    blocked: set[int] = set()
    for words in statements[3:]:
        if words[0].upper() == "LOC":
            more["x"], more["y"] = block.numbers(words, (2,), float)
        elif words[0].upper() == "LBC":
            blocked.update(block.numbers(words, (None,)))
        elif words[0].upper() == "CCS":
            more["co_cell"] = block.numbers(words, (1,))[0]
        else:
            block.fail(f"a cell may have LOC, LBC and CCS, not {words[0]!r}", words[0])
    return cell | more | {"blocked": sorted(blocked)}


def _relations(blocks: list[_Block], ids: set[str]) -> Iterator[tuple[str, str, dict[str, list[Any]]]]:
    shapes: dict[str, Any] = {"DA": ((1, 2), float), "H": ((1,), float), "S": ((1,), int)}
    seen = set()
    for block in blocks:
        if len(block.head) != 2 or block.head[0] == block.head[1] or not ids.issuperset(block.head):
            block.fail(f"a relation starts with two different cells of CELLS, got {' '.join(block.head)[:40]!r}")
        a, b = block.head
        if (a, b) in seen:
            block.fail(f"a second relation from {a} to {b}")
        seen.add((a, b))
        if usual := _USUAL.fullmatch(block.body):
            yield a, b, {"DA": list(map(float, usual[2].split()))} | ({"H": [1.0]} if usual[1] else {})
            continue
        if "," in block.body:
            block.fail("a relation has no commas; write numbers with a decimal point", ",")
        stated = {}
        for words in block.statements():
            if (key := words[0].upper()) not in shapes or key in stated:
                block.fail(f"a relation may have H, S and DA, once each; got {words[0]!r}", words[0])
            stated[key] = block.numbers(words, *shapes[key])
        yield a, b, stated


def parse_scenario(text: str) -> dict[str, Any]:
    sections = _sections(text, "SCENARIO", ("CELLS", "CELL_RELATIONS"))
    general = _general(sections["GENERAL_INFORMATION"][0])
    cells = [_cell(block) for block in sections["CELLS"]]
    require_few_transceivers(sum(cell["demand"] for cell in cells))
    least, (low, high) = general.get("MINIMAL_SIGNIFICANT_INTERFERENCE", 0), general["SPECTRUM"]
    by_role = general.get("HANDOVER_SEPARATION", [0] * 4)
    explicit, plain, handovers, interference = {}, set(), [], []
    for a, b, stated in _relations(sections["CELL_RELATIONS"], {cell["id"] for cell in cells}):
        if "S" in stated:
            explicit[a, b] = stated["S"][0]
        else:
            plain.add((a, b))
            handovers += [(a, b)] if stated.get("H", [0])[0] and any(by_role) else []
        co, adjacent = (value if value >= least else 0.0 for value in [*stated.get("DA", ()), 0.0, 0.0][:2])
        interference += [(a, b, (co,), (adjacent,))] if co or adjacent else []
    co_site, kept = _co_site(cells, general.get("CO_SITE_SEPARATION", [0])[0], explicit, plain)
    # `CCS` may lower the co-cell separation of a cell. The parameter cannot, so it is the lowest of all.
    own = {cell["id"]: cell.pop("co_cell", general.get("DEFAULT_CO_CELL_SEPARATION", [1])[0]) for cell in cells}
    co_cell = min(own.values(), default=1)
    kept += [(name, name, distance) for name, distance in own.items() if distance > co_cell]
    return {
        "objective": "interference",
        "cells": cells,
        "channels": sorted(set(range(low, high + 1)).difference(general.get("GLOBALLY_BLOCKED_CHANNELS", ()))),
        "separations": [(a, b, distance) for (a, b), distance in explicit.items()] + kept,
        "interference": interference,
        "handovers": handovers,
        "parameters": {"co_cell_separation": co_cell, "co_site_separation": co_site, "handover_separation": by_role},
    }


def _co_site(
    cells: list[dict[str, Any]], distance: int, explicit: dict[tuple[str, str], int], plain: set[tuple[str, str]]
) -> tuple[int, list[tuple[str, str, int]]]:
    """`S` may lower the co-site separation of a pair. The parameter cannot, so then the other pairs are listed."""
    site_of = {cell["id"]: cell["site"] for cell in cells}
    lowered = {
        frozenset((a, b))
        for (a, b), stated in explicit.items()
        if site_of[a] == site_of[b] and not plain & {(a, b), (b, a)} and max(stated, explicit.get((b, a), 0)) < distance
    }
    if not lowered:
        return distance, []
    sites = defaultdict(list)
    for cell in cells:
        sites[cell["site"]].append(cell["id"])
    if (count := sum(math.comb(len(members), 2) for members in sites.values())) > MAX_RELATIONS:
        raise InputError(
            f"an S lowers the co-site separation, so all {count:,} pairs of cells that share a site become relations; "
            f"the limit is {MAX_RELATIONS:,}"
        )
    pairs = (pair for members in sites.values() for pair in combinations(members, 2))
    return 0, [(a, b, distance) for a, b in pairs if frozenset((a, b)) not in lowered]


def parse_assignment(text: str) -> Assignment:
    found = Assignment({}, {}, [])
    for block in _sections(text, "ASSIGNMENT", ("CELLS",))["CELLS"]:
        if len(block.head) != 1 or (cell := block.head[0]) in found.plan:
            block.fail(f"expected one new cell id, got {' '.join(block.head)[:40]!r}")
        if not re.fullmatch(rf"(\s*{_CARRIER}|\s*;)*\s*", block.body):
            block.fail("a cell's carriers are written (23, +) (16, 0) (-, +);")
        carriers = [(channel, flag.strip() == "0") for channel, flag in re.findall(_CARRIER, block.body)]
        found.plan[cell] = [int(channel) for channel, _ in carriers if channel != "-"]
        if fixed := [int(channel) for channel, unchangeable in carriers if unchangeable and channel != "-"]:
            found.fixed[cell] = fixed
        if found.plan[cell] and carriers[0][0] == "-":
            found.no_bcch.append(cell)
        if ("-", True) in carriers:
            logging.getLogger("freqbench").warning(
                "cell %s has an unchangeable carrier with no channel; it counts as one that needs a channel", cell
            )
    return found

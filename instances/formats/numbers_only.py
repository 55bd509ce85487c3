"""The `text` format: an instance as numbers alone, for `scanf`. docs/programs.md gives the layout.

It states each rule as it applies under the objective, so a program need not know where a rule came from: co-site
separations are among the separations, and the channels that a fixed cell may not move to are blocked.
"""

import re
from collections.abc import Iterator
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import relations_in_force
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

from .graphs.rows import NUMBER
from .syntax import whole_number

VERSION = 1
# Their places are part of the format, so a new one goes at the end.
OBJECTIVE_NAMES = ("span", "order", "violations", "interference", "robust", "blocking", "changes", "reward")
_REALS = ("radius_km", "path_loss", "cir_cap_db", "block_mhz", "comfort_mbps", "user_revenue", "cost_per_mhz")
_START = re.compile(r"\s*\d+[ \t]*\n\s*[0-7][ \t]+\d+[ \t]+\d+[ \t]+[1-9]\d*[ \t]*\n")
_PIECE = re.compile(r".{1,65536}\S*", re.DOTALL)  # it ends between two words
_MOST_CHANNELS = MAX_CHANNEL + 1


def dumps(problem: Problem) -> bytes:
    return "".join(" ".join(map(_written, row)) + "\n" for row in _rows(problem)).encode()


_HELD_RELATIONS = ("separations", "interference", "soft_separations", "equalities", "handovers")


def beyond_numbers(problem: Problem) -> list[str]:
    """In words, the rules that this format cannot state."""
    priced = problem.objective == "changes" or any(cell.move_cost for cell in problem.cells)
    keeps_bcch = has_bcch(problem) and any(cell.demand > 1 and must_keep(problem, cell) for cell in problem.cells)
    has = {
        "fixed channels": network(problem).fixed or keeps_bcch,
        "adjacent_distance": OBJECTIVES[problem.objective].weighted and problem.parameters.adjacent_distance > 1,
        "no_bcch": priced and any(cell.no_bcch for cell in problem.cells),
    }
    has |= {relation.words: True for relation in relations_in_force(problem) if relation.key not in _HELD_RELATIONS}
    return [rule for rule, present in has.items() if present]


def _written(value: float) -> str:
    return repr(value).removesuffix(".0")


def _rows(problem: Problem) -> Iterator[tuple[Any, ...]]:
    net, given, weighted = network(problem), problem.parameters, OBJECTIVES[problem.objective].weighted
    number = {name: place for place, name in enumerate(net.ids)}
    interference, soft = (problem.interference, problem.soft_separations) if weighted else ((), ())
    periods = len(interference[0][2]) if interference else 1
    weights = given.period_weights if interference and given.period_weights else (1,) * periods

    def counted(rows: Any) -> list[tuple[Any, ...]]:
        return [(len(rows),), *((number[a], number[b], *rest) for a, b, *rest in rows)]

    yield (VERSION,)
    yield OBJECTIVE_NAMES.index(problem.objective), len(net), len(net.channels or ()), periods
    yield net.channels or ()
    for cell, blocked in enumerate(net.blocked):
        yield problem.cells[cell].demand, net.co_cell[cell], len(blocked), *sorted(blocked)
    yield from [(len(pairs := list(net.pairs())),), *pairs]
    yield given.handover_separation
    yield from counted(problem.handovers)
    yield from counted(problem.equalities)
    yield from counted([(a, b, *(x * w for x, w in zip(co + near, weights * 2))) for a, b, co, near in interference])
    yield from counted(soft)
    for own in problem.cells:
        traffic = (value or 0 for value in (own.load, own.users, own.x, own.y))
        yield *traffic, (own.move_cost or 0) * weighted, len(own.current or ()), *(own.current or ())
    yield *given.criteria_weights, given.channels_per_carrier, *(getattr(given, name) for name in _REALS)


def is_numbers(text: str) -> bool:
    """A version, four counts, and a last line of parameters."""
    if _START.match(text) is None:
        return False
    last_line = text.rstrip().rpartition("\n")[2]
    return len(last_line.split(maxsplit=4 + len(_REALS))) == 4 + len(_REALS)


class _Words:
    """The file's words, taken one at a time. `line` is that of the last."""

    def __init__(self, text: str) -> None:
        self.rest = _words_with_lines(text)
        self.line = 1

    def _next(self, what: str) -> str:
        self.line, word = next(self.rest, (self.line, ""))
        if not word:
            raise InputError(f"line {self.line}: the file is cut short before {what}")
        return word

    def whole(self, what: str) -> int:
        word = self._next(what)
        return whole_number(word, self.line, what)

    def count(self, what: str, most: int) -> int:
        count = self.whole(f"the count of {what}")
        if count > most:
            raise InputError(f"line {self.line}: it announces {count:,} {what}; the limit is {most:,}")
        return count

    def real(self, what: str) -> float:
        if not NUMBER.fullmatch(word := self._next(what)):
            raise InputError(f"line {self.line}: {what} should be a number, got {word[:40]!r}")
        return float(word)

    def channels(self, what: str) -> list[int]:
        return [self.whole(what) for _ in range(self.count(f"{what}s", _MOST_CHANNELS))]

    def pairs(self, what: str) -> Iterator[tuple[str, str]]:
        for _ in range(self.count(what, MAX_RELATIONS)):
            yield str(self.whole("a cell")), str(self.whole("a cell"))


def _words_with_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each word with its line's number. Only a short piece of the text is split at a time."""
    line = 1
    for piece in _PIECE.finditer(text):
        lines = piece[0].split("\n")
        for number, content in enumerate(lines, line):
            for word in content.split():
                yield number, word
        line += len(lines) - 1


def parse(text: str) -> dict[str, Any]:
    words = _Words(text)
    if (version := words.whole("the version")) != VERSION:
        raise InputError(f"line {words.line}: this release reads version {VERSION}, not {version}; upgrade freqbench")
    kind = words.whole("the objective")
    size = words.count("cells", MAX_CELLS)
    count = words.count("channels", _MOST_CHANNELS)
    periods = words.whole("the count of periods")
    if kind >= len(OBJECTIVE_NAMES):
        raise InputError(f"line {words.line}: the objective is one of 0..{len(OBJECTIVE_NAMES) - 1}, got {kind}")
    objective = OBJECTIVES[OBJECTIVE_NAMES[kind]]
    cells: list[dict[str, Any]] = []
    separations = []
    found: dict[str, Any] = {"channels": [words.whole("a channel") for _ in range(count)] or None}
    for name in map(str, range(size)):
        demand, own = words.whole("a demand"), words.whole("a co-cell separation")
        cells.append({"id": name, "demand": demand, "blocked": words.channels("blocked channel")})
        separations += [(name, name, own)] * (own > 1)
    require_few_transceivers(sum(cell["demand"] for cell in cells))
    separations += [(*pair, words.whole("a separation")) for pair in words.pairs("separations")]
    given: dict[str, Any] = {"handover_separation": [words.whole("a handover separation") for _ in range(4)]}
    found["handovers"] = list(words.pairs("handovers"))
    found["equalities"] = [(*pair, words.whole("a distance")) for pair in words.pairs("equalities")]
    found["interference"] = [
        (*pair, *([words.real("a weight") for _ in range(periods)] for _ in range(2)))
        for pair in words.pairs("interference entries")
    ]
    found["soft_separations"] = [
        (*pair, words.whole("a separation"), words.real("a cost")) for pair in words.pairs("soft separations")
    ]
    for cell in cells:
        reals = {name: words.real(name) for name in ("load", "users", "x", "y", "move_cost")}
        cell |= {name: value for name, value in reals.items() if value or name in objective.needs}
        if (current := words.channels("current channel")) or "move_cost" in cell or objective.name == "changes":
            cell["current"] = current
    given["criteria_weights"] = [words.real("a criterion's weight") for _ in range(3)]
    given |= {"channels_per_carrier": words.whole("channels_per_carrier")} | {name: words.real(name) for name in _REALS}
    for line, word in words.rest:
        raise InputError(f"line {line}: {word[:40]!r} stands after the last parameter")
    return found | {"cells": cells, "separations": separations, "parameters": given, "objective": objective.name}

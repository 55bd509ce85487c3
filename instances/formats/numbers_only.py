"""The `text` format: an instance as numbers alone, for `scanf`. docs/programs.md gives the layout.

It states each rule as it applies under the objective, so a program need not know where a rule came from: co-site
separations are among the separations, and the channels that a fixed cell may not move to are blocked.
"""

import re
from collections.abc import Iterator, Sequence
from operator import mul
from typing import Any, NoReturn

from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.fields import has_bcch, has_pools
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import relations_in_force
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

from .graphs.number_words import NUMBER
from .syntax import whole_number

VERSION = 1
# The objectives' places are part of the format, so a new one goes at the end.
OBJECTIVE_NAMES = ("span", "order", "violations", "interference", "robust", "blocking", "changes", "reward")
_REAL_PARAMETERS = ("radius_km", "path_loss", "cir_cap_db", "block_mhz", "comfort_mbps", "user_revenue", "cost_per_mhz")
_START = re.compile(r"\s*\d+[ \t]*\n\s*[0-7][ \t]+\d+[ \t]+\d+[ \t]+[1-9]\d*[ \t]*\n")
_PIECE = re.compile(r".{1,65536}\S*", re.DOTALL)  # it ends between two words
_MOST_CHANNELS = MAX_CHANNEL + 1
_HELD_RELATIONS = ("separations", "interference", "soft_separations", "equalities", "handovers")
_LAST_LINE_LENGTH = 4 + len(_REAL_PARAMETERS)  # after three criteria weights and the channels per carrier

Numbers = Sequence[float]  # one line of the file


def beyond_numbers(problem: Problem) -> list[str]:
    """The names of the problem's rules that this format cannot state."""
    cells = problem.cells
    pays_for_moves = problem.objective == "changes" or any(cell.move_cost for cell in cells)
    keeps_bcch = False
    if has_bcch(problem):
        keeps_bcch = any(cell.demand > 1 and must_keep(problem, cell) for cell in cells)
    weighted = OBJECTIVES[problem.objective].weighted
    lost = []
    if network(problem).fixed or keeps_bcch:
        lost.append("fixed channels")
    if weighted and problem.parameters.adjacent_distance > 1:
        lost.append("adjacent_distance")
    if pays_for_moves and any(cell.no_bcch for cell in cells):
        lost.append("no_bcch")
    if has_pools(problem):
        lost.append("channels allowed by role")
    if problem.parameters.arfcn_wrap:
        lost.append("arfcn_wrap")
    for relation in relations_in_force(problem):
        if relation.key not in _HELD_RELATIONS:
            lost.append(relation.words)
    return lost


def dumps(problem: Problem) -> bytes:
    lines = (" ".join(map(_written, numbers)) + "\n" for numbers in _lines(problem))
    return "".join(lines).encode()


def _written(value: float) -> str:
    return repr(value).removesuffix(".0")


def _lines(problem: Problem) -> Iterator[Numbers]:
    net = network(problem)
    parameters = problem.parameters
    channels = net.channels or ()
    weighted = OBJECTIVES[problem.objective].weighted
    interference = problem.interference if weighted else ()
    soft_separations = problem.soft_separations if weighted else ()
    periods = 1
    if interference:
        _, _, co, _ = interference[0]
        periods = len(co)
    number_of = {name: number for number, name in enumerate(net.ids)}

    def counted(rows: Sequence[tuple[Any, ...]]) -> Iterator[Numbers]:
        """The count of the rows, and then the rows with their cells as numbers."""
        yield (len(rows),)
        for a, b, *values in rows:
            yield number_of[a], number_of[b], *values

    yield (VERSION,)
    yield OBJECTIVE_NAMES.index(problem.objective), len(net), len(channels), periods
    yield channels
    for cell, co_cell, blocked in zip(problem.cells, net.co_cell, net.blocked):
        yield cell.demand, co_cell, len(blocked), *sorted(blocked)
    separations = list(net.pairs())
    yield (len(separations),)
    yield from separations
    yield parameters.handover_separation
    yield from counted(problem.handovers)
    yield from counted(problem.equalities)
    period_weights = parameters.period_weights or [1] * periods
    yield from counted(_weighted_rows(interference, period_weights))
    yield from counted(soft_separations)
    for cell in problem.cells:
        traffic = [value or 0 for value in (cell.load, cell.users, cell.x, cell.y)]
        move_cost = (cell.move_cost or 0) if weighted else 0
        current = cell.current or ()
        yield *traffic, move_cost, len(current), *current
    reals = [getattr(parameters, name) for name in _REAL_PARAMETERS]
    yield *parameters.criteria_weights, parameters.channels_per_carrier, *reals


def _weighted_rows(interference: Sequence[tuple[Any, ...]], period_weights: Numbers) -> list[tuple[Any, ...]]:
    """Each row as its cells, its co-channel weights and its adjacent ones, each times its period's weight."""
    factors = [*period_weights, *period_weights]
    rows = []
    for a, b, co, adjacent in interference:
        weights = map(mul, co + adjacent, factors)
        rows.append((a, b, *weights))
    return rows


def is_numbers(text: str) -> bool:
    """Whether the text starts with a version and four counts, and ends in a line of parameters."""
    if _START.match(text) is None:
        return False
    last_line = text.rstrip().rpartition("\n")[2]
    last_words = last_line.split(maxsplit=_LAST_LINE_LENGTH)
    return len(last_words) == _LAST_LINE_LENGTH


class _WordReader:
    """The file's words, taken one at a time. `line` is that of the last."""

    def __init__(self, text: str) -> None:
        self.rest = _words_with_lines(text)
        self.line = 1

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"line {self.line}: {cause}")

    def _next(self, what: str) -> str:
        self.line, word = next(self.rest, (self.line, ""))
        if not word:
            self.fail(f"the file is cut short before {what}")
        return word

    def whole(self, what: str) -> int:
        word = self._next(what)
        return whole_number(word, self.line, what)

    def count(self, what: str, most: int) -> int:
        count = self.whole(f"the count of {what}")
        if count > most:
            self.fail(f"it announces {count:,} {what}; the limit is {most:,}")
        return count

    def real(self, what: str) -> float:
        word = self._next(what)
        if not NUMBER.fullmatch(word):
            self.fail(f"{what} should be a number, got {word[:40]!r}")
        return float(word)

    def channels(self, what: str) -> list[int]:
        """A count, and that many channels."""
        count = self.count(f"{what}s", _MOST_CHANNELS)
        return [self.whole(what) for _ in range(count)]

    def pairs(self, what: str) -> Iterator[tuple[str, str]]:
        """A count, and the two cells of that many rows. The caller takes the rest of a row before the next pair."""
        for _ in range(self.count(what, MAX_RELATIONS)):
            a = self.whole("a cell")
            b = self.whole("a cell")
            yield str(a), str(b)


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
    """The arguments of a `Problem`, whose cells are named by their numbers."""
    words = _WordReader(text)
    version = words.whole("the version")
    if version != VERSION:
        words.fail(f"this release reads version {VERSION}, not {version}; upgrade freqbench")
    objective_number = words.whole("the objective")
    cell_count = words.count("cells", MAX_CELLS)
    channel_count = words.count("channels", _MOST_CHANNELS)
    periods = words.whole("the count of periods")
    last_number = len(OBJECTIVE_NAMES) - 1
    if objective_number > last_number:
        words.fail(f"the objective is one of 0..{last_number}, got {objective_number}")
    objective = OBJECTIVE_NAMES[objective_number]

    channels = [words.whole("a channel") for _ in range(channel_count)]
    cells, separations = _read_cells(words, cell_count)
    for a, b in words.pairs("separations"):
        separation = words.whole("a separation")
        separations.append((a, b, separation))
    handover_separation = [words.whole("a handover separation") for _ in range(4)]
    relations = _read_relations(words, periods)
    for cell in cells:
        _read_traffic_and_current(words, cell, objective)
    parameters = {
        "handover_separation": handover_separation,
        "criteria_weights": [words.real("a criterion's weight") for _ in range(3)],
        "channels_per_carrier": words.whole("channels_per_carrier"),
        **{name: words.real(name) for name in _REAL_PARAMETERS},
    }
    if surplus := next(words.rest, None):
        line, word = surplus
        raise InputError(f"line {line}: {word[:40]!r} stands after the last parameter")
    return {
        "channels": channels or None,
        **relations,
        "cells": cells,
        "separations": separations,
        "parameters": parameters,
        "objective": objective,
    }


def _read_cells(words: _WordReader, count: int) -> tuple[list[dict[str, Any]], list[tuple[str, str, int]]]:
    """The cells, and a row for each co-cell separation over 1."""
    cells: list[dict[str, Any]] = []
    separations = []
    for name in map(str, range(count)):
        demand = words.whole("a demand")
        co_cell = words.whole("a co-cell separation")
        blocked = words.channels("blocked channel")
        cells.append({"id": name, "demand": demand, "blocked": blocked})
        if co_cell > 1:
            separations.append((name, name, co_cell))
    require_few_transceivers(sum(cell["demand"] for cell in cells))
    return cells, separations


def _read_relations(words: _WordReader, periods: int) -> dict[str, Any]:
    """The rows of the relations that follow the separations."""
    handovers = list(words.pairs("handovers"))
    equalities = []
    for a, b in words.pairs("equalities"):
        distance = words.whole("a distance")
        equalities.append((a, b, distance))
    interference = []
    for a, b in words.pairs("interference entries"):
        co = [words.real("a weight") for _ in range(periods)]
        adjacent = [words.real("a weight") for _ in range(periods)]
        interference.append((a, b, co, adjacent))
    soft_separations = []
    for a, b in words.pairs("soft separations"):
        separation = words.whole("a separation")
        cost = words.real("a cost")
        soft_separations.append((a, b, separation, cost))
    return {
        "handovers": handovers,
        "equalities": equalities,
        "interference": interference,
        "soft_separations": soft_separations,
    }


def _read_traffic_and_current(words: _WordReader, cell: dict[str, Any], objective: str) -> None:
    """Add the fields of a cell's second line. A 0 stands for no value, unless the objective needs one."""
    needed = OBJECTIVES[objective].needs
    for name in ("load", "users", "x", "y", "move_cost"):
        value = words.real(name)
        if value or name in needed:
            cell[name] = value
    current = words.channels("current channel")
    if current or "move_cost" in cell or objective == "changes":
        cell["current"] = current

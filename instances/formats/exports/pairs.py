"""What an export says of pairs of cells: neighbours, measured interference and separations."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, first_few

from .cells import NOTHING
from .choices import Choices, column_flag
from .headings import plain, words_of
from .names import CellNames
from .positions import Record
from .tables import Placed

_AMOUNTS = ("handovers", "co", "cir", "adjacent", "separation")
_DECIBELS = re.compile(r"\b(db|c i|c a|cir|sir)\b")
_SHARE = re.compile(r"%|<|\b(prob\w*|percent\w*|share|below|under)\b")
MOST_DECIBELS = 200

_log = logging.getLogger("freqbench")


def says_decibels(text: str) -> bool:
    """Whether a heading or title announces ratios in dB, and not the share of ratios below some level."""
    words = words_of(text)
    return _DECIBELS.search(words) is not None and _SHARE.search(words) is None


class Pairs:
    """The relations between the cells that take part.

    `ids` are those cells, and `names` knows the others of the export too.
    `neighbours` has the handovers of each pair, or 1. A row of `ratios` has two cells, and the carrier-to-interference
    ratios in dB on the same and on an adjacent channel, or None where there is none.
    """

    def __init__(self, path: Path, ids: Collection[str], names: CellNames, faults: list[str]) -> None:
        self.path = path
        self.faults = faults
        self.ids = ids
        self._cell_named = names.id_of
        self.neighbours: dict[tuple[str, str], float] = defaultdict(float)
        self.separations: list[tuple[Any, ...]] = []
        self.interference: list[tuple[Any, ...]] = []
        self.ratios: list[tuple[str, str, float | None, float | None]] = []
        self.ratio_headings: list[str] = []

    def read_listed_neighbours(self, records: Mapping[str, Record]) -> None:
        """Read the neighbours from columns of the cells' table."""
        outside = []
        for cell, record in records.items():
            parts = [part.strip() for text in record.get("neighbours", ()) for part in re.split("[,;|\n]", text)]
            for name in (name for part in parts for name in ([part] if self._cell_named(part) else part.split())):
                if (other := self._cell_named(name)) is None:
                    outside.append(name)
                elif other != cell and other in self.ids:
                    self.neighbours[cell, other] += 1
        if outside:
            _log.warning(
                "%s: left out %d neighbours outside the sheet (%s)", self.path, len(outside), first_few(outside)
            )

    def read_table(self, placed: Placed, choices: Choices) -> None:
        table = placed.table
        amounts = [name for name in _AMOUNTS if name in placed.columns]
        table.learn_decimal_mark(placed.columns[name][0] for name in amounts)
        in_decibels = self._is_in_decibels(placed, choices)
        source, target = placed.columns["from"][0], placed.columns["to"][0]
        outside = []
        for line, fields in table.rows:
            a, b = self._cell_named(fields[source]), self._cell_named(fields[target])
            if not fields[source]:
                self.faults.append(f"{table.place(line)}: {placed.heading('from')} is empty; each row names both cells")
            elif not fields[target]:
                continue  # a cell with no neighbour
            elif a is None or b is None:
                outside.append(fields[source] if a is None else fields[target])
            elif a in self.ids and b in self.ids:
                try:
                    values = {name: _amount(placed, line, fields, name, in_decibels) for name in amounts}
                except InputError as error:
                    self.faults.append(str(error))
                else:
                    self._add(a, b, values, in_decibels)
        self._report_outside(placed, outside)

    def _is_in_decibels(self, placed: Placed, choices: Choices) -> bool:
        """Whether the interference is given as carrier-to-interference ratios. A doubt is a fault."""
        table = placed.table
        names = [name for name in ("co", "cir", "adjacent") if name in placed.columns]
        marked = [name for name in names if name == "cir" or says_decibels(placed.heading(name))]
        titles = [table.name, *(field for row in table.title for field in row.fields)]
        if not marked:
            is_chosen = any(name in choices.columns for name in names)
            if names and not is_chosen and any(map(says_decibels, titles)):
                self._ask_for_unit(placed, names[0], "may hold ratios in dB, by the name or title of its table")
            return False
        heading = placed.heading(marked[0])
        if {"co", "cir"} <= set(names) or (marked != names and not choices.columns.keys() >= set(names)):
            self.faults.append(
                f"{table.name}: {' and '.join(repr(placed.heading(name)) for name in names)} are not plainly one "
                "co-channel and one adjacent-channel ratio in dB; set one aside with --ignore"
            )
        elif marked[0] == "co" and (plain(heading) == "interference" or _is_mostly_negative(placed, "co")):
            self._ask_for_unit(placed, "co", "is in dB, but may be a level or the ratio the other way round")
        self.ratio_headings += [placed.heading(name) for name in names]
        return True

    def _ask_for_unit(self, placed: Placed, name: str, doubt: str) -> None:
        heading = placed.heading(name)
        as_costs = "turn it into costs" if says_decibels(heading) else f"give {column_flag(name, heading)}"
        self.faults.append(
            f"{placed.table.name}: the column {heading!r} {doubt}. If it is the carrier-to-interference ratio, where "
            f"more is better, give {column_flag('cir', heading)}; if not, {as_costs}, where more is worse"
        )

    def _add(self, a: str, b: str, amounts: Mapping[str, float | None], in_decibels: bool) -> None:
        if "separation" in amounts:
            self.separations.append((a, b, amounts["separation"] or 0))
        if a == b:
            return
        if in_decibels:
            co = amounts.get("cir", amounts.get("co"))
            self.ratios.append((a, b, co, amounts.get("adjacent", co)))
        elif "co" in amounts or "adjacent" in amounts:
            self.interference.append((a, b, amounts.get("co") or 0, amounts.get("adjacent") or 0))
        if not amounts:
            self.neighbours[a, b] += 1
        elif amounts.keys() == {"handovers"} or amounts.get("handovers"):
            self.neighbours[a, b] += amounts["handovers"] or 0

    def _report_outside(self, placed: Placed, outside: list[str]) -> None:
        table = placed.table
        if outside and len(outside) == len(table.rows):
            self.faults.append(
                f"{table.name}: no row relates two of the cells, which have ids such as {first_few(self.ids)}, "
                f"and not {first_few(outside)}; --column id=HEADING or from=HEADING and to=HEADING name other columns"
            )
        elif outside:
            _log.warning(
                "%s: %s: left out %d of %d rows, for %d cells outside the sheet (%s)",
                *(self.path, table.name, len(outside), len(table.rows), len(set(outside)), first_few(outside)),
            )


def _is_mostly_negative(placed: Placed, name: str) -> bool:
    fields = [placed.field(row.fields, name) for row in placed.table.rows]
    return 2 * sum(field.startswith(("-", "\u2212")) and len(field) > 1 for field in fields) > len(fields)


def _amount(placed: Placed, line: int, fields: list[str], name: str, in_decibels: bool) -> float | None:
    field = placed.field(fields, name)
    is_ratio = in_decibels and name in ("co", "cir", "adjacent")
    if field.isdecimal() and field.isascii() and len(field) < 10 and not is_ratio:
        return int(field)
    if not field or (is_ratio and NOTHING.fullmatch(field)):
        return None
    heading = placed.heading(name)
    amount = placed.table.number(line, field, heading)
    if is_ratio and abs(amount) > MOST_DECIBELS:
        placed.table.fail(line, f"{heading} should be from -{MOST_DECIBELS} to {MOST_DECIBELS} dB, got {field}")
    if not is_ratio and (not 0 <= amount <= 1e12 or (name == "separation" and amount % 1)):
        kind = "whole number" if name == "separation" else "number"
        placed.table.fail(line, f"{heading} should be a {kind}, 0 or more, got {field}")
    return amount

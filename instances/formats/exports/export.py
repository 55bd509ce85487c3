"""An export as it was read: its cells, their neighbours and any interference, and all that is wrong with it."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, some, suggest
from freqbench.instances.formats.plans import retuned
from freqbench.instances.formats.spreadsheets import relations
from freqbench.instances.formats.spreadsheets.network_tables import settings_in, stem_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, channels_text

from .cells import CHANNELS, by_key, locate, noting, sites_by_place
from .headings import PAIR_FIELDS, chosen_columns
from .tables import Placed, tables_of

MOST_FAULTS = 40

_log = logging.getLogger("freqbench")


class Export:
    """`used` has the tables that were read, `unread` the others with the reason, and `faults` all that is wrong."""

    def __init__(self, path: Path, columns: Iterable[str] = ()) -> None:
        self.path, chosen = path, chosen_columns(columns)
        self.faults: list[str] = []
        tables = tables_of(path, chosen, self.faults)
        self.used: list[Placed] = []
        self.unread: list[tuple[str, str]] = []
        self.records: dict[str, dict[str, Any]] = {}
        self.settings: dict[str, Any] = {}
        self.neighbours: dict[tuple[str, str], float] = defaultdict(float)
        self.rows: dict[str, list[tuple[Any, ...]]] = {"interference": [], "separations": []}
        if any(retuned.is_header(placed.table.header.fields) for placed in tables.cells):
            raise InputError("this is a result of replan, with no neighbours; go on with replan NETWORK --current FILE")
        if tables.cells and "id" in tables.cells[0].columns:
            self._read_cells(*tables.cells)
        elif not self.faults:
            self.unread += [(each.table.name, f"it has {', '.join(each.table.header.fields)}") for each in tables.cells]
            self.faults.append("no sheet has a column that names the cells; give --column id=HEADING")
        self._read_listed_neighbours()
        for placed in tables.pairs:
            self._read_pairs(placed)
        for sheet, reason in tables.others:
            self._read_other(sheet, reason, {stem_of(Path(each.name)): each for each, _ in tables.others})
        headings = [heading for placed in [*tables.cells, *tables.pairs] for heading in placed.table.header.fields]
        for field, name in ((field, name) for field, names in chosen.items() for name in names):
            if self.records and not any(
                name.casefold() in placed.heading(field).casefold() for placed in self.used if field in placed.columns
            ):
                needs = " beside both from and to" * (field in PAIR_FIELDS)
                self.faults.append(f"--column {field}={name}: no sheet has that column{needs}{suggest(name, headings)}")

    def has(self, field: str) -> bool:
        return any(field in placed.columns for placed in self.used)

    def _read_cells(self, first: Placed, *others: Placed) -> None:
        """Other tables add to the cells that they name, or to the cells of the sites that they name."""
        self.used.append(first)
        self.records = by_key(first, "id", self.faults)
        if not first.table.rows:
            self.faults.append(f"{first.table.name}: it has a header and no cells")
        sites = {record.get("site") for record in self.records.values()}
        for placed in others:
            names = {placed.field(row.fields, "id") for row in placed.table.rows}
            if "site" not in placed.columns and names & sites and not names & self.records.keys():
                placed.columns["site"] = placed.columns.pop("id")
            key = "id" if names & self.records.keys() else "site"
            if key == "site":
                placed.columns.pop("id", None)
            if not any(
                placed.field(row.fields, key) in (sites, self.records)[key == "id"] for row in placed.table.rows
            ):
                self.unread.append((placed.table.name, f"it names none of the cells or sites of {first.table.name}"))
                continue
            if key == "id" and len(names) < len(placed.table.rows) and placed.columns.keys() <= {"id", "site"}:
                hint = "if it lists neighbours, give --column from=HEADING --column to=HEADING"
                self.unread.append((placed.table.name, f"it has several rows for a cell; {hint}"))
                continue
            self.used.append(placed)
            more = by_key(placed, key, self.faults)
            for record in self.records.values():
                added = more.get(record.get(key, ""), {"columns": {}})
                own = {name: value for name, value in added["columns"].items() if name != placed.heading(key)}
                record |= added | record | {"columns": record["columns"] | own | record["columns"]}
        locate(list(self.records.values()))
        if joined := sites_by_place(list(self.records.values())):
            _log.warning(
                "%s: %d cells have no site, and are taken to be on one with those at their place", self.path, joined
            )

    def _read_listed_neighbours(self) -> None:
        """From a column of the cells' table."""
        outside = []
        for a, record in self.records.items():
            for part in filter(None, map(str.strip, re.split("[,;|]", record.get("neighbours", "")))):
                for b in [part] if part in self.records else part.split():
                    if b not in self.records:
                        outside.append(b)
                    elif b != a:
                        self.neighbours[a, b] += 1
        if outside:
            _log.warning("%s: left out %d neighbours outside the sheet (%s)", self.path, len(outside), some(outside))

    def _read_pairs(self, placed: Placed) -> None:
        table, outside = placed.table, []
        self.used.append(placed)
        amounts = [name for name in ("handovers", "co", "adjacent", "separation") if name in placed.columns]
        table.learn_decimal_mark(placed.columns[name][0] for name in amounts)
        for line, fields in table.rows if self.records else ():
            a, b = (str(placed.field(fields, end)) for end in ("from", "to"))
            if a not in self.records or b not in self.records:
                outside.append(b if a in self.records else a)
            elif a != b:
                with noting(self.faults):
                    self._add_pair(a, b, {name: _amount(placed, line, fields, name) for name in amounts})
        if outside and len(outside) == len(table.rows):
            self.faults.append(
                f"{table.name}: no row relates two of the cells, which have ids such as {some(self.records)}, "
                f"and not {some(outside)}; --column id=HEADING or from=HEADING and to=HEADING name other columns"
            )
        elif outside:
            _log.warning(
                "%s: %s: left out %d of %d rows, for %d cells outside the sheet (%s)",
                *(self.path, table.name, len(outside), len(table.rows), len(set(outside)), some(outside)),
            )

    def _add_pair(self, a: str, b: str, amounts: Mapping[str, float]) -> None:
        if "separation" in amounts:
            self.rows["separations"].append((a, b, amounts["separation"]))
        if "co" in amounts or "adjacent" in amounts:
            self.rows["interference"].append((a, b, amounts.get("co", 0), amounts.get("adjacent", 0)))
        if not amounts or amounts.keys() == {"handovers"} or amounts.get("handovers"):
            self.neighbours[a, b] += amounts.get("handovers", 1)

    def _read_other(self, sheet: Sheet, reason: str, others: Mapping[str, Sheet]) -> None:
        """Matrices and `parameters` are read as in a network of our own."""
        with noting(self.faults):
            if (name := stem_of(Path(sheet.name))) == "parameters":
                self.settings = dict(settings_in(sheet))
            elif name in self.rows and self.records:
                adjacent = others.get("adjacent") if name == "interference" else None
                self.rows[name] += [row for _, row in relations.rows_of(name, sheet, self.records, adjacent)]
            elif name != "adjacent" or "interference" not in others:
                self.unread.append((sheet.name, reason))

    def channels_in_use(self) -> list[int]:
        return sorted({f for record in self.records.values() for name in CHANNELS for f in record.get(name, ())})

    def require_sound(self, has_band: bool) -> None:
        today = f'; today\'s plan uses "{channels_text(self.channels_in_use())}"' * bool(self.channels_in_use())
        faults = [f'give the licensed band, as in --channels "1-24 60-75"{today}'] * (not has_band) + self.faults
        faults += [f"{name} is not read: {reason}" for name, reason in self.unread if not self.records]
        if hidden := max(0, len(faults) - MOST_FAULTS):
            faults[MOST_FAULTS:] = [f"and {hidden:,} more"]
        if faults:
            raise InputError(faults[0] if len(faults) == 1 else "\n  ".join(["these need mending:", *faults]))


def _amount(placed: Placed, line: int, fields: list[str], name: str) -> float:
    amount = placed.table.number(line, placed.field(fields, name) or "0", placed.heading(name))
    if not 0 <= amount <= 1e12 or (name == "separation" and amount % 1):
        kind = "whole number" if name == "separation" else "number"
        placed.table.fail(line, f"{placed.heading(name)} should be a {kind}, 0 or more, got {amount:g}")
    return amount

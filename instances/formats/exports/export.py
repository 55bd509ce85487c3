"""An export as it was read, and the network that it makes."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.spreadsheets import relations
from freqbench.instances.formats.spreadsheets.network_tables import settings_in, stem_of
from freqbench.instances.formats.spreadsheets.sheets import Sheet, channels_text
from freqbench.instances.parts import Cell
from freqbench.instances.problem import Problem

from . import estimating
from .cells import by_key, cell_of, locate, noting, records_of
from .headings import PAIR_FIELDS, chosen_columns
from .tables import Placed, tables_of

# No export states these. Neighbours only keep off each other's channels, as a wider rule would move live cells.
GSM_RULES = {"co_cell_separation": 3, "co_site_separation": 2, "handover_separation": (1, 1, 1, 1)}
MOST_FAULTS = 40

_log = logging.getLogger("freqbench")


def _some(names: Iterable[str]) -> str:
    listed = list(dict.fromkeys(names))
    return ", ".join(listed[:3]) + ", ..." * (len(listed) > 3)


class Export:
    """`used` has the tables that were read, `unread` the others with the reason, and `faults` all that is wrong."""

    def __init__(self, path: Path, columns: Iterable[str] = ()) -> None:
        self.path, chosen = path, chosen_columns(columns)
        tables = tables_of(path, chosen)
        self.faults: list[str] = []
        self.used: list[Placed] = []
        self.unread: list[tuple[str, str]] = []
        self.records: dict[str, dict[str, Any]] = {}
        self.settings: dict[str, Any] = {}
        self.neighbours: dict[tuple[str, str], float] = defaultdict(float)
        self.rows: dict[str, list[tuple[Any, ...]]] = {"interference": [], "separations": []}
        if tables.cells and "id" in tables.cells[0].columns:
            self._read_cells(*tables.cells)
        else:
            self.unread += [(each.table.name, f"it has {', '.join(each.table.header.fields)}") for each in tables.cells]
            self.faults.append("no sheet has a column that names the cells; give --column id=HEADING")
        for placed in tables.pairs:
            self._read_pairs(placed)
        for sheet, reason in tables.others:
            self._read_other(sheet, reason, {stem_of(Path(each.name)): each for each, _ in tables.others})
        headings = [heading for placed in [*tables.cells, *tables.pairs] for heading in placed.table.header.fields]
        for field, name in ((field, name) for field, names in chosen.items() for name in names):
            if not any(
                name.casefold() in placed.heading(field).casefold() for placed in self.used if field in placed.columns
            ):
                needs = " beside both from and to" * (field in PAIR_FIELDS)
                self.faults.append(f"--column {field}={name}: no sheet has that column{needs}{suggest(name, headings)}")

    def has(self, field: str) -> bool:
        return any(field in placed.columns for placed in self.used)

    def _read_cells(self, first: Placed, *others: Placed) -> None:
        """Other tables add to the cells that they name, or to the cells of the sites that they name."""
        self.used.append(first)
        self.records = by_key(records_of(first, self.faults), "id", self.faults)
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
            self.used.append(placed)
            more = by_key(records_of(placed, self.faults), key, self.faults)
            for record in self.records.values():
                added = more.get(record.get(key, ""), {"columns": {}})
                own = {name: value for name, value in added["columns"].items() if name != placed.heading(key)}
                record |= added | record | {"columns": record["columns"] | own | record["columns"]}
        locate(list(self.records.values()))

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
                f"{table.name}: no row relates two of the cells, which have ids such as {_some(self.records)}, "
                f"and not {_some(outside)}; --column id=HEADING or from=HEADING and to=HEADING name other columns"
            )
        elif outside:
            _log.warning(
                "%s: %s: left out %d of %d rows, for %d cells outside the sheet (%s)",
                *(self.path, table.name, len(outside), len(table.rows), len(set(outside)), _some(outside)),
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
        names = ("bcch", "tch", "current")
        return sorted({f for record in self.records.values() for name in names for f in record.get(name, ())})

    def require_sound(self, has_band: bool) -> None:
        today = f'; today\'s plan uses "{channels_text(self.channels_in_use())}"' * bool(self.channels_in_use())
        faults = [f'give the licensed band, as in --channels "1-24 60-75"{today}'] * (not has_band) + self.faults
        faults += [f"{name} is not read: {reason}" for name, reason in self.unread if not self.records]
        if hidden := max(0, len(faults) - MOST_FAULTS):
            faults[MOST_FAULTS:] = [f"and {hidden:,} more"]
        if faults:
            raise InputError(faults[0] if len(faults) == 1 else "\n  ".join(["these need mending:", *faults]))

    def network(self, channels: Any, parameters: Mapping[str, Any]) -> Problem:
        is_gsm = self.has("bcch")
        stated = {key: value for key, value in self.settings.items() if key not in ("name", "objective", "channels")}
        rules = (GSM_RULES if is_gsm else {}) | stated | dict(parameters)
        has_roles = "handover_separation" in rules and rules["handover_separation"] not in ([0] * 4, (0,) * 4)
        apart = [] if "handover_separation" in rules else [(a, b, 1) for a, b in self.neighbours]
        try:
            problem = Problem(
                [cell_of(record, is_gsm) for record in self.records.values()],
                [*self.rows["separations"], *apart],
                objective="interference",
                channels=channels,
                parameters=rules,
                interference=self.rows["interference"],
                handovers=list(self.neighbours) if has_roles else (),
                name=self.settings.get("name", self.path.resolve().stem),
            )
        except InputError as error:
            places = [record["place"] for record in self.records.values()]
            raise InputError(
                re.sub(r"^cells\[(\d+)\][.:] ?", lambda at: f"{places[int(at[1])]}: ", str(error))
            ) from None
        self._warn(problem)
        return problem if problem.interference else self._estimated(problem)

    def _warn(self, problem: Problem) -> None:
        band, related = set(problem.channels or ()), {name for pair in self.neighbours for name in pair}
        located = any(map(_is_located, problem.cells))
        remarks: dict[str, Any] = {
            "hold channels outside the band, which replan will move unless they are fixed": (
                lambda cell: not cell.fixed and not band.issuperset(cell.current)
            ),
            "have more channels than transceivers, and will give some up": lambda cell: len(cell.current) > cell.demand,
            "state neither channels nor a number of transceivers, and get one": (
                lambda cell: not cell.current and "demand" not in self.records[cell.id]
            ),
            "are in no row of the neighbour list": lambda cell: related and cell.id not in related,
            "have no position": lambda cell: located and not _is_located(cell),
        }
        for remark, holds in remarks.items():
            if cells := [cell.id for cell in problem.cells if holds(cell)]:
                _log.warning("%s: %d of the cells (%s) %s", self.path, len(cells), _some(cells), remark)

    def _estimated(self, problem: Problem) -> Problem:
        located, sources = list(filter(_is_located, problem.cells)), {}
        if self.neighbours and (self.has("handovers") or not located):
            name = "handover counts" if self.has("handovers") else "the neighbour list"
            sources[name] = estimating.from_handovers(self.neighbours)
        if len(located) > 1:
            sources["distance and azimuth" if self.has("azimuth") else "distance"] = estimating.from_places(located)
        if not sources:
            _log.warning("%s: there is no interference, and no neighbours or positions to estimate it from", self.path)
            return problem
        return problem.replace(
            interference=list(estimating.interference(problem.cells, list(sources.values()))),
            parameters=vars(problem.parameters) | {"estimated_from": ", and ".join(sources)},
        )


def _is_located(cell: Cell) -> bool:
    return cell.x is not None and cell.y is not None


def _amount(placed: Placed, line: int, fields: list[str], name: str) -> float:
    amount = placed.table.number(line, placed.field(fields, name) or "0", placed.heading(name))
    if not 0 <= amount <= 1e12 or (name == "separation" and amount % 1):
        kind = "whole number" if name == "separation" else "number"
        placed.table.fail(line, f"{placed.heading(name)} should be a {kind}, 0 or more, got {amount:g}")
    return amount

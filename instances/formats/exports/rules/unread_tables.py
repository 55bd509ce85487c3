"""Tables of an export that look like rules as a whole, and are not read as such. Each stops the import."""

from collections.abc import Iterator
from pathlib import Path

from freqbench.instances.formats.exports.cells.records import LIST_FIELDS, POOL_FIELDS
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.spreadsheets.parameter_table import SETTINGS
from freqbench.instances.formats.spreadsheets.sheets import Sheet, first_rows
from freqbench.instances.formats.spreadsheets.unknown_tables import MOST_WORDS, is_named_as_rules, sign_of_rules

from . import kinds
from .kinds import first_fitting

_IDENTITY_FIELDS = ("pci", "rsi")
_RULE_FIELDS = ("to", *LIST_FIELDS, "fixed", "move_cost", "status", "outer", "roots", *POOL_FIELDS, *_IDENTITY_FIELDS)


def further_table_fault(export: Export, mapped: MappedTable) -> Iterator[str]:
    """A fault if a further table has the name of a rule or only lists cells, and no column is read as a rule."""
    if mapped.has_any(_RULE_FIELDS) or not mapped.table.rows:
        return
    if not set(export.spared).isdisjoint(mapped.headings):
        return
    stem = Path(mapped.name).stem
    kind = first_fitting([*kinds.OF_CELLS, kinds.OFF_AIR_MARKS, kinds.OUTER_MARKS], stem)
    named_columns = list(filter(None, mapped.headings))
    if kind or is_named_as_rules(stem):
        content = kind.what if kind else "rules"
        sign = f"by its name this table holds {content}, but no column is read as such"
    elif len(named_columns) == 1:
        sign = "this table lists cells or sites, and no column says what holds for them"
    else:
        return
    if kind is None:
        advice = "State that in a column of the cells, or as pairs under From and To"
    elif kind.field in ("blocked", "allowed") and len(mapped.headings) > 1:
        advice = f"Give --column {kind.field}=HEADING"
    else:
        advice = kind.advice
    flag = ignore_flag(mapped.name)
    yield f"{mapped.name}: {sign}. {advice}. To set the table aside, give {flag}"


def unmapped_sheet_fault(export: Export, sheet: Sheet, reason: str) -> Iterator[str]:
    """A fault if a table with no column of cells names cells or parameters, or has numbers under a rule's name."""
    names = set(export.records)
    for record in export.records.values():
        if "site" in record:
            names.add(record["site"])
    sign = sign_of_rules(sheet, names, SETTINGS[1:])
    if sign is None:
        sign = _sign_in_headings(sheet)
    if sign:
        yield (
            f"{sheet.name}: this table {sign}, but would not be read, as {reason}. Name its columns with "
            "--column OURS=THEIRS, or call it interference, separations or parameters if it is such a table of a "
            "network. Channels that no cell may use are simply left out of --channels. "
            f"To set the table aside, give {ignore_flag(sheet.name)}"
        )


def _sign_in_headings(sheet: Sheet) -> str | None:
    """What a sheet with numbers seems to hold, by its name or by a short text in its first rows."""
    texts = [text for row in first_rows(sheet) for text in row]
    if not any(text[:1].isdigit() for text in texts):
        return None
    headings = [Path(sheet.name).stem]
    headings += [text for text in texts if len(text.split()) <= MOST_WORDS]
    for heading in headings:
        kind = first_fitting(kinds.OF_CELLS, heading)
        if kind:
            return f"seems to hold {kind.what}"
    return None

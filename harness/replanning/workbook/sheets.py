"""The rows of each sheet of the workbook. The first row holds the headings."""

from typing import Any

from freqbench.harness.replanning.outcome import CurvePoint, Replanning
from freqbench.instances.checking.retunes import Retune
from freqbench.instances.checking.scores import by_role, new_channels
from freqbench.instances.display import decimals_for, rounded_bound
from freqbench.instances.formats.plans import FORMAT, replan_sheet
from freqbench.instances.formats.spreadsheets.cell_table import user_headings, user_values
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Cell, Plan, Problem
from freqbench.instances.problem.fields import has_bcch

SheetRows = list[list[Any]]

LONGEST_BAND_TEXT = 1000  # characters
_RESTS_ON = {
    "certificate": "an argument that freqbench's checker has verified in exact arithmetic",
    "one solver": "one solver's search or linear program",
}
# The fields of a cell that the plan shows where the user has no columns, with their headings.
_CELL_FIELDS = {"site": "Site", "sector": "Sector", "demand": "Transceivers"}


def _figure(value: float) -> float:
    """The value to six significant digits."""
    return float(f"{value:.6g}")


def _shown_bound(point: CurvePoint) -> float | None:
    if not point.bound:
        return point.bound
    return rounded_bound(point.bound, "min", decimals_for(point.bound))


def _status(result: Replanning, point: CurvePoint) -> str:
    claim = f"no valid plan with at most {point.limits()} has less interference"
    if result.status == "optimal":
        return f"proved optimal: {claim}"
    if point.status == "optimal":
        return f"valid; {claim}, but {result.about_unproved_limits()}"
    return "valid; the best within the limit lies between it and the bound"


def _source_of_interference(problem: Problem) -> str:
    source = problem.parameters.estimated_from
    if source:
        return f"an ESTIMATE from {source}, not a measurement. It stands for disturbed traffic"
    return "as the network states it"


def _handover_separation(problem: Problem) -> str | None:
    if not problem.handovers:
        return None
    separations = ", ".join(map(str, problem.parameters.handover_separation))
    return f"{separations} (BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH)"


def summary_rows(result: Replanning, point: CurvePoint) -> SheetRows:
    """A name and a value for each fact that applies."""
    problem = result.problem
    edited_cells = {retune.cell for retune in result.retunes}
    proof = ": ".join(filter(None, [point.proof, point.explanation]))
    band = channels_text(problem.channels or ())
    advice = None
    if any(other.value < point.value for other in result.curve):
        advice = "see the sheet curve, and run replan with --max-changes"
    facts = {
        "Network": problem.name,
        "Today's plan": result.about_today(),
        "Fewest changes for a valid plan": result.about_fewest(),
        "Limit": f"at most {point.limits()}",
        "Changes": point.changes,
        "New BCCHs in live cells": point.bcch_changes if has_bcch(problem) else None,
        "Cells to edit": len(edited_cells),
        "Interference before": _figure(result.current_value),
        "Interference after": _figure(point.value),
        "Bound": _shown_bound(point),
        "Status": _status(result, point),
        "Caution": " ".join(result.cautions()) or None,
        "Bound proved by": proof or None,
        "That rests on": _RESTS_ON.get(point.assurance or "", point.assurance),
        "The interference is": _source_of_interference(problem),
        "Band": band[:LONGEST_BAND_TEXT],
        "Co-cell separation": problem.parameters.co_cell_separation,
        "Co-site separation": problem.parameters.co_site_separation,
        "Handover separation": _handover_separation(problem),
        "For less interference": advice,
        "A change is": "a new or retuned transceiver; one that is switched off is none",
        "Format": FORMAT,
    }
    rows: SheetRows = [["Summary", None]]
    rows += [[name, value] for name, value in facts.items() if value is not None]
    return rows


def _action(retune: Retune) -> str:
    if retune.after is None:
        return "switch off"
    return "new transceiver" if retune.before is None else "retune"


def retune_rows(result: Replanning) -> SheetRows:
    site_of = {cell.id: cell.site for cell in result.problem.cells}
    rows: SheetRows = [["Cell", "Site", "Role", "Before", "After", "Action"]]
    for retune in result.retunes:
        site = site_of[retune.cell]
        rows.append([retune.cell, site, retune.role, retune.before, retune.after, _action(retune)])
    return rows


def plan_rows(problem: Problem, plan: Plan) -> SheetRows:
    """A row for each cell: its id, the user's columns, its channels before and after, and its number of changes.

    The ids stand under the user's heading for them. If the user has none, some fields of the cell follow its id.
    """
    carried_headings = [heading for heading in user_headings(problem) if not replan_sheet.is_header([heading])]
    user_rows = [user_values(cell, carried_headings) for cell in problem.cells]
    id_column = _id_column(problem, user_rows, len(carried_headings))
    other_columns = [column for column in range(len(carried_headings)) if column != id_column]
    if id_column is None:
        fields = [name for name in _CELL_FIELDS if _any_cell_has(problem, name)]
        headings = ["Cell", *(_CELL_FIELDS[name] for name in fields)]
    else:
        fields = []
        headings = [carried_headings[id_column]]
    headings += [carried_headings[column] for column in other_columns]
    headings += replan_sheet.WITH_ROLES if has_bcch(problem) else replan_sheet.WITHOUT_ROLES
    headings.append(replan_sheet.CHANGES)

    rows: SheetRows = [headings]
    for cell, user_row in zip(problem.cells, user_rows):
        channels = plan[cell.id]
        row: list[Any] = [cell.id]
        row += [getattr(cell, name) for name in fields]
        row += [user_row[column] for column in other_columns]
        row += _before_and_after(problem, cell, channels)
        row.append(len(new_channels(problem, cell, channels)))
        rows.append(row)
    return rows


def _id_column(problem: Problem, user_rows: SheetRows, width: int) -> int | None:
    """The first of the user's columns that holds the cells' ids."""
    for column in range(width):
        values = (str(row[column]) for row in user_rows)
        if all(value == cell.id for value, cell in zip(values, problem.cells)):
            return column
    return None


def _any_cell_has(problem: Problem, field: str) -> bool:
    return any(getattr(cell, field) is not None for cell in problem.cells)


def _before_and_after(problem: Problem, cell: Cell, channels: list[int]) -> list[int | str | None]:
    """A field for the cell's channels in each role today, and then one for each role in the new plan."""
    before = []
    after = []
    for role, (old_channels, planned_channels) in by_role(problem, cell, channels).items():
        before.append(_channels_field(role, old_channels))
        after.append(_channels_field(role, planned_channels))
    return before + after


def _channels_field(role: str | None, channels: list[int]) -> int | str | None:
    """A BCCH as a number, and other channels as text with spaces, since a spreadsheet may take 70,62 for a number."""
    if not channels:
        return None
    if role == "BCCH":
        return channels[0]
    return " ".join(map(str, channels))


def changed_fields(problem: Problem, rows: SheetRows) -> set[tuple[int, int]]:
    """The fields to mark in the rows of the sheet `plan`: new channels, and the ids of their cells."""
    role_count = 2 if has_bcch(problem) else 1
    changed = set()
    for index, row in enumerate(rows):
        changes_column = len(row) - 1
        for column in range(changes_column - role_count, changes_column):
            before = row[column - role_count]
            after = row[column]
            if before != after and _words_in(before) != _words_in(after):
                changed.add((index, 0))
                changed.add((index, column))
    return changed


def _words_in(field: Any) -> set[str]:
    return set(str(field).split())


def curve_rows(result: Replanning) -> SheetRows:
    """A row for each point, and then one for each limit that was left out."""
    rows: SheetRows = [["At most", "Interference", "Bound", "Changes made", "New BCCHs", "Status", "Bound proved by"]]
    for point in result.curve:
        row = [
            point.max_changes,
            _figure(point.value),
            _shown_bound(point),
            point.changes,
            point.bcch_changes,
            point.status,
            point.proof,
        ]
        rows.append(row)
    for limit in result.left_out:
        rows.append([limit, None, None, None, None, "left out: the time ran out", None])
    return rows

"""The rows of the sheet `plan`, which `check` and `--current` read back."""

from typing import Any

from freqbench.harness.replanning.retune_tables import has_blocks, primary_channel
from freqbench.instances.checking.scores import by_role, new_channels
from freqbench.instances.formats.plans import replan_sheet
from freqbench.instances.formats.plans.wifi_blocks import CHANNEL_MHZ, block_text
from freqbench.instances.formats.spreadsheets.cell_table import user_headings, user_values
from freqbench.instances.problem import Cell, Plan, Problem
from freqbench.instances.problem.fields import has_bcch

from .sheets import SheetRows

# The fields of a cell that the plan shows where the user has no columns, with their headings.
_CELL_FIELDS = {"site": "Site", "sector": "Sector", "floor": "Floor", "demand": "Transceivers"}
_BLOCK_HEADINGS = (replan_sheet.BLOCK_WIDTH, replan_sheet.PRIMARY)


def plan_rows(problem: Problem, plan: Plan) -> SheetRows:
    """A row for each cell: its id, the user's columns, its channels before and after, and its number of changes.

    The ids stand under the user's heading for them. If the user has none, some fields of the cell follow its id.
    """
    carried_headings = [heading for heading in user_headings(problem) if not _is_ours(heading)]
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
    shows_blocks = has_blocks(problem)
    if shows_blocks:
        headings += _BLOCK_HEADINGS
    headings += _channel_headings(problem)
    headings.append(replan_sheet.CHANGES)

    rows: SheetRows = [headings]
    for cell, user_row in zip(problem.cells, user_rows):
        channels = plan[cell.id]
        row: list[Any] = [cell.id]
        row += [getattr(cell, name) for name in fields]
        row += [user_row[column] for column in other_columns]
        row += _block_fields(cell, channels) if shows_blocks else _before_and_after(problem, cell, channels)
        row.append(len(new_channels(problem, cell, channels)))
        rows.append(row)
    return rows


def _is_ours(heading: str) -> bool:
    """Whether a column of the user's would be read back as a part of the plan."""
    return replan_sheet.is_header([heading]) or heading in _BLOCK_HEADINGS


def _channel_headings(problem: Problem) -> tuple[str, ...]:
    if has_bcch(problem):
        return replan_sheet.WITH_ROLES
    return replan_sheet.OF_IDENTITIES.get(problem.parameters.channel_kind or "", replan_sheet.WITHOUT_ROLES)


def _block_fields(cell: Cell, channels: list[int]) -> list[int | str | None]:
    """A radio's width, the primary channel of a new block, and its blocks before and after."""
    today = cell.current or ()
    new_centres = [centre for centre in channels if centre not in today]
    primary = primary_channel(cell, new_centres[0]) if len(new_centres) == 1 else None
    before = " ".join(block_text(centre, cell.width) for centre in today)
    after = " ".join(block_text(centre, cell.width) for centre in channels)
    return [cell.width or CHANNEL_MHZ, primary, before or None, after or None]


def _id_column(problem: Problem, user_rows: SheetRows, width: int) -> int | None:
    """The first of the user's columns that holds the cells' ids."""
    for column in range(width):
        values = (str(row[column]) for row in user_rows)
        if all(value == cell.id for value, cell in zip(values, problem.cells)):
            return column
    return None


def _any_cell_has(problem: Problem, field: str) -> bool:
    if field == "demand" and problem.parameters.channel_kind:
        return False
    return any(getattr(cell, field) is not None for cell in problem.cells)


def _before_and_after(problem: Problem, cell: Cell, channels: list[int]) -> list[int | str | None]:
    """A field for the cell's channels in each role today, and then one for each role in the new plan."""
    is_one_number = problem.parameters.channel_kind is not None
    before = []
    after = []
    for role, (old_channels, planned_channels) in by_role(problem, cell, channels).items():
        before.append(_channels_field(old_channels, is_one_number or role == "BCCH"))
        after.append(_channels_field(planned_channels, is_one_number or role == "BCCH"))
    return before + after


def _channels_field(channels: list[int], is_one_number: bool) -> int | str | None:
    """A BCCH or the like as a number, and others as text with spaces, as a spreadsheet may take 70,62 for a number."""
    if not channels:
        return None
    if is_one_number and len(channels) == 1:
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

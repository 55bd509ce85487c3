"""The retunes of a plan and what they mend as tables, in the terms of the network's technology."""

from collections.abc import Sequence
from typing import Any

from freqbench.harness.reports.identities import clash_counts, identity_clashes, names_identities, with_new_cells
from freqbench.harness.text_tables import plain_table
from freqbench.instances.checking.retunes import Retune, current_plan
from freqbench.instances.formats.plans.replan_sheet import PRIMARY
from freqbench.instances.formats.plans.wifi_blocks import block_around, block_text, is_bonded
from freqbench.instances.problem import Cell, Plan, Problem
from freqbench.instances.problem.fields import channel_word

_NAME_HEADINGS = ("Cell", "Access point", "Role", "Floor")

Columns = dict[str, list[Any]]  # the values of each retune, by heading


def has_blocks(problem: Problem) -> bool:
    """Whether some Wi-Fi radio is wider than one channel."""
    return problem.parameters.channel_kind == "wifi" and any(is_bonded(cell.width) for cell in problem.cells)


def retune_columns(problem: Problem, retunes: Sequence[Retune], is_brief: bool) -> Columns:
    """The table's columns. A brief one, as the terminal shows it, lacks the sites and the actions."""
    cell_of = {cell.id: cell for cell in problem.cells}
    cells = [cell_of[retune.cell] for retune in retunes]
    if problem.parameters.channel_kind == "wifi":
        return _radio_columns(problem, cells, retunes)
    columns: Columns = {"Cell": [cell.id for cell in cells]}
    if not is_brief:
        columns["Site"] = [cell.site for cell in cells]
    before = [retune.before for retune in retunes]
    after = [retune.after for retune in retunes]
    if names_identities(problem):
        word = channel_word(problem)
        return columns | {f"Old {word}": before, f"New {word}": after}
    columns |= {"Role": [retune.role for retune in retunes], "Before": before, "After": after}
    if not is_brief:
        columns["Action"] = list(map(_action, retunes))
    return columns


def _action(retune: Retune) -> str:
    if retune.after is None:
        return "switch off"
    return "new transceiver" if retune.before is None else "retune"


def _radio_columns(problem: Problem, cells: list[Cell], retunes: Sequence[Retune]) -> Columns:
    columns: Columns = {"Access point": [cell.id for cell in cells]}
    if any(cell.floor for cell in problem.cells):
        columns["Floor"] = [cell.floor for cell in cells]
    before = [retune.before for retune in retunes]
    after = [retune.after for retune in retunes]
    if not has_blocks(problem):
        return columns | {"Before": before, "After": after}
    return columns | {
        "Width (MHz)": [cell.width for cell in cells],
        "Before": list(map(_block_field, cells, before)),
        "After": list(map(_block_field, cells, after)),
        PRIMARY: list(map(primary_channel, cells, after)),
    }


def _block_field(cell: Cell, centre: int | None) -> str | None:
    return None if centre is None else block_text(centre, cell.width)


def primary_channel(cell: Cell, centre: int | None) -> int | None:
    """The channel to set for a block. Any of the block would do, and we take the lowest."""
    return None if centre is None else block_around(centre, cell.width)[0]


def retune_table(problem: Problem, retunes: Sequence[Retune]) -> Any:
    """The retunes for the terminal."""
    columns = retune_columns(problem, retunes, is_brief=True)
    rows = [["-" if value is None else str(value) for value in row] for row in zip(*columns.values())]
    name_count = sum(heading in _NAME_HEADINGS for heading in columns)
    return plain_table(list(columns), rows, left=name_count)


def clash_table(problem: Problem, plan: Plan) -> Any:
    """The pairs of cells with each kind of clash between identities, today and in the plan, for the terminal."""
    before = clash_counts(problem, identity_clashes(problem, current_plan(problem)))
    clashes = identity_clashes(problem, plan)
    columns = {"Before": before, "After": clash_counts(problem, clashes)}
    if of_new_cells := with_new_cells(problem, clashes):
        columns["Of those, with a new cell"] = clash_counts(problem, of_new_cells)
    rows = [(kind, *(f"{counts[kind]:,}" for counts in columns.values())) for kind in before]
    return plain_table(("Pairs of cells", *columns), rows)

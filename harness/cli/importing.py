"""`freqbench import`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import say
from .options import Encoding, Json, Overrides, decoding, flag
from .output import show, to_json


def import_export(
    *,
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="A workbook, a CSV file, or a folder of CSV files.")],
    output: Annotated[Path, flag("-o", "--output", metavar="NETWORK", about="A .json or .xlsx file, or a folder.")],
    channels: Annotated[
        list[str] | None, flag("--channels", metavar="LIST", about="The licensed band, such as 1-24,60-75.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        flag("--column", metavar="OURS=THEIRS", about="Where a field comes from, as id=Zelle. Repeatable."),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        flag("--parameter", metavar="NAME=VALUE", about="A rule, as co_site_separation=1. Repeatable."),
    ] = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Make a network from a planning tool's export."""
    from freqbench.instances import write
    from freqbench.instances.cautions import warn_of_rules
    from freqbench.instances.files import naming
    from freqbench.instances.formats.exports.export import Export
    from freqbench.instances.formats.exports.network import network_of

    rules = _parameters(parameters or [])
    with naming(sheet):
        with decoding(encoding):
            export = Export(sheet, columns or ())
        if not as_json:
            _show_mapping(export)
        if channels is None and "channels" not in export.settings and not export.faults and sys.stdin.isatty():
            channels = [_ask_for_band(export.channels_in_use())]
        given = Overrides(channels=",".join(channels)).arguments() if channels else export.settings
        band = given.get("channels")
        export.require_sound(has_band=band is not None)
        problem = network_of(export, band, rules)
    warn_of_rules(problem, sheet)
    write(problem, output)
    if as_json:
        facts = {"file": str(output), "cells": len(problem.cells), "estimated_from": problem.parameters.estimated_from}
        mapping = [dict(zip(("field", "sheet", "column"), row)) for row in _mapping(export)]
        print(to_json(facts | {"mapping": mapping, "unread": dict(export.unread)}), end="")
    else:
        print(*_about_network(problem, output), sep="\n")


def _parameters(given: list[str]) -> dict[str, Any]:
    """As the rows of a network's table `parameters`."""
    from freqbench.instances import InputError
    from freqbench.instances.formats.spreadsheets.delimited import Row
    from freqbench.instances.formats.spreadsheets.network_tables import settings_in
    from freqbench.instances.formats.spreadsheets.sheets import Sheet

    found: dict[str, Any] = {}
    for text in given:
        name, _, value = text.partition("=")
        if "handover" in name and len((value := value.replace(",", " ")).split()) != 4:
            raise InputError(f"--parameter {text}: it takes four numbers: BCCH-BCCH, BCCH-TCH, TCH-BCCH and TCH-TCH")
        try:
            found |= settings_in(
                Sheet("", rows=[Row(0, ["parameter", "value"]), Row(0, [name.strip(), value.strip()])])
            )
        except InputError as error:
            raise InputError(f"--parameter {text}: {str(error).removeprefix('row 0: ')}") from None
    return found


def _ask_for_band(in_use: list[int]) -> str:
    from freqbench.instances.formats.spreadsheets.sheets import channels_text

    today = f" (today's plan uses {channels_text(in_use)})" * bool(in_use)
    return typer.prompt(f"The licensed band, such as 1-24 60-75{today}", err=True)


def _mapping(export: Any) -> list[tuple[str, str, str]]:
    return [(field, placed.table.name, placed.heading(field)) for placed in export.used for field in placed.columns]


def _show_mapping(export: Any) -> None:
    from freqbench.harness.text_tables import plain_table

    if rows := _mapping(export):
        show(plain_table(("Ours", "Sheet", "Your column"), rows, left=3))
    for placed in export.used:
        taken = {place for places in placed.columns.values() for place in places}
        if rest := [name for place, name in enumerate(placed.table.header.fields) if name and place not in taken]:
            fate = "not read" if "to" in placed.columns else "only carried along"
            print(f"{placed.table.name}: {fate}: {', '.join(rest)}")
    for name, reason in export.unread if export.records else ():
        say(f"{name} is not read: {reason}")
    print("To place a column otherwise, give --column OURS=THEIRS.\n", flush=True)


def _about_network(problem: Any, output: Path) -> list[str]:
    from freqbench.harness.plugins.programs.words import quoted
    from freqbench.harness.replanning.outcome import state_of
    from freqbench.harness.text_tables import counted
    from freqbench.instances import check
    from freqbench.instances.checking.retunes import current_plan

    given, name = problem.parameters, quoted(str(output))
    sizes = {"cell": len(problem.cells), "transceiver": sum(cell.demand for cell in problem.cells)}
    sizes |= {"channel": len(problem.channels)} | ({"handover": len(problem.handovers)} if problem.handovers else {})
    rules = f"co_cell_separation={given.co_cell_separation}, co_site_separation={given.co_site_separation}"
    rules += f", handover_separation={','.join(map(str, given.handover_separation))}" * bool(problem.handovers)
    broken = check(problem, current_plan(problem)).broken
    estimate = f"The interference is an ESTIMATE, from {given.estimated_from}. It is no measurement."
    return [
        f"wrote {output}: {', '.join(counted(count, noun) for noun, count in sizes.items())}",
        f"Rules: {rules}. If yours differ, give --parameter NAME=VALUE.",
        *[estimate] * bool(given.estimated_from),
        f"Today's plan {state_of(broken)}" + (f"; see freqbench check {name}" if broken else "."),
        f"Next: freqbench replan {name} -o result.xlsx",
    ]

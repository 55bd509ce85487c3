"""`freqbench import`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Encoding, Json, Overrides, decoding, flag
from freqbench.harness.cli.output import show, to_json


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
    where: Annotated[
        list[str] | None,
        flag("--where", metavar="COLUMN=VALUE", about="Take only such rows, as Band=GSM900. Repeatable."),
    ] = None,
    ignored: Annotated[
        list[str] | None, flag("--ignore", metavar="NAME", about="Set a column or table aside. Repeatable.")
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
    from freqbench.instances.files import naming
    from freqbench.instances.formats.exports.choices import Choices
    from freqbench.instances.formats.exports.export import Export
    from freqbench.instances.formats.exports.network import network_of
    from freqbench.instances.problem.cautions import warn_of_rules

    rules = _parameters(parameters or [])
    choices = Choices.of(columns or (), ignored or (), where or ())
    with naming(sheet):
        with decoding(encoding):
            export = Export(sheet, choices)
        if not as_json:
            _show_mapping(export)
        if channels is None and "channels" not in export.settings and not export.faults and sys.stdin.isatty():
            channels = [_ask_for_band(export.channels_in_use())]
        given = Overrides(channels=",".join(channels)).arguments() if channels else export.settings
        problem, made_rules = network_of(export, given.get("channels"), rules)
    for name, reason in export.reasons_unread().items():
        say(f"{name} is not read: {reason}")
    warn_of_rules(problem, sheet)
    write(problem, output)
    if not as_json:
        print(*_about_network(problem, made_rules, output), sep="\n")
        return
    document = {
        "file": str(output),
        "cells": len(problem.cells),
        "estimated_from": problem.parameters.estimated_from,
        "mapping": [dict(zip(("field", "sheet", "column"), row)) for row in _mapping(export)],
        "unread": export.reasons_unread(),
        "rules": [_stated_parameters(problem), *made_rules],
        "off_air": list(export.off_air),
        "not_picked": list(export.not_picked),
    }
    print(to_json(document), end="")


def _parameters(given: list[str]) -> dict[str, Any]:
    """As the rows of a network's table `parameters`."""
    from freqbench.instances import InputError
    from freqbench.instances.formats.spreadsheets.delimited_text import Row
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
    from freqbench.instances.formats.spreadsheets.channel_lists import channels_text

    today = f" (today's plan uses {channels_text(in_use)})" if in_use else ""
    return typer.prompt(f"The licensed band, such as 1-24 60-75{today}", err=True)


def _mapping(export: Any) -> list[tuple[str, str, str]]:
    return [(field, placed.table.name, placed.heading(field)) for placed in export.used for field in placed.columns]


def _show_mapping(export: Any) -> None:
    from freqbench.harness.text_tables import plain_table

    if rows := _mapping(export):
        show(plain_table(("Ours", "Sheet", "Your column"), rows, left=3))
    for placed in export.used:
        headings = placed.table.header.fields
        if rest := [headings[place] for place in placed.unread_columns() if headings[place]]:
            fate = "not read" if "to" in placed.columns else "only carried along"
            print(f"{placed.table.name}: {fate}: {', '.join(rest)}")
    print("To place a column otherwise, give --column OURS=THEIRS.\n", flush=True)


def _stated_parameters(problem: Any) -> str:
    given = problem.parameters
    rules = [f"co_cell_separation={given.co_cell_separation}", f"co_site_separation={given.co_site_separation}"]
    if problem.handovers:
        rules.append(f"handover_separation={','.join(map(str, given.handover_separation))}")
    if any(any(row[3]) for row in problem.interference):
        rules.append(f"adjacent_distance={given.adjacent_distance}")
    return ", ".join(rules)


def _about_network(problem: Any, made_rules: list[str], output: Path) -> list[str]:
    from freqbench.harness.plugins.programs.words import quoted
    from freqbench.harness.replanning.outcome import state_of
    from freqbench.harness.text_tables import counted
    from freqbench.instances.checking.plans import broken_rules
    from freqbench.instances.checking.retunes import current_plan

    sizes = [
        counted(len(problem.cells), "cell"),
        counted(sum(cell.demand for cell in problem.cells), "transceiver"),
        counted(len(problem.channels), "channel"),
    ]
    if problem.handovers:
        sizes.append(counted(len(problem.handovers), "handover"))
    lines = [
        f"wrote {output}: {', '.join(sizes)}",
        f"Rules: {_stated_parameters(problem)}. If yours differ, give --parameter NAME=VALUE.",
        *(f"- {rule}" for rule in made_rules),
    ]
    if source := problem.parameters.estimated_from:
        lines.append(f"The interference is an ESTIMATE, from {source}. It is no measurement.")
    name = quoted(str(output))
    broken = broken_rules(problem, current_plan(problem))
    lines.append(f"Today's plan {state_of(broken)}" + (f"; see freqbench check {name}" if broken else "."))
    return [*lines, f"Next: freqbench replan {name} -o result.xlsx"]

"""`freqbench import` and `replan`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import FAILED, say
from .options import Encoding, Instance, Json, Overrides, Seed, Workers, decoding, flag
from .output import deliver, prepare_output, show, to_json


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
    from freqbench.instances.formats.spreadsheets.network_tables import settings_in
    from freqbench.instances.formats.spreadsheets.sheets import Row, Sheet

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


def replan(
    *,
    instance: Instance,
    max_changes: Annotated[
        int | None, flag("--max-changes", metavar="N", about="The least interference with at most N changes.")
    ] = None,
    keep_bcch: Annotated[
        bool, typer.Option("--keep-bcch", help="Move a live BCCH only where no valid plan keeps it.")
    ] = False,
    output: Annotated[
        Path | None, flag("-o", "--output", metavar="FILE", about="A .xlsx workbook, or a .json, .csv or .ass plan.")
    ] = None,
    picture: Annotated[
        Path | None, flag("--plot", metavar="FILE", about="Where to draw the curve; default NAME-curve.png.")
    ] = None,
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds; default 15.")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Mend and improve today's plan with few retunes."""
    from freqbench.harness.replanning import replanning, workbook
    from freqbench.harness.reports.canvas import picture_kind
    from freqbench.instances import InputError
    from freqbench.instances.formats.plans import PLAN_ONLY

    if picture and max_changes is not None:
        raise InputError("--plot draws the curve, and there is none with --max-changes")
    problem, is_workbook = overrides.read(instance), bool(output and output.suffix.lower() == ".xlsx")
    if output is not None and output.suffix.lower() not in ("", ".json", *PLAN_ONLY):
        raise InputError(f"{output}: the name should end in .xlsx, .json, .csv or .ass")
    prepare_output(output, plan_for=problem)
    if max_changes is None:
        named = output if output and output.suffix else Path(Path(instance).resolve().name.partition(":")[0])
        picture_kind(picture := picture or named.with_name(f"{named.stem}-curve.png"))
    limits: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "workers": workers}
    job = partial(replanning.replan, problem, max_changes=max_changes, keep_bcch=keep_bcch, **limits)
    finish = partial(_draw_and_advise, output, picture, keep_bcch, as_json)
    if deliver(job, as_json, output, finish, problem, workbook.dumps if is_workbook else None).plan is None:
        raise typer.Exit(FAILED)


def _draw_and_advise(output: Path | None, picture: Path | None, keep_bcch: bool, as_json: bool, result: Any) -> None:
    from freqbench.harness.replanning import chart

    written = [output] if output and result.chosen else []
    if picture and len(result.curve) > 1:
        chart.draw_curve(result, picture)
        written.append(picture)
    if written and not as_json:
        print(f"\nwrote {' and '.join(map(str, written))}")
    if result.curve and result.curve[-1].value < result.curve[0].value and not as_json:
        print("The plan is that of the first row. For another, give --max-changes N.")
    if result.chosen and result.chosen.bcch_changes and not keep_bcch and not as_json:
        print("To move a live BCCH only where no valid plan keeps it, give --keep-bcch.")

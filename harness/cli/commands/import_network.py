"""`freqbench import`."""

import sys
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Encoding, Json, Overrides, decoding, flag
from freqbench.harness.cli.output import print_json, show


class _ColumnSource(NamedTuple):
    """The sheet and column of the export from which one of our fields is read."""

    field: str
    sheet: str
    column: str


def import_network(
    *,
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="A workbook, a CSV file, or a folder of CSV files.")],
    output: Annotated[Path, flag("-o", "--output", metavar="NETWORK", about="A .json or .xlsx file, or a folder.")],
    technology: Annotated[
        str | None, flag("--technology", metavar="NAME", about="gsm, lte, nr or wifi; default by the headings.")
    ] = None,
    channels: Annotated[
        list[str] | None,
        flag("--channels", metavar="LIST", about="The licensed band, such as 1-24,60-75; default all PCIs or RSIs."),
    ] = None,
    reserved: Annotated[
        list[str] | None, flag("--reserved", metavar="LIST", about="Channels, PCIs or roots that no cell is given.")
    ] = None,
    identity: Annotated[
        str | None, flag("--identity", metavar="NAME", about="What to plan in LTE and NR: pci, the default, or rsi.")
    ] = None,
    roots: Annotated[
        int | None, flag("--roots", metavar="N", about="The roots that a cell takes from its RSI on; default 10.")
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
    from freqbench.instances.formats.exports.assembly.request import NetworkRequest
    from freqbench.instances.formats.exports.choices import ImportChoices
    from freqbench.instances.formats.exports.export import Export
    from freqbench.instances.formats.exports.network import network_of
    from freqbench.instances.formats.spreadsheets.channel_lists import channels_in
    from freqbench.instances.problem import spectrum_of
    from freqbench.instances.problem.cautions import warn_of_rules

    settings = _parameters(parameters or [])
    reserved_channels = frozenset(channels_in(",".join(reserved or ()), "--reserved"))

    def read_export(band: tuple[int, ...]) -> Export:
        choices = ImportChoices.of(columns or (), ignored or (), where or (), technology, identity)
        with naming(sheet), decoding(encoding):
            return Export(sheet, choices, band)

    band = _band(channels)
    export = read_export(band)
    if not band and _may_ask_for_band(export):
        band = _band([_ask_for_band(export.channels_in_use())])
        if export.technology.name != "gsm":  # the channels may show that it is Wi-Fi, and which radio is meant
            export = read_export(band)
    if not as_json:
        _show_mapping(export)
    with naming(sheet):
        band = band or spectrum_of(export.settings.get("channels")) or ()
        problem, made_rules = network_of(export, NetworkRequest(band, reserved_channels, settings, roots))
    for name, reason in export.reasons_unread().items():
        say(f"{name} is not read: {reason}")
    warn_of_rules(problem, sheet)
    write(problem, output)
    if as_json:
        print_json(_document(problem, export, made_rules, output))
    else:
        print(*_about_network(problem, made_rules, output), sep="\n")


def _parameters(flags: list[str]) -> dict[str, Any]:
    """The settings of the `--parameter` flags. Each is read as a row of a network's table `parameters`."""
    from freqbench.instances import InputError
    from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
    from freqbench.instances.formats.spreadsheets.parameter_table import settings_in
    from freqbench.instances.formats.spreadsheets.sheets import Sheet

    settings: dict[str, Any] = {}
    for text in flags:
        name, _, value = text.partition("=")
        if "handover" in name:
            value = value.replace(",", " ")
            if len(value.split()) != 4:
                roles = "BCCH-BCCH, BCCH-TCH, TCH-BCCH and TCH-TCH"
                raise InputError(f"--parameter {text}: it takes four numbers: {roles}")
        header = SheetRow(0, ["parameter", "value"])
        setting = SheetRow(0, [name.strip(), value.strip()])
        try:
            settings |= settings_in(Sheet("", rows=[header, setting]))
        except InputError as error:
            cause = str(error).removeprefix("row 0: ")
            raise InputError(f"--parameter {text}: {cause}") from None
    return settings


def _band(channels: list[str] | None) -> tuple[int, ...]:
    """The channels of the `--channels` flags."""
    from freqbench.instances.problem import spectrum_of

    if not channels:
        return ()
    overrides = Overrides(channels=",".join(channels))
    return spectrum_of(overrides.arguments()["channels"]) or ()


def _may_ask_for_band(export: Any) -> bool:
    """Whether the export needs a band that it does not state, and a user is at the terminal."""
    has_band = "channels" in export.settings or export.technology.identity
    return not has_band and not export.faults and sys.stdin.isatty()


def _ask_for_band(in_use: list[int]) -> str:
    from freqbench.instances.formats.spreadsheets.channel_lists import channels_text

    today = f" (today's plan uses {channels_text(in_use)})" if in_use else ""
    return typer.prompt(f"The licensed band, such as 1-24 60-75{today}", err=True)


def _mapping(export: Any) -> list[_ColumnSource]:
    sources = []
    for placed in export.used:
        for field in placed.columns:
            sources.append(_ColumnSource(field, placed.table.name, placed.heading(field)))
    return sources


def _about_technology(technology: Any) -> str:
    from freqbench.instances.formats.exports.vocabularies import TECHNOLOGY_NAMES

    if technology.name is None:
        return "Technology: none was recognised, so channels are plain numbers. To name one, give --technology."
    name = TECHNOLOGY_NAMES[technology.name]
    if technology.identity:
        name += f" ({technology.identity.upper()}s)"
    return f"Technology: {name}, by {technology.sign}."


def _show_mapping(export: Any) -> None:
    """Print which column is taken for each field, and which are taken for none."""
    from freqbench.harness.text_tables import plain_table

    print(_about_technology(export.technology))
    if rows := _mapping(export):
        show(plain_table(("Ours", "Sheet", "Your column"), rows, left=3))
    for placed in export.used:
        headings = placed.table.header.fields
        unread = [headings[place] for place in placed.unread_columns() if headings[place]]
        if unread:
            is_of_pairs = "to" in placed.columns
            fate = "not read" if is_of_pairs else "only carried along"
            print(f"{placed.table.name}: {fate}: {', '.join(unread)}")
    print("To place a column otherwise, give --column OURS=THEIRS.\n", flush=True)


def _stated_parameters(problem: Any) -> str:
    """The parameters that matter to this network, as `--parameter` would give them."""
    parameters = problem.parameters
    has_adjacent_costs = any(any(adjacent_costs) for _, _, _, adjacent_costs in problem.interference)
    keeps_apart = parameters.co_site_separation or problem.handovers or any(cell.demand > 1 for cell in problem.cells)
    if parameters.channel_kind and not keeps_apart and not has_adjacent_costs:
        return ""
    rules = [
        f"co_cell_separation={parameters.co_cell_separation}",
        f"co_site_separation={parameters.co_site_separation}",
    ]
    if problem.handovers:
        separations = ",".join(map(str, parameters.handover_separation))
        rules.append(f"handover_separation={separations}")
    if has_adjacent_costs:
        rules.append(f"adjacent_distance={parameters.adjacent_distance}")
    return ", ".join(rules)


def _document(problem: Any, export: Any, made_rules: list[str], output: Path) -> dict[str, Any]:
    """What `--json` prints."""
    return {
        "file": str(output),
        "technology": export.technology.name,
        "identity": export.technology.identity,
        "cells": len(problem.cells),
        "estimated_from": problem.parameters.estimated_from,
        "mapping": [source._asdict() for source in _mapping(export)],
        "unread": export.reasons_unread(),
        "rules": list(filter(None, [_stated_parameters(problem), *made_rules])),
        "off_air": list(export.off_air),
        "not_picked": list(export.not_picked),
    }


def _sizes(problem: Any) -> list[str]:
    from freqbench.harness.text_tables import counted
    from freqbench.instances.formats.plans.wifi_blocks import is_bonded
    from freqbench.instances.problem.fields import channel_word

    transceivers = sum(cell.demand for cell in problem.cells)
    kind = problem.parameters.channel_kind
    if kind == "wifi":
        has_blocks = any(is_bonded(cell.width) for cell in problem.cells)
        choices = counted(len(problem.channels), "block" if has_blocks else "channel")
        return [counted(transceivers, "radio"), choices]
    channels = counted(len(problem.channels), channel_word(problem))
    if kind:
        return [counted(len(problem.cells), "cell"), channels]
    sizes = [counted(len(problem.cells), "cell"), counted(transceivers, "transceiver"), channels]
    if problem.handovers:
        sizes.append(counted(len(problem.handovers), "handover"))
    return sizes


def _about_network(problem: Any, made_rules: list[str], output: Path) -> list[str]:
    """The lines on what was written, on today's plan, and on what to do next."""
    from freqbench.harness.plugins.programs.words import quoted
    from freqbench.harness.replanning.outcome import state_of
    from freqbench.instances.checking.plans import broken_rules
    from freqbench.instances.checking.retunes import current_plan

    rules = "Rules:"
    if parameters := _stated_parameters(problem):
        rules = f"Rules: {parameters}. If yours differ, give --parameter NAME=VALUE."
    lines = [f"wrote {output}: {', '.join(_sizes(problem))}"]
    if parameters or made_rules:
        lines.append(rules)
    lines += [f"- {rule}" for rule in made_rules]
    if source := problem.parameters.estimated_from:
        lines.append(f"The interference is an ESTIMATE, from {source}.")
    name = quoted(str(output))
    broken = broken_rules(problem, current_plan(problem))
    advice = f"; see freqbench check {name}" if broken else "."
    lines.append(f"Today's plan {state_of(problem, broken)}{advice}")
    lines.append(f"Next: freqbench replan {name} -o result.xlsx")
    return lines

"""`freqbench import`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import say
from freqbench.harness.cli.options import Encoding, Json, Overrides, decoding, flag
from freqbench.harness.cli.output import print_json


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
    from freqbench.harness.cli.import_report import about_network, import_document, show_mapping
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
        show_mapping(export)
    with naming(sheet):
        band = band or spectrum_of(export.settings.get("channels")) or ()
        problem, made_rules = network_of(export, NetworkRequest(band, reserved_channels, settings, roots))
    for name, reason in export.reasons_unread().items():
        say(f"{name} is not read: {reason}")
    warn_of_rules(problem, sheet)
    write(problem, output)
    if as_json:
        print_json(import_document(problem, export, made_rules, output))
    else:
        print(*about_network(problem, made_rules, output), sep="\n")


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

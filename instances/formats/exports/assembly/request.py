"""What the user asks of a network beside its export, and the steps that every technology takes to make one."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.cells.records import cell_arguments
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.faults import error_listing
from freqbench.instances.formats.exports.rules.unread_columns import unread_rules
from freqbench.instances.formats.exports.vocabularies import WIFI
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem

_SETTINGS_BESIDE_RULES = ("name", "objective", "channels", "format")


@dataclass(frozen=True)
class NetworkRequest:
    """The values of `--channels`, `--reserved`, `--parameter` and `--roots`."""

    channels: tuple[int, ...] = ()
    reserved: frozenset[int] = frozenset()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    roots: int | None = None

    def offered(self, default: Collection[int] = ()) -> tuple[int, ...]:
        """The channels that are not reserved."""
        channels = self.channels or default
        offered = tuple(channel for channel in channels if channel not in self.reserved)
        if channels and not offered:
            raise InputError(f"--reserved leaves none of the channels {channels_text(channels)}")
        return offered

    def rules(self, export: Export) -> dict[str, Any]:
        """The parameters that are stated. The user's count before the export's."""
        stated = {name: value for name, value in export.settings.items() if name not in _SETTINGS_BESIDE_RULES}
        return stated | dict(self.parameters)


class ImportedNetwork(NamedTuple):
    """A problem, and a sentence for each rule that the import has made beside the problem's parameters."""

    problem: Problem
    rules: list[str]


def faults_in(export: Export, offered: Collection[int]) -> list[str]:
    """The faults that an export of any technology may have. With no cells or no channels, they are raised at once."""
    in_use = export.channels_in_use()
    faults = []
    if not offered:
        today = f'; today\'s plan uses "{channels_text(in_use)}"' if in_use else ""
        example = "1,6,11" if export.technology.name == WIFI else '"1-24 60-75"'
        faults.append(f"give the licensed band, as in --channels {example}{today}")
    faults += export.faults
    if not export.records:
        for name, reason in export.reasons_unread().items():
            faults.append(f"{name} is not read: {reason}")
        raise error_listing(faults)
    faults += unread_rules(export, frozenset(offered or in_use))
    if not offered:
        raise error_listing(faults)
    return faults


def require_none(faults: list[str]) -> None:
    if faults:
        raise error_listing(faults)


def problem_of(export: Export, **arguments: Any) -> Problem:
    """The problem of the export's cells, with these further arguments. A fault in a cell names its row."""
    has_roles = export.has_roles()
    cells = [cell_arguments(record, has_roles) for record in export.records.values()]
    name = export.settings.get("name", export.path.resolve().stem)
    try:
        return Problem(cells, objective="interference", name=name, **arguments)
    except InputError as error:
        raise InputError(_with_place_in_export(str(error), export)) from None


def _with_place_in_export(message: str, export: Export) -> str:
    """A message of `Problem`, with the cell's sheet and line in place of a leading `cells[NUMBER]`."""
    prefix = re.match(r"cells\[(\d+)\][.:] ?", message)
    if not prefix:
        return message
    records = list(export.records.values())
    record = records[int(prefix[1])]
    return f"{record['place']}: {message[prefix.end() :]}"

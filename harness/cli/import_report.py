"""What `freqbench import` prints: the columns that it took, the rules that it made, and the state of today's plan."""

from pathlib import Path
from typing import Any, NamedTuple

from freqbench.harness.plugins.programs.words import quoted
from freqbench.harness.replanning.outcome import state_of
from freqbench.harness.text_tables import counted, plain_table
from freqbench.instances.checking.plans import broken_rules
from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.formats.exports.vocabularies import TECHNOLOGY_NAMES
from freqbench.instances.formats.plans.wifi_blocks import is_bonded
from freqbench.instances.problem.fields import channel_word

from .output import show


class _ColumnSource(NamedTuple):
    """The sheet and column of the export from which one of our fields is read."""

    field: str
    sheet: str
    column: str


def _mapping(export: Any) -> list[_ColumnSource]:
    sources = []
    for placed in export.used:
        for field in placed.columns:
            sources.append(_ColumnSource(field, placed.table.name, placed.heading(field)))
    return sources


def _about_technology(technology: Any) -> str:
    if technology.name is None:
        return "Technology: none was recognised, so channels are plain numbers. To name one, give --technology."
    name = TECHNOLOGY_NAMES[technology.name]
    if technology.identity:
        name += f" ({technology.identity.upper()}s)"
    return f"Technology: {name}, by {technology.sign}."


def show_mapping(export: Any) -> None:
    """Print which column is taken for each field, and which are taken for none."""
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


def import_document(problem: Any, export: Any, made_rules: list[str], output: Path) -> dict[str, Any]:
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


def about_network(problem: Any, made_rules: list[str], output: Path) -> list[str]:
    """The lines on what was written, on today's plan, and on what to do next."""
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

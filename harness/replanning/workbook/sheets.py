"""The rows of the sheets summary, retunes and curve. The first row holds the headings."""

from typing import Any

from freqbench.harness.replanning.outcome import CurvePoint, Replanning
from freqbench.harness.replanning.retune_tables import has_blocks, retune_columns
from freqbench.harness.reports.identities import names_identities
from freqbench.instances.display import decimals_for, number, rounded_bound
from freqbench.instances.formats.plans import FORMAT
from freqbench.instances.formats.plans.wifi_blocks import block_around
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import channel_word, has_bcch

SheetRows = list[list[Any]]

LONGEST_BAND_TEXT = 1000  # characters
_INTERFERENCE_OF = {
    "pci": "the sum of the weights of the clashes",
    "rsi": "the sum of the weights of the overlaps",
    "wifi": "the sum of the costs of the radios whose channels overlap; a level counts in mW",
}
_RESTS_ON = {
    "certificate": "an argument that freqbench's checker has verified in exact arithmetic",
    "one solver": "one solver's search or linear program",
}


def _figure(value: float) -> float:
    """A whole value in full, and any other to six significant digits."""
    return float(number(value))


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
    kind = problem.parameters.channel_kind
    if kind is None and source:
        return f"an ESTIMATE from {source}, not a measurement. It stands for disturbed traffic"
    if kind is None:
        return "as the network states it"
    if source:
        return f"{_INTERFERENCE_OF[kind]}. It rests on an ESTIMATE from {source}"
    return _INTERFERENCE_OF[kind]


def _handover_separation(problem: Problem) -> str | None:
    if not problem.handovers:
        return None
    separations = ", ".join(map(str, problem.parameters.handover_separation))
    return f"{separations} (BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH)"


def _rules(problem: Problem) -> dict[str, Any]:
    """The channels on offer, and the separations that apply."""
    channels = set(problem.channels or ())
    if names_identities(problem):
        return {f"{channel_word(problem)}s on offer": channels_text(channels)[:LONGEST_BAND_TEXT]}
    parameters = problem.parameters
    if parameters.channel_kind != "wifi":
        return {
            "Band": channels_text(channels)[:LONGEST_BAND_TEXT],
            "Co-cell separation": parameters.co_cell_separation,
            "Co-site separation": parameters.co_site_separation,
            "Handover separation": _handover_separation(problem),
        }
    if has_blocks(problem):
        centres = {(cell.width, cell.allowed or problem.channels or ()) for cell in problem.cells if not cell.fixed}
        blocks = (block_around(centre, width) for width, allowed in centres for centre in allowed)
        channels = {channel for block in blocks for channel in block}
    return {
        "Channels on offer": channels_text(channels)[:LONGEST_BAND_TEXT],
        "Separation within a site": parameters.co_site_separation or None,
    }


def _meaning_of_change(problem: Problem) -> str:
    if names_identities(problem):
        return f"a cell that gets another {channel_word(problem)}, or its first"
    if problem.parameters.channel_kind == "wifi":
        return "a radio that gets another channel, or its first. It keeps its width"
    return "a new or retuned transceiver; one that is switched off is none"


def summary_rows(result: Replanning, point: CurvePoint, clash_counts: dict[str, int]) -> SheetRows:
    """A name and a value for each fact that applies. A network of identities has `clash_counts`."""
    problem = result.problem
    edited_cells = {retune.cell for retune in result.retunes}
    proof = ": ".join(filter(None, [point.proof, point.explanation]))
    is_wifi = problem.parameters.channel_kind == "wifi"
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
        "Access points to edit" if is_wifi else "Cells to edit": len(edited_cells),
        **clash_counts,
        "Interference before": _figure(result.current_value),
        "Interference after": _figure(point.value),
        "Bound": _shown_bound(point),
        "Status": _status(result, point),
        "Caution": " ".join(result.cautions()) or None,
        "Bound proved by": proof or None,
        "That rests on": _RESTS_ON.get(point.assurance or "", point.assurance),
        "The interference is": _source_of_interference(problem),
        **_rules(problem),
        "For less interference": advice,
        "A change is": _meaning_of_change(problem),
        "Format": FORMAT,
    }
    rows: SheetRows = [["Summary", None]]
    rows += [[name, value] for name, value in facts.items() if value is not None]
    return rows


def retune_rows(result: Replanning) -> SheetRows:
    columns = retune_columns(result.problem, result.retunes, is_brief=False)
    return [list(columns), *map(list, zip(*columns.values()))]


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
    if result.problem.parameters.channel_kind:
        bcch_column = rows[0].index("New BCCHs")
        for row in rows:
            del row[bcch_column]
    return rows

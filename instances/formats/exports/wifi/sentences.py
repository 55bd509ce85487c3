"""What the import of a Wi-Fi export says of the rules and costs that it has made."""

from collections import Counter
from collections.abc import Iterator

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.choices import column_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.plans.wifi_blocks import CHANNEL_MHZ
from freqbench.instances.problem import Problem


def about_costs(export: Export, problem: Problem, separated_count: int, uses_overlap: bool) -> Iterator[str]:
    """`separated_count` is the number of pairs of neighbours that must not overlap."""
    if separated_count:
        rule = "overlap" if uses_overlap else "share a channel"
        yield (
            f"Neighbours must not {rule}: a hard rule for each of the {separated_count:,} pairs listed. "
            "To make them costs, give their table a column RSSI or co."
        )
    if export.pairs.levels:
        yield (
            f"{export.heading('level')!r}: read as levels in dBm. Each direction of a pair costs its level in mW, "
            "so -60 dBm costs 1e-06."
        )
    if uses_overlap:
        yield "A pair's cost is paid in the share of the narrower radio's width that the two channels overlap."
    widths = Counter(cell.width or CHANNEL_MHZ for cell in problem.cells)
    if max(widths) > CHANNEL_MHZ:
        counts = ", ".join(f"{widths[width]:,} of {width} MHz" for width in sorted(widths))
        yield f"Each radio keeps its width, and moves as one aligned block: {counts}."
    if export.spared:
        yield f"Columns of other radios are only carried along: {first_few(export.spared)}."
    if "distance" in (problem.parameters.estimated_from or ""):
        yield from _about_positions(export, problem)


def _about_positions(export: Export, problem: Problem) -> Iterator[str]:
    if not export.has("latitude"):
        yield "x and y are in metres, unless their headings say km or ft."
    floors = dict.fromkeys(cell.floor for cell in problem.cells if cell.floor)
    if len(floors) > 1:
        names = first_few(map(repr, floors))
        yield f"Positions are compared only within each of {len(floors):,} floors or maps ({names})."
    elif len({cell.site for cell in problem.cells}) > 1 and export.has("site") and not export.has("latitude"):
        flag = column_flag("floor", export.heading("site"))
        yield f"All positions count on one map. If each site has a map of its own, give {flag}."

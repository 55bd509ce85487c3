"""Reading a list or a matrix whose format is not given. Each layout is tried, and the results must agree."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.text import require_decoded

from . import adjacency
from .layouts import EDGES, SQUARE, Layout, Source, candidates, is_plain, marked_layout, resembled_layout
from .rows import Arguments
from .weights import UnreadWeights, Weights, can_be_separations, refusing_weights


class Reading(NamedTuple):
    """A layout that fits the file. It has no `graph` if its weights are in doubt."""

    layout: Layout
    graph: Arguments | None


class NoLayout(InputError):
    """The file is plainly in none of the layouts. The text names those that it may be in, and may be empty."""


def parse(source: Source) -> Arguments:
    """The graph, if the file marks its layout or all readings of it give the same problem."""
    if (marked := marked_layout(source)) is not None:
        return _read(source, marked)
    readings = list(_readings(source, candidates(source.rows)))
    if not any(is_plain(source.rows, reading.layout) for reading in readings):
        resembled = resembled_layout(source.rows)
        if resembled is None or any(reading.layout is resembled for reading in readings):
            raise NoLayout(_choices(source, readings))
        return _read(source, resembled)
    layout, graph = readings[0]
    if len(readings) > 1 and not _agree(readings):
        raise InputError(f"line {source.rows[0].line}: this may be {_choices(source, readings)}; give one of these")
    if graph is None:
        return _read(source, layout)
    require_decoded(source.text, layout.comments)
    return graph


def with_separations(source: Source) -> Arguments:
    """The graph in a list or a matrix whose numbers the user has declared to be separations."""
    if marked_layout(source) is EDGES:
        return EDGES.parse(source, Weights.SEPARATIONS)
    layouts = [layout for layout in candidates(source.rows) if layout.separations_format]
    fitting = [layout for layout in layouts if can_be_separations(partial(layout.parse, source))]
    if len(fitting) > 1:
        choices = ", or ".join(f"{layout.description} (--format {layout.separations_format})" for layout in fitting)
        raise InputError(f"line {source.rows[0].line}: this may be {choices}; give one of these")
    is_wide = len(source.rows[-1].fields) > 3 or adjacency.is_square(source.rows)
    likeliest = SQUARE if is_wide else EDGES
    return (fitting[0] if fitting else likeliest).parse(source, Weights.SEPARATIONS)


def _read(source: Source, layout: Layout) -> Arguments:
    require_decoded(source.text, layout.comments)
    if source.says_separations():
        return layout.parse(source, Weights.SEPARATIONS)
    return refusing_weights(partial(layout.parse, source), layout.format)


def _readings(source: Source, layouts: Iterator[Layout]) -> Iterator[Reading]:
    for layout in layouts:
        with suppress(InputError):
            yield _reading(source, layout)


def _reading(source: Source, layout: Layout) -> Reading:
    try:
        return Reading(layout, layout.parse(source, Weights.UNSETTLED))
    except UnreadWeights:
        layout.parse(source, Weights.LEFT_OUT)  # which fails if the rest of the file does not fit
        return Reading(layout, None)


def _agree(readings: Sequence[Reading]) -> bool:
    problems = []
    for _, graph in readings:
        if graph is None:
            return False
        cells = [(cell["id"], cell.get("demand", 1)) for cell in graph["cells"]]
        pairs = {(frozenset((a, b)), distance) for a, b, distance in graph["separations"] if a != b or distance > 1}
        problems.append((cells, pairs))
    return all(problem == problems[0] for problem in problems)


def _choices(source: Source, readings: Sequence[Reading]) -> str:
    """Each reading in words, with the flag that gives it."""
    weighted = [layout for layout, graph in readings if graph is None]
    separable = [
        layout
        for layout, _ in readings
        if layout.separations_format and can_be_separations(partial(layout.parse, source))
    ]
    choices = []
    for layout, _ in readings:
        flags = f"--format {layout.format}"
        if layout in weighted:
            flags += " to leave its weights out"
        if layout in weighted and layout in separable:
            name = layout.separations_format if len(separable) > 1 else "separations"
            flags += f", --format {name} if they are separations"
        choices.append(f"{layout.description} ({flags})")
    return ", or ".join(choices)

"""Reading a list or a matrix whose format is not given. Each layout is tried, and the results must agree."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.text import require_decoded

from .arguments import Arguments
from .layouts import EDGES, SQUARE, GraphLayout, SourceText, adjacency
from .layouts.signs import candidates, is_plain, marked_layout, resembled_layout
from .weights import UnreadWeights, WeightPolicy, can_be_separations, refusing_weights


class LayoutFit(NamedTuple):
    """A layout that fits the file. It has no `graph` if its weights are in doubt."""

    layout: GraphLayout
    graph: Arguments | None


class NoLayout(InputError):
    """The file is plainly in none of the layouts. The text names those that it may be in, and may be empty."""


def parse(source: SourceText) -> Arguments:
    """The graph, if the file marks its layout or all layouts that fit it give the same problem."""
    marked = marked_layout(source)
    if marked is not None:
        return _read(source, marked)
    rows = source.rows
    fits = list(_fits(source))
    fitting_layouts = [fit.layout for fit in fits]
    if not any(is_plain(rows, layout) for layout in fitting_layouts):
        resembled = resembled_layout(rows)
        if resembled is None or resembled in fitting_layouts:
            raise NoLayout(_choices(source, fits))
        return _read(source, resembled)
    if len(fits) > 1 and not _agree(fits):
        raise _ambiguity(source, _choices(source, fits))
    layout, graph = fits[0]
    if graph is None:
        return _read(source, layout)
    require_decoded(source.text, layout.comments)
    return graph


def with_separations(source: SourceText) -> Arguments:
    """The graph in a list or a matrix whose numbers the user has declared to be separations."""
    return _layout_of_separations(source).parse(source, WeightPolicy.SEPARATIONS)


def _layout_of_separations(source: SourceText) -> GraphLayout:
    """The one layout that fits with weights as separations. If none does, the likeliest, which can say why."""
    if marked_layout(source) is EDGES:
        return EDGES
    rows = source.rows
    fitting = [layout for layout in candidates(rows) if _takes_separations(source, layout)]
    if len(fitting) > 1:
        choices = [f"{layout.description} (--format {layout.separations_format})" for layout in fitting]
        raise _ambiguity(source, ", or ".join(choices))
    if fitting:
        return fitting[0]
    is_wide = len(rows[-1].fields) > 3
    return SQUARE if is_wide or adjacency.is_square(rows) else EDGES


def _takes_separations(source: SourceText, layout: GraphLayout) -> bool:
    """Whether the file fits the layout with its weights as separations."""
    if not layout.separations_format:
        return False
    return can_be_separations(partial(layout.parse, source))


def _ambiguity(source: SourceText, choices: str) -> InputError:
    first_line = source.rows[0].line
    return InputError(f"line {first_line}: this may be {choices}; give one of these")


def _read(source: SourceText, layout: GraphLayout) -> Arguments:
    """The graph in this layout. WeightPolicy are refused, unless the file calls them separations."""
    require_decoded(source.text, layout.comments)
    if source.says_separations():
        return layout.parse(source, WeightPolicy.SEPARATIONS)
    return refusing_weights(partial(layout.parse, source), layout.format)


def _fits(source: SourceText) -> Iterator[LayoutFit]:
    for layout in candidates(source.rows):
        with suppress(InputError):
            yield _fit(source, layout)


def _fit(source: SourceText, layout: GraphLayout) -> LayoutFit:
    try:
        graph = layout.parse(source, WeightPolicy.UNSETTLED)
    except UnreadWeights:
        layout.parse(source, WeightPolicy.LEFT_OUT)  # which fails if the rest of the file does not fit
        return LayoutFit(layout, None)
    return LayoutFit(layout, graph)


def _agree(fits: Sequence[LayoutFit]) -> bool:
    """Whether all give the same problem."""
    problems = []
    for _, graph in fits:
        if graph is None:
            return False
        problems.append(_comparable(graph))
    return all(problem == problems[0] for problem in problems)


def _comparable(graph: Arguments) -> tuple[list[Any], set[Any]]:
    """The cells with their demands, and the separations that mean something, in any order and direction."""
    cells = []
    for cell in graph["cells"]:
        demand = cell.get("demand", 1)
        cells.append((cell["id"], demand))
    separations = set()
    for a, b, distance in graph["separations"]:
        if a != b or distance > 1:
            ends = frozenset((a, b))
            separations.add((ends, distance))
    return cells, separations


def _choices(source: SourceText, fits: Sequence[LayoutFit]) -> str:
    """Each layout in words, with the flag that gives it."""
    separable = [fit.layout for fit in fits if _takes_separations(source, fit.layout)]
    choices = []
    for layout, graph in fits:
        flags = f"--format {layout.format}"
        if graph is None:
            flags += " to leave its weights out"
            if layout in separable:
                name = layout.separations_format if len(separable) > 1 else "separations"
                flags += f", --format {name} if they are separations"
        choices.append(f"{layout.description} ({flags})")
    return ", or ".join(choices)

"""The layouts of lists and matrices, which have no mark of their own. It imports the rows and weights of `graphs`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments
from freqbench.instances.formats.graphs.rows import COMMENTS, rows_in
from freqbench.instances.formats.graphs.weights import WeightPolicy
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.spreadsheets.fields import key_of

from . import adjacency, adjacency_lists, coursera, edge_lists, limits, marks, matrix


@dataclass
class SourceText:
    """A text file. `overrides` are the user's `channels`, `objective` and `demand`, as far as they are given."""

    text: str
    name: str
    ending: str
    overrides: dict[str, Any]

    def says_separations(self) -> bool:
        """Whether it has the name of a network's table of separations, or that word above its numbers."""
        stem = Path(self.name).name.partition(".")[0]
        return key_of(stem) == "separations" or marks.says_separations(self.text)

    @cached_property
    def rows(self) -> list[SheetRow]:
        limits.require_within_limits(self.text)
        rows = rows_in(self.text)
        if not rows:
            raise InputError("it holds only comments")
        return rows


class GraphLayout(NamedTuple):
    """One way to read the rows. `separations_format` is the name under which its weights are separations."""

    description: str
    format: str
    parse: Callable[[SourceText, WeightPolicy], Arguments]
    separations_format: str | None = None
    comments: str = COMMENTS  # where a legacy code page does no harm


def _demands_and_matrix(source: SourceText, _: WeightPolicy) -> Arguments:
    limits.require_within_limits(source.text)
    return matrix.parse(source.text)


EDGES = GraphLayout(
    description="a list of edges",
    format="edges",
    parse=lambda source, weights: edge_lists.parse(source.rows, weights),
    separations_format="separation-list",
)
SQUARE = GraphLayout(
    description="a matrix with no demands",
    format="adjacency",
    parse=lambda source, weights: adjacency.parse(source.rows, weights),
    separations_format="separation-matrix",
)
COURSERA = GraphLayout(
    description="two counts and then the edges",
    format="coursera",
    parse=lambda source, _: coursera.parse(source.rows),
)
NEIGHBOURS = GraphLayout(
    description="a vertex and its neighbours on each line",
    format="adjacency-list",
    parse=lambda source, _: adjacency_lists.parse(source.rows),
)
DEMANDS = GraphLayout(
    description="a row of demands and then a matrix",
    format="matrix",
    parse=_demands_and_matrix,
    comments=matrix.COMMENTS,
)

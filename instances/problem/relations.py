"""The kinds of relation between two cells, as one table.

Validation, the native file, workbooks, parts of a network and `hunt` are all driven by this table.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from .validation import (
    MAX_CHANNEL,
    Amount,
    Distance,
    Modulus,
    Name,
    PerPeriod,
    PlainAmount,
    PlainDistance,
    PlainModulus,
    PlainName,
)

MAX_COSTS_BY_DISTANCE = MAX_CHANNEL + 1  # no two channels lie further apart


class Holds(Enum):
    """What a column of a relation holds."""

    DISTANCE = auto()
    MODULUS = auto()
    COST = auto()
    COST_BY_PERIOD = auto()
    COST_BY_DISTANCE = auto()


def _has_a_fitting_length(costs: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < len(costs) <= MAX_COSTS_BY_DISTANCE:
        raise ValueError(f"should list 1 to {MAX_COSTS_BY_DISTANCE:,} costs, the first for distance 0")
    return costs


def _is_like_a_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | Mapping)


_TYPES: dict[Holds, Any] = {
    Holds.DISTANCE: Distance,
    Holds.MODULUS: Modulus,
    Holds.COST: Amount,
    Holds.COST_BY_PERIOD: PerPeriod,
    Holds.COST_BY_DISTANCE: Annotated[tuple[Amount, ...], AfterValidator(_has_a_fitting_length)],
}
_PLAIN_TYPES: dict[Holds, Any] = {
    Holds.DISTANCE: PlainDistance,
    Holds.MODULUS: PlainModulus,
    Holds.COST: PlainAmount,
    Holds.COST_BY_PERIOD: tuple[PlainAmount, ...],
    Holds.COST_BY_DISTANCE: Annotated[tuple[PlainAmount, ...], Field(min_length=1, max_length=MAX_COSTS_BY_DISTANCE)],
}


@dataclass(frozen=True)
class RelationColumn:
    """A value that follows the two cells in a row.

    Args:
        heading: Its heading in a workbook or a CSV file.
        holds: What it holds.
        label: What messages call it, if that is not its heading.
    """

    heading: str
    holds: Holds
    label: str | None = None

    @property
    def is_list(self) -> bool:
        return self.holds in (Holds.COST_BY_PERIOD, Holds.COST_BY_DISTANCE)


@dataclass(frozen=True)
class Relation:
    """A kind of relation. Each of its rows names two cells, and then has a value for each of `columns`.

    Args:
        key: Its name as an argument of `Problem`, in a file and as a sheet.
        columns: The values of a row.
        directed: Whether the order of the two cells matters.
        only_under_costs: Whether it has no effect under an objective that pays no costs.
        not_under: The objectives under which it has no meaning, and is refused.
        needs_channels: Whether it is refused on an open spectrum. That must be so if first fit cannot keep it, since
            the first-fit plan tells the methods where such a spectrum may end.
    """

    key: str
    columns: tuple[RelationColumn, ...] = ()
    directed: bool = False
    only_under_costs: bool = False
    not_under: tuple[str, ...] = ()
    needs_channels: bool = False

    @property
    def words(self) -> str:
        """The name as it reads in a sentence."""
        return self.key.replace("_", " ")

    @property
    def has_costs(self) -> bool:
        return any(column.holds not in (Holds.DISTANCE, Holds.MODULUS) for column in self.columns)

    def costs_in(self, rows: Sequence[tuple[Any, ...]]) -> Iterator[float]:
        """Every cost that these rows of it state."""
        for place, column in enumerate(self.columns, 2):
            values = map(itemgetter(place), rows)
            if column.is_list:
                yield from chain.from_iterable(values)
            elif column.holds is Holds.COST:
                yield from values

    @cached_property
    def rows_type(self) -> Any:
        """The type of its rows, for `validated`."""
        values = [_TYPES[column.holds] for column in self.columns]
        row: Any = tuple[Name, Name, *values]  # type: ignore[valid-type]
        return tuple[Annotated[row, BeforeValidator(self._require_a_whole_row)], ...]

    @cached_property
    def plain_rows_type(self) -> Any:
        """The stricter type that most lists of rows have, for `validated_rows`."""
        values = [_PLAIN_TYPES[column.holds] for column in self.columns]
        row: Any = tuple[PlainName, PlainName, *values]  # type: ignore[valid-type]
        return Annotated[tuple[row, ...], Field(fail_fast=True)]

    def _require_a_whole_row(self, row: Any) -> Any:
        is_row = type(row) in (tuple, list) or _is_like_a_list(row)
        if is_row and len(row) == 2 + len(self.columns):
            return row
        ends = ["from", "to"] if self.directed else ["cell", "cell"]
        labels = [column.label or column.heading for column in self.columns]
        raise ValueError(f"should be [{', '.join(ends + labels)}]")


RELATIONS = {
    relation.key: relation
    for relation in [
        Relation("separations", (RelationColumn("separation", Holds.DISTANCE),)),
        Relation(
            "interference",
            (
                RelationColumn("co", Holds.COST_BY_PERIOD, "co-channel"),
                RelationColumn("adjacent", Holds.COST_BY_PERIOD),
            ),
            directed=True,
            only_under_costs=True,
        ),
        Relation(
            "soft_separations", (RelationColumn("separation", Holds.DISTANCE), RelationColumn("cost", Holds.COST))
        ),
        Relation(
            "equalities",
            (RelationColumn("distance", Holds.DISTANCE),),
            not_under=("blocking", "reward"),
            needs_channels=True,
        ),
        Relation("handovers", directed=True, not_under=("reward",)),
        Relation(
            "distance_costs",
            (RelationColumn("costs", Holds.COST_BY_DISTANCE, "[cost at distance 0, at 1, ...]"),),
            only_under_costs=True,
        ),
        Relation("confusions", not_under=("reward",)),
        Relation("modular_separations", (RelationColumn("modulus", Holds.MODULUS),), needs_channels=True),
        Relation(
            "modular_costs",
            (RelationColumn("modulus", Holds.MODULUS), RelationColumn("cost", Holds.COST)),
            only_under_costs=True,
        ),
        Relation("max_distances", (RelationColumn("distance", Holds.DISTANCE),), needs_channels=True),
    ]
}

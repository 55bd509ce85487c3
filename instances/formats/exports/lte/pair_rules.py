"""The relations of a network of identities, as they are gathered."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.validation import MAX_RELATIONS


class IdentityRules:
    """The rows of each relation, less those between two outer cells, which no plan can change.

    `broken_outside` has the pairs of outer cells that break a rule today.
    """

    def __init__(self, cells: Sequence[Cell], carrier_of: Mapping[str, str], outer: Collection[str]) -> None:
        self.cells = cells
        self.carrier_of = carrier_of
        self.relations: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.sentences: list[str] = []
        self.broken_outside: set[tuple[str, str]] = set()
        self._outer_identities = {cell.id: cell.current[0] for cell in cells if cell.current and cell.id in outer}

    def add(self, relation: str, rows: Sequence[tuple[Any, ...]], is_broken: Callable[..., bool] | None = None) -> None:
        """Add rows. For a hard rule, `is_broken` judges two identities and the rest of their row."""
        self.require_room(len(rows))
        outer = self._outer_identities
        for row in rows:
            a = row[0]
            b = row[1]
            if a not in outer or b not in outer:
                self.relations[relation].append(row)
            elif is_broken and is_broken(outer[a], outer[b], *row[2:]):
                self.broken_outside.add((a, b))

    @staticmethod
    def require_room(row_count: int) -> None:
        if row_count > MAX_RELATIONS:
            raise InputError(
                f"a rule would have over {MAX_RELATIONS:,} pairs of cells, which is the limit; "
                "see that the column of sites is the right one, or pick fewer cells with --where"
            )


def cells_by_site(cells: Sequence[Cell], carrier_of: Mapping[str, str]) -> list[list[Cell]]:
    """The cells of each site and carrier, in the export's order."""
    groups = defaultdict(list)
    for cell in cells:
        if cell.site is not None:
            groups[cell.site, carrier_of[cell.id]].append(cell)
    return list(groups.values())

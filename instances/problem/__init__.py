"""The immutable problem that every reader makes and every method takes. It imports only errors."""

import dataclasses
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from freqbench.instances.errors import InputError

from . import views
from .cells import Cell, Channels
from .consistency import check_consistency
from .fields import ProblemFields
from .objectives import OBJECTIVES, suggest_objective
from .parameters import Parameters
from .relations import RELATIONS
from .validation import MAX_CELLS, MAX_RELATIONS, Channel, Demand, Name, validated, validated_rows

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np

Plan = dict[str, list[int]]


@dataclass(frozen=True, init=False, repr=False)
class Problem(ProblemFields):
    """Cells, the separations between them, the channels on offer and an objective. It is immutable.

    Each argument is also an attribute. Relations name their cells by id. `Cell` and `Parameters` are in
    `freqbench.instances`.

    Args:
        cells: `Cell` objects, or mappings with the same keys.
        separations: Rows (cell, cell, separation). From a cell to itself it is the co-cell separation.
        objective: `span`, `order`, `violations`, `interference`, `robust`, `blocking`, `changes` or `reward`.
        channels: N for 1..N, or a list. Under `span`, None means 1, 2, 3, ... without end.
        parameters: `Parameters`, or a mapping with the same keys.
        interference: Rows (from, to, co-channel weight, adjacent-channel weight). A weight may be a list, by period.
        soft_separations: Rows (cell, cell, separation, cost of each pair of channels that breaks it).
        equalities: Rows (cell, cell, exact distance), for cells with demand 1.
        handovers: Rows (from, to), which keep `handover_separation`.
        distance_costs: Rows (cell, cell, [cost at distance 0, at 1, ...]), which each pair of their channels pays
            under `interference` and `robust`. Past the end of the list nothing is paid.
        confusions: Rows (cell, cell) of two neighbours of one cell. They share no channel or, in a network with roles,
            no BCCH.
        modular_separations: Rows (cell, cell, modulus), whose channels are never equal modulo it.
        modular_costs: Rows (cell, cell, modulus, cost of each pair of channels that is equal modulo it), which is paid
            under `interference` and `robust`.
        max_distances: Rows (cell, cell, distance), whose channels are at most so far apart.
        name: What results and messages call it. It takes no part in equality.

    Raises:
        InputError: A field is invalid, too large, or missing under this objective. The message names it.
    """

    def __init__(
        self,
        cells: Iterable[Cell | Mapping[str, Any]],
        separations: Iterable[Sequence[Any]] = (),
        *,
        objective: str = "span",
        channels: int | Iterable[int] | None = None,
        parameters: Parameters | Mapping[str, Any] | None = None,
        interference: Iterable[Sequence[Any]] = (),
        soft_separations: Iterable[Sequence[Any]] = (),
        equalities: Iterable[Sequence[Any]] = (),
        handovers: Iterable[Sequence[Any]] = (),
        distance_costs: Iterable[Sequence[Any]] = (),
        confusions: Iterable[Sequence[Any]] = (),
        modular_separations: Iterable[Sequence[Any]] = (),
        modular_costs: Iterable[Sequence[Any]] = (),
        max_distances: Iterable[Sequence[Any]] = (),
        name: str = "problem",
    ) -> None:
        if not isinstance(objective, str) or objective not in OBJECTIVES:
            raise InputError(f"unknown objective {objective!r}{suggest_objective(objective)}")
        relations = {
            "separations": separations,
            "interference": interference,
            "soft_separations": soft_separations,
            "equalities": equalities,
            "handovers": handovers,
            "distance_costs": distance_costs,
            "confusions": confusions,
            "modular_separations": modular_separations,
            "modular_costs": modular_costs,
            "max_distances": max_distances,
        }
        _require_at_most(cells, MAX_CELLS, "cells")
        for key, rows in relations.items():
            _require_at_most(rows, MAX_RELATIONS, key)
        vars(self).update(
            cells=validated(tuple[Cell, ...], cells, "cells", Cell),
            objective=objective,
            channels=spectrum_of(channels),
            parameters=validated(Parameters, {} if parameters is None else parameters, "parameters"),
            name=validated(Name, name, "name"),
        )
        for key, relation in RELATIONS.items():
            vars(self)[key] = validated_rows(relation.plain_rows_type, relation.rows_type, relations[key], key)
        check_consistency(self)

    def replace(self, **changes: Any) -> "Problem":
        """Copy the problem with some changes.

        Args:
            **changes: Arguments of `Problem`. Also `demand=N`, which gives every cell that demand.

        Returns:
            The new problem.

        Raises:
            InputError: It would not be valid.
        """
        copy = self._replaced(changes)
        vars(copy)["_warnings"] = set(vars(self).get("_warnings", ()))  # none is given twice
        return copy

    def _replaced(self, changes: dict[str, Any]) -> "Problem":
        arguments = self.__getstate__() | changes
        if list(changes) == ["name"]:  # nothing else needs checking again
            renamed = object.__new__(Problem)
            vars(renamed).update(arguments, name=validated(Name, changes["name"], "name"))
            return renamed
        if "demand" in arguments:
            demand = validated(Demand, arguments.pop("demand"), "demand")
            cells = validated(tuple[Cell, ...], arguments["cells"], "cells", Cell)
            arguments["cells"] = [dataclasses.replace(cell, demand=demand) for cell in cells]
        return Problem(**arguments)

    def demands(self) -> "np.ndarray":
        """Each cell's demand. Like the other views it is a fresh copy, with the cells in their order here."""
        return views.demands(self)

    def separation_matrix(self) -> "np.ndarray":
        """The separations by [cell, cell], with co-site ones merged in and co-cell ones on the diagonal."""
        return views.separation_matrix(self)

    def interference_matrix(self) -> "np.ndarray":
        """The interference by [from, to, distance, period], where 0 is co-channel and 1 adjacent.

        Period weights are applied. It is all 0 under an objective that does not pay for interference.
        """
        return views.interference_matrix(self)

    def graph(self, numbered: bool = False) -> "nx.Graph":
        """Make a NetworkX graph of the separations.

        Args:
            numbered: Whether the nodes are 0, 1, 2, ... in the cells' order, each with its `id`, and not the ids.

        Returns:
            A node for each cell, with the cell's fields and `co_cell_separation`. Edges have `separation`.
        """
        return views.graph(self, numbered)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __repr__(self) -> str:
        channels = "open spectrum" if self.channels is None else f"{len(self.channels)} channels"
        return f"<Problem {self.name}: {self.objective}, {len(self.cells)} cells, {channels}>"


def _require_at_most(items: Iterable[Any], most: int, place: str) -> None:
    if isinstance(items, list | tuple) and len(items) > most:
        raise InputError(f"{place}: there are {len(items):,}; the limit is {most:,}")


def spectrum_of(channels: Any) -> tuple[int, ...] | None:
    """The ascending channels for which a number or a list stands."""
    if channels is None:
        return None
    if isinstance(channels, numbers.Number | str):
        channels = range(1, validated(Channel, channels, "channels") + 1)
    spectrum = validated(Channels, channels, "channels")
    if not spectrum:
        raise InputError("channels: at least one channel is needed")
    return spectrum


def require_problem(argument: object) -> None:
    """Refuse all but a `Problem`, for the functions that take no file or name in its place."""
    if not isinstance(argument, Problem):
        kind = type(argument).__name__
        raise InputError(f"problem: should be a Problem, got a {kind}; read() makes one from a file")

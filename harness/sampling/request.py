"""What a user asks of `sample`, and its validation."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from freqbench.harness.engine.limits import Count, Limits, Seconds
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.validation import validated

from .cuts import cell_groups

# A third of what `gap` has for each optimum, so that it proves the pieces again with time to spare.
PROOF_SECONDS = 20.0

_PieceSize = Annotated[int, Field(ge=2)]


@dataclass(frozen=True)
class SampleRequest:
    """What to cut from which network: `count` pieces of so many `cells`. `limits` are those of one piece's proof."""

    source: Problem
    cells: int
    count: int
    limits: Limits

    @classmethod
    def checked(
        cls, source: Problem, cells: Any, count: Any, seed: Any, time_limit: Any, workers: Any
    ) -> "SampleRequest":
        """The request that a user has made. It raises an `InputError` if the network can give no such piece."""
        cells = validated(_PieceSize, cells, "cells")
        count = validated(Count, count, "count")
        if time_limit is None:
            time_limit = PROOF_SECONDS
        seconds = validated(Seconds, time_limit, "time limit")
        _require_demands(source, cells)

        limits = Limits.checked(seconds, None, seed, workers)
        first_group = next(cell_groups(source, cells, limits.seed), None)
        if first_group is None:
            raise InputError(f"{source.name}: cells: it has no {cells} cells that are connected; ask for fewer")
        return cls(source, cells, count, limits)


def _require_demands(source: Problem, cells: int) -> None:
    """Raise an `InputError` unless so many cells have a demand."""
    usable_objectives = [name for name in OBJECTIVES if OBJECTIVES[name].least_channels is None]
    if source.objective not in usable_objectives:
        raise InputError(
            f"{source.name}: under {source.objective} cells have no demands, so a narrower band makes no harder "
            f"piece; sampling takes {', '.join(usable_objectives)}"
        )
    busy_cells = sum(cell.demand > 0 for cell in source.cells)
    if cells > busy_cells:
        raise InputError(f"{source.name}: cells: a piece of {cells} was asked for, but only {busy_cells} have a demand")

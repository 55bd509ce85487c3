"""The immutable problem that every reader makes and every method takes."""

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, with_config

from .errors import InputError, suggest
from .objectives import OBJECTIVES, Objective
from .validation import CHECKED, MAX_CELLS, Amount, Channel, Demand, Distance, Name, Positive, Real, validated

Plan = dict[str, list[int]]
T = TypeVar("T")


def _distinct(channels: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(channels)) < len(channels):
        raise ValueError("lists a channel twice")
    return tuple(sorted(channels))


def _triple(entry: Any) -> Any:
    if isinstance(entry, str | Mapping) or not hasattr(entry, "__len__") or len(entry) != 3:
        raise ValueError("should be [cell, cell, separation]")
    return entry


Channels = Annotated[tuple[Channel, ...], AfterValidator(_distinct)]
Separation = Annotated[tuple[Name, Name, Distance], BeforeValidator(_triple)]


@with_config(CHECKED)
@dataclass(frozen=True)
class Cell:
    """One cell. Its fields are checked when it becomes part of a `Problem`."""

    id: Name
    _: dataclasses.KW_ONLY
    demand: Demand = 1
    site: Name | None = None
    blocked: Channels = ()
    x: Real | None = None
    y: Real | None = None
    load: Amount | None = None
    users: Amount | None = None
    current: Channels | None = None
    proposed: Channels | None = None


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings that hold for the whole network."""

    co_cell_separation: Distance = 1
    co_site_separation: Distance = 0
    channels_per_carrier: Annotated[Demand, Field(ge=1)] = 1
    radius_km: Positive = 1.0
    path_loss: Annotated[Positive, Field(le=10)] = 3.0
    block_mhz: Positive = 1.0
    comfort_mbps: Positive = 0.5
    user_revenue: Amount = 10.0
    cost_per_mhz: Amount = 50.0
    cir_cap_db: Annotated[Real, Field(ge=-100, le=200)] = 20.0


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Cells, the separations between them, the channels on offer and an objective.

    `channels` is N for 1..N or a list of channels; under `span`, None means 1, 2, 3, ... without end.
    A separation is (cell id, cell id, distance). Cells and parameters may be given as mappings.
    """

    cells: tuple[Cell, ...]
    separations: tuple[tuple[str, str, int], ...]
    objective: str
    channels: tuple[int, ...] | None
    parameters: Parameters
    name: str = dataclasses.field(compare=False)

    def __init__(
        self,
        cells: Iterable[Cell | Mapping[str, Any]],
        separations: Iterable[Sequence[Any]] = (),
        *,
        objective: str = "span",
        channels: int | Iterable[int] | None = None,
        parameters: Parameters | Mapping[str, Any] | None = None,
        name: str = "problem",
    ) -> None:
        if not isinstance(objective, str) or objective not in OBJECTIVES:
            raise InputError(f"unknown objective {objective!r}{suggest(objective, OBJECTIVES)}")
        vars(self).update(
            cells=validated(tuple[Cell, ...], cells, "cells", Cell),
            separations=validated(tuple[Separation, ...], separations, "separations"),
            objective=objective,
            channels=_spectrum(channels),
            parameters=validated(Parameters, {} if parameters is None else parameters, "parameters"),
            name=validated(Name, name, "name"),
        )
        _check_references(self)
        _check_objective(self)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other constructor arguments; `demand=N` gives every cell that demand."""
        arguments = self.__getstate__() | changes
        if "demand" in arguments:
            demand = validated(Demand, arguments.pop("demand"), "demand")
            cells = validated(tuple[Cell, ...], arguments["cells"], "cells", Cell)
            arguments["cells"] = [dataclasses.replace(cell, demand=demand) for cell in cells]
        return Problem(**arguments)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __repr__(self) -> str:
        channels = "open spectrum" if self.channels is None else f"{len(self.channels)} channels"
        return f"<Problem {self.name}: {self.objective}, {len(self.cells)} cells, {channels}>"


def objective_of(problem: Problem) -> Objective:
    return OBJECTIVES[problem.objective]


def per_problem(derive: Callable[[Problem], T]) -> Callable[[Problem], T]:
    """Compute a view of a problem once, and keep it for as long as the problem lives."""

    @wraps(derive)
    def cached(problem: Problem) -> T:
        views = vars(problem).setdefault("_views", {})
        if derive not in views:
            views[derive] = derive(problem)
        return views[derive]

    return cached


def _spectrum(channels: Any) -> tuple[int, ...] | None:
    if channels is None:
        return None
    if isinstance(channels, numbers.Number | str):
        channels = range(1, validated(Channel, channels, "channels") + 1)
    spectrum = validated(Channels, channels, "channels")
    if not spectrum:
        raise InputError("channels: at least one channel is needed")
    return spectrum


def _check_references(problem: Problem) -> None:
    if not 0 < len(problem.cells) <= MAX_CELLS:
        raise InputError(f"cells: a problem has 1 to {MAX_CELLS:,} cells, got {len(problem.cells):,}")
    ids: set[str] = set()
    for position, cell in enumerate(problem.cells):
        if cell.id in ids:
            raise InputError(f"cells[{position}]: the id {cell.id!r} is used twice")
        ids.add(cell.id)
    for position, (a, b, _) in enumerate(problem.separations):
        if a not in ids or b not in ids:
            unknown = b if a in ids else a
            raise InputError(f"separations[{position}]: unknown cell {unknown!r}{suggest(unknown, sorted(ids))}")


def _check_objective(problem: Problem) -> None:
    if problem.channels is None and problem.objective != "span":
        raise InputError(f"the objective {problem.objective!r} needs a set of channels; give --channels N")
    for field in objective_of(problem).needs:
        for position, cell in enumerate(problem.cells):
            if getattr(cell, field) is None:
                raise InputError(f"cells[{position}]: under {problem.objective!r}, cell {cell.id!r} needs {field!r}")
    if problem.objective == "changes" and all(cell.current is None for cell in problem.cells):
        raise InputError("the objective 'changes' needs a current plan, and no cell has 'current'")
    if problem.objective == "reward":
        _check_spacing(problem)


def _check_spacing(problem: Problem) -> None:
    """The CIR at a cell's edge has no meaning with another cell's centre on or inside that edge."""
    radius = problem.parameters.radius_km
    centres: list[Any] = sorted((cell.x, cell.y, cell.id) for cell in problem.cells)
    for position, (x, y, name) in enumerate(centres):
        for later in range(position + 1, len(centres)):
            other_x, other_y, other = centres[later]
            if other_x - x > radius:
                break
            if (distance := math.hypot(other_x - x, other_y - y)) <= radius:
                raise InputError(
                    f"cells {name!r} and {other!r} are {distance:g} km apart, "
                    f"but 'reward' needs centres more than radius_km ({radius:g}) apart"
                )

"""Making an instance smaller, a step at a time, for as long as it keeps a property."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.parameters import Parameters
from freqbench.instances.problem.relations import RELATIONS, Holds, Relation

ShrinkStep = Callable[[], Problem]  # it makes the smaller instance only when it is tried

_OPTIONAL_FIELDS = [field.name for field in fields(Cell) if field.default is None]
_COUNTED_PARAMETERS = ("co_cell_separation", "co_site_separation", "channels_per_carrier")


class InstanceSize(NamedTuple):
    """How large an instance is, with what matters most first. Every step of shrinking lowers it."""

    cells: int
    demand: int
    relations: int
    channels: int
    stated_values: int
    sum_of_values: float

    @property
    def structure(self) -> tuple[int, int, int]:
        return self.cells, self.demand, self.relations


def size_of(problem: Problem) -> InstanceSize:
    return InstanceSize(
        cells=len(problem.cells),
        demand=sum(cell.demand for cell in problem.cells),
        relations=sum(_count_of(problem, key) for key in RELATIONS),
        channels=_count_of(problem, "channels"),
        stated_values=_count_stated_values(problem),
        sum_of_values=sum(_values_of(problem)),
    )


def _count_of(problem: Problem, key: str) -> int:
    """The number of cells, of channels, or of the rows of a relation."""
    return len(getattr(problem, key) or ())


def _count_stated_values(problem: Problem) -> int:
    """The number of optional fields of cells, and of parameters, that do not have their default."""
    count = 0
    for cell in problem.cells:
        count += sum(getattr(cell, name) is not None for name in _OPTIONAL_FIELDS)
    defaults = Parameters()
    for name, value in vars(problem.parameters).items():
        if value != getattr(defaults, name):
            count += 1
    return count


def _values_of(problem: Problem) -> Iterator[float]:
    """The numbers that shrinking can lower. A list counts with its length too."""
    for name in _COUNTED_PARAMETERS:
        yield getattr(problem.parameters, name)
    for key, relation in RELATIONS.items():
        for row in getattr(problem, key):
            for column, value in zip(relation.columns, row[2:]):
                yield sum(value) + len(value) if column.is_list else value
    for cell in problem.cells:
        traffic = (cell.load or 0) + (cell.users or 0)
        yield traffic + len(cell.blocked) + len(cell.current or ())


def shrunk(
    problem: Problem,
    keeps: Callable[[Problem], bool],
    over: Callable[[], bool],
) -> Problem:
    """The smallest instance found that `keeps` the property, by the time that it is `over`.

    Cells, relations and channels go in ever smaller groups, and then single values get simpler, until no step keeps it.
    """
    shrinker = _Shrinker(problem, keeps, over)
    before = None
    while shrinker.problem is not before and not over():
        before = shrinker.problem
        for key in ("cells", *RELATIONS, "channels"):
            shrinker.remove_groups(key)
        shrinker.simplify_values()
    return shrinker.problem


@dataclass
class _Shrinker:
    problem: Problem  # the smallest so far
    keeps: Callable[[Problem], bool]
    over: Callable[[], bool]

    def take(self, step: ShrinkStep) -> bool:
        """Take the step if it gives a valid, smaller instance with the property, and say whether it did."""
        if self.over():
            return False
        with suppress(InputError):
            candidate = step()
            if size_of(candidate) < size_of(self.problem) and self.keeps(candidate):
                self.problem = candidate
                return True
        return False

    def remove_groups(self, key: str) -> None:
        """Try to remove all the items under this key, then each half, and so on down to each single one."""
        group_size = _count_of(self.problem, key)
        while group_size and not self.over():
            start = 0
            while start < _count_of(self.problem, key) and not self.over():
                if not self.take(partial(_without, self.problem, key, start, group_size)):
                    start += group_size
            if group_size == 1:
                return
            remaining = _count_of(self.problem, key)
            group_size = max(1, min(group_size, remaining) // 2)

    def simplify_values(self) -> None:
        steps = list(_simplifications(self.problem))
        place = 0
        while place < len(steps) and not self.over():
            if self.take(steps[place]):
                steps = list(_simplifications(self.problem))
            else:
                place += 1


def _without(problem: Problem, key: str, start: int, count: int) -> Problem:
    """The problem without `count` of its cells, channels or rows of a relation, from place `start` on."""
    items = getattr(problem, key)
    end = start + count
    if key == "cells":
        kept_cells = [*range(start), *range(end, len(items))]
        return restricted(problem, kept_cells)
    if key == "channels":
        # Channels go from the top, so that those that are left stay 1, 2, 3, ... where they can.
        descending = items[::-1]
        has_no_hole = descending[0] - descending[-1] == len(descending) - 1
        if start and has_no_hole:
            return problem  # a hole would be a rule that it did not have
        kept_channels = descending[:start] + descending[end:]
        return problem.replace(channels=kept_channels or None)
    kept_rows = items[:start] + items[end:]
    return problem.replace(**{key: kept_rows})


def _simplifications(problem: Problem) -> Iterator[ShrinkStep]:
    """The steps that simplify a field of all cells, a parameter, a field of one cell, or a value in one row."""
    cells = problem.cells
    default_cell = Cell("default")
    for name in ("demand", "blocked", *_OPTIONAL_FIELDS):
        default = getattr(default_cell, name)
        if any(getattr(cell, name) != default for cell in cells):
            yield partial(_with_cells, problem, range(len(cells)), {name: default})
    parameters = vars(problem.parameters)
    for name, value in parameters.items():
        for simpler in _simpler_parameter(name, value):
            yield partial(problem.replace, parameters=parameters | {name: simpler})
    for place, cell in enumerate(cells):
        for change in _simpler_cell(cell):
            yield partial(_with_cells, problem, [place], change)
    for key, relation in RELATIONS.items():
        for place, row in enumerate(getattr(problem, key)):
            for simpler_row in _simpler_rows(relation, row):
                yield partial(_with_row, problem, key, place, simpler_row)


def _with_cells(problem: Problem, places: Iterable[int], change: dict[str, Any]) -> Problem:
    cells = list(problem.cells)
    for place in places:
        cells[place] = replace(cells[place], **change)
    return problem.replace(cells=cells)


def _with_row(problem: Problem, key: str, place: int, row: tuple[Any, ...]) -> Problem:
    rows = list(getattr(problem, key))
    rows[place] = row
    return problem.replace(**{key: rows})


def _simpler_parameter(name: str, value: Any) -> Iterator[Any]:
    default = getattr(Parameters(), name)
    if value != default:
        yield default
    if name in _COUNTED_PARAMETERS and value > 0:
        yield value - 1


def _simpler_cell(cell: Cell) -> Iterator[dict[str, Any]]:
    """The changes that make one field of the cell simpler."""
    for name in ("demand", "load", "users"):
        for lower in _lower_numbers(getattr(cell, name) or 0):
            yield {name: lower}
    for name in ("site", "move_cost", "fixed", "allowed", "allowed_bcch", "allowed_tch", "current"):
        if getattr(cell, name) is not None:
            yield {name: None}
    for name in ("blocked", "current"):
        for fewer in _fewer_channels(getattr(cell, name) or ()):
            yield {name: fewer}


def _lower_numbers(value: float) -> list[float]:
    """1, half the value and one less, as far as they are lower than it and at least 1."""
    candidates = dict.fromkeys([1, value // 2, value - 1])
    return [lower for lower in candidates if 1 <= lower < value]


def _fewer_channels(channels: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Each half of a long list, and then the list without each one of its channels."""
    if len(channels) > 3:
        middle = len(channels) // 2
        yield channels[:middle]
        yield channels[middle:]
    for place in range(len(channels)):
        yield channels[:place] + channels[place + 1 :]


def _simpler_rows(relation: Relation, row: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """The row with one of its values made simpler, in each way."""
    for place, column in enumerate(relation.columns, 2):
        for value in _simpler_values(column.holds, row[place]):
            yield (*row[:place], value, *row[place + 1 :])


def _simpler_values(holds: Holds, value: Any) -> list[Any]:
    if holds in (Holds.DISTANCE, Holds.MODULUS):
        return _lower_numbers(value)
    if holds is Holds.COST:
        return [1]
    simpler = []
    if holds is Holds.COST_BY_DISTANCE and len(value) > 1:
        simpler.append(value[:-1])
    simpler.append([0] * len(value))
    simpler.append([min(cost, 1) for cost in value])
    return simpler

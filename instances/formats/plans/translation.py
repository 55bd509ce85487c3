"""The translation of another program's plan into our ids and channels, with a record of what was assumed."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from freqbench.instances.checking.plans import as_plan, check_briefly
from freqbench.instances.errors import InputError
from freqbench.instances.formats.matrix_limits import is_plain
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of

FORMAT = "freqbench-plan/1"
FROM_ZERO = "channels are counted from 0, so 1 is added to each"
UNCOLOURED = re.compile(r"cell (?P<cell>.*) (?P<finding>has no colour \(-\d+\))")  # the fault of `_coloured_plan`

_FEWEST_CELLS_OF_AN_ORDER = 6  # among fewer, a plan often has each cell's number once by chance


class StatedPlan(NamedTuple):
    """A plan as a file states it, in any form that `Numbering.plan` takes. It is `strict` if the form is our own."""

    plan: Any
    strict: bool


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def is_strict(stated: Any) -> bool:
    """Whether a plan has our own form, `{cell: [channels]}`.

    Nothing is assumed of that form: there a channel 0 is the fault that it seems.
    """
    return isinstance(stated, Mapping) and not any(map(_is_number, stated.values()))


def with_lists(stated: Any) -> Any:
    """A mapping with a list of one in place of each bare number. Anything else is left as it is."""
    if not isinstance(stated, Mapping):
        return stated
    by_cell = {}
    for cell, entry in stated.items():
        is_bare = isinstance(entry, int | float)
        by_cell[cell] = [entry] if is_bare else entry
    return by_cell


def _coloured_plan(stated: Any) -> Plan:
    """The plan in a mapping, whose entries may be bare numbers."""
    by_cell = with_lists(stated)
    if isinstance(by_cell, Mapping):
        _require_colours(by_cell)
    return as_plan(by_cell)


def _require_colours(by_cell: Mapping[Any, Any]) -> None:
    """Refuse a negative channel, as programs give -1 to what they could not colour."""
    for cell, channels in by_cell.items():
        if not isinstance(channels, list | tuple):
            continue
        for channel in channels:
            if isinstance(channel, int) and channel < 0:
                raise InputError(f"cell {cell} has no colour ({channel})")


def _plus_one(plan: Plan) -> Plan:
    return {cell: [channel + 1 for channel in channels] for cell, channels in plan.items()}


class Numbering:
    """How the plans in one output name their cells and count their channels, as far as that has shown.

    `names` are what the program was told the cells are called, if not their ids. `count_from` is the user's word.
    """

    def __init__(self, problem: Problem, count_from: int | None = None, names: Sequence[str] | None = None) -> None:
        if count_from not in (None, 0, 1):
            raise InputError(f"channels are counted from 0 or from 1, not from {count_from!r}")
        self.problem = problem
        self.count_from = count_from
        self.ids = [cell.id for cell in problem.cells]
        self.names = dict(zip(names or self.ids, self.ids))  # the id for each name
        self.demands: list[int] | None = None  # None where the number of a cell's channels is the decision
        if objective_of(problem).least_channels is None:
            self.demands = [cell.demand for cell in problem.cells]
        self.is_colouring = set(self.demands or ()) == {1}
        self.assumed: dict[str, None] = {}  # in order, each once
        self.has_label = False  # whether words have announced a plan. Bare numbers are then a log
        self._has_bare = False
        self._known_from_zero = False
        self._last_with_zero: Plan | None = None  # it shows that later plans count from 0, if it is valid

    def assume(self, assumption: str) -> None:
        """Record an assumption, in words that follow "assumed that"."""
        self.assumed[assumption] = None

    def admits(self, labelled: bool) -> bool:
        """Take note of one more plan, and say whether it counts. A first label undoes what bare plans had shown."""
        if labelled and not self.has_label:
            self.has_label = True
            self._known_from_zero = False
            self._last_with_zero = None
        if not labelled:
            self._has_bare = True
        if self.has_label and self._has_bare:
            self.assume("bare numbers are a log, as other plans are labelled")
        return labelled == self.has_label

    def first_number(self, keys: Collection[str]) -> int | None:
        """0 or 1, if these keys number all of the cells from there."""
        size = len(self.ids)
        if len(keys) != size:
            return None
        for start in (0, 1):
            numbers = range(start, start + size)
            if all(str(number) in keys for number in numbers):
                return start
        return None

    def names_cells(self, keys: Collection[str]) -> bool:
        """Whether the keys are names of cells, or the numbers of all cells."""
        return self._are_names(keys) or self.first_number(keys) is not None

    def _are_names(self, keys: Collection[str]) -> bool:
        return all(key in self.names for key in keys)

    def plan(self, stated: Any, strict: bool = False) -> Plan:
        """The plan in a mapping by name or number, a list in the cells' order or of pairs, or colour classes."""
        if not strict:
            stated = self.from_classes(stated) or self._from_pairs(stated) or stated
        if isinstance(stated, list | tuple):
            by_cell = dict(zip(self.ids, self._entry_of_each_cell(stated)))
            return self._on_own_channels(_coloured_plan(by_cell), strict=False)
        plan = _coloured_plan(stated)
        id_of = self._ids_by_key(plan, strict)
        plan = {id_of.get(key, key): channels for key, channels in plan.items()}
        return self._on_own_channels(plan, strict)

    def _ids_by_key(self, keys: Collection[str], strict: bool) -> dict[str, str]:
        """The id for each key that a plan with these keys may have: the cells' names, or else their numbers."""
        if self._are_names(keys):
            return self.names
        start = None if strict else self.first_number(keys)
        if start is not None:
            self.assume(f"cells are numbered from {start}, in the instance's order")
            return {str(number): cell for number, cell in enumerate(self.ids, start)}
        for key in keys:
            if key not in self.names and key in self.ids:
                first_name = next(iter(self.names))
                raise InputError(f"there is no cell {key}; the first is {first_name}")
        return self.names

    def from_classes(self, stated: Any) -> dict[str, list[Any]] | None:
        """The colour of each cell, from lists of cells that are fewer than the cells and have each of them once.

        The colours are the keys of a mapping, or the places in a list. None if `stated` is no such thing.
        """
        size = len(self.ids)
        if not self.is_colouring or not isinstance(stated, Mapping | list | tuple) or len(stated) >= size:
            return None
        first_colour = 0 if self.count_from == 0 else 1
        classes = stated.items() if isinstance(stated, Mapping) else enumerate(stated, first_colour)
        plan = {}
        member_count = 0
        for key, members in classes:
            digits = str(key)
            if not isinstance(members, list | tuple | set) or not digits.isdecimal():
                return None
            colour = int(digits[:12])  # a longer one is no channel either, and may be too long for int
            member_count += len(members)
            for cell in members:
                plan[str(cell)] = [colour]
        if len(plan) != size or member_count != size or not self.names_cells(plan):
            return None
        self.assume("the cells are listed by colour")
        return plan

    def _from_pairs(self, stated: Any) -> dict[str, Any] | None:
        """The colour of each cell, from a pair for each, such as the items of a dictionary."""
        size = len(self.ids)
        if not self.is_colouring or not isinstance(stated, list | tuple) or len(stated) != size:
            return None
        plan = {}
        for pair in stated:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                return None
            cell, colour = pair
            plan[str(cell)] = colour
        return plan if len(plan) == size and self.names_cells(plan) else None

    def _entry_of_each_cell(self, entries: Sequence[Any]) -> Sequence[Any]:
        """The entries of a list that has one for each cell, or all channels in a row."""
        demands = self.demands
        if demands and len(entries) == sum(demands) and all(map(_is_number, entries)):
            if self._may_be_an_order(entries):
                self.assume("a list that has each cell's number once holds channels, and not an order of cells")
            channels = iter(entries)
            return [list(islice(channels, demand)) for demand in demands]
        if len(entries) != len(self.ids):
            raise InputError(f"it has {len(entries)} entries, and the instance has {len(self.ids)} cells")
        return entries

    def _may_be_an_order(self, numbers: Sequence[Any]) -> bool:
        if len(numbers) < _FEWEST_CELLS_OF_AN_ORDER or list(numbers) == sorted(numbers):
            return False
        return self.first_number(set(map(str, numbers))) is not None

    def _counts_from_zero(self, plan: Plan, strict: bool) -> bool:
        """Whether this plan counts from 0. That is certain if it uses 0, or if an earlier plan did that was valid."""
        if self.count_from is not None:
            return self.count_from == 0
        if not is_plain(self.problem.channels):
            return False
        if self._last_with_zero is not None:
            verdict = check_briefly(self.problem, _plus_one(self._last_with_zero))
            self._known_from_zero = verdict.valid
            self._last_with_zero = None
        uses_zero = not strict and any(0 in channels for channels in plan.values())
        is_all_zero = not any(map(any, plan.values()))  # as an array is before the search fills it
        if uses_zero and not is_all_zero and not self._known_from_zero:
            self._last_with_zero = plan
        if not (uses_zero or self._known_from_zero):
            self.assumed.pop(FROM_ZERO, None)
            return False
        self.assume(FROM_ZERO)
        return True

    def _on_own_channels(self, plan: Plan, strict: bool) -> Plan:
        """The plan on the instance's own channels. Counted from 0, a number is a place in the spectrum."""
        spectrum = self.problem.channels
        if not self._counts_from_zero(plan, strict):
            return plan
        if spectrum is None or is_plain(spectrum):
            return as_plan(_plus_one(plan))
        count = len(spectrum)
        for place in chain.from_iterable(plan.values()):
            if place >= count:
                raise InputError(f"counted from 0, the {count} channels end at {count - 1}, got {place}")
        return {cell: [spectrum[place] for place in places] for cell, places in plan.items()}

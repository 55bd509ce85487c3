"""From a plan as another program gives it to one by our ids and channels, with a record of what was assumed."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from freqbench.instances.checking.plans import as_plan, check_briefly
from freqbench.instances.errors import InputError
from freqbench.instances.formats.matrix_limits import is_plain
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of

FROM_ZERO = "channels are counted from 0, so 1 is added to each"
UNCOLOURED = re.compile(r"cell (?P<cell>.*) (?P<finding>has no colour \(-\d+\))")  # the fault of `_coloured_plan`


def is_strict(given: Any) -> bool:
    """Our own form, `{cell: [channels]}`, in which nothing is assumed: there a channel 0 is the fault that it seems."""
    return isinstance(given, Mapping) and not any(isinstance(own, int | float) for own in given.values())


def with_lists(given: Any) -> Any:
    """A bare number stands for a list of one."""
    if not isinstance(given, Mapping):
        return given
    return {cell: [own] if isinstance(own, int | float) else own for cell, own in given.items()}


def _coloured_plan(given: Any) -> Plan:
    """The plan in a mapping, whose entries may be bare numbers. Programs give -1 to what they could not colour."""
    by_cell = with_lists(given)
    for cell, channels in by_cell.items() if isinstance(by_cell, Mapping) else ():
        for channel in channels if isinstance(channels, list | tuple) else ():
            if isinstance(channel, int) and channel < 0:
                raise InputError(f"cell {cell} has no colour ({channel})")
    return as_plan(by_cell)


def _plus_one(plan: Plan) -> Plan:
    return {cell: [channel + 1 for channel in channels] for cell, channels in plan.items()}


class Numbering:
    """How the plans in one output name their cells and count their channels, as far as that has shown.

    `names` are what the program was told the cells are called, if not their ids. `count_from` is the user's word.
    """

    def __init__(self, problem: Problem, count_from: int | None = None, names: Sequence[str] | None = None) -> None:
        if count_from not in (None, 0, 1):
            raise InputError(f"channels are counted from 0 or from 1, not from {count_from!r}")
        self.problem, self.count_from = problem, count_from
        self.ids = [cell.id for cell in problem.cells]
        self.names = dict(zip(names or self.ids, self.ids))
        # None where the number of a cell's channels is the decision.
        self.demands = [cell.demand for cell in problem.cells] if objective_of(problem).least_channels is None else None
        self.assumed: dict[str, None] = {}  # in order, each once
        self.has_label = False  # whether words have announced a plan. Bare numbers are then a log
        self._has_bare = False
        self._known_from_zero = False
        self._last_with_zero: Plan | None = None  # it shows that later plans count from 0, if it is valid

    def admits(self, labelled: bool) -> bool:
        """Take note of one more plan, and say whether it counts. A first label undoes what bare plans had shown."""
        if labelled and not self.has_label:
            self.has_label = True
            self._known_from_zero = False
            self._last_with_zero = None
        if not labelled:
            self._has_bare = True
        if self.has_label and self._has_bare:
            self.assumed["bare numbers are a log, as other plans are labelled"] = None
        return labelled == self.has_label

    def first_number(self, keys: Collection[str]) -> int | None:
        """0 or 1, if these keys number all of the cells from there."""
        size = len(self.ids)
        starts = (0, 1) if len(keys) == size else ()
        return next((start for start in starts if all(str(start + place) in keys for place in range(size))), None)

    def names_cells(self, keys: Collection[str]) -> bool:
        return all(key in self.names for key in keys) or self.first_number(keys) is not None

    def plan(self, given: Any, strict: bool = False) -> Plan:
        """From a mapping by name or number, a list in the cells' order or of pairs, or colour classes."""
        if not strict and (by_cell := self.from_classes(given) or self._from_pairs(given)):
            given = by_cell
        if isinstance(given, list | tuple):
            return self._channels(_coloured_plan(dict(zip(self.ids, self._by_cell(given)))), strict=False)
        plan = _coloured_plan(given)
        names = self.names
        if not strict and not all(key in names for key in plan) and (start := self.first_number(plan)) is not None:
            names = {str(number): name for number, name in enumerate(self.ids, start)}
            self.assumed[f"cells are numbered from {start}, in the instance's order"] = None
        elif unknown := [key for key in plan if key not in names and key in self.ids]:
            raise InputError(f"there is no cell {unknown[0]}; the first is {next(iter(names))}")
        return self._channels({names.get(key, key): own for key, own in plan.items()}, strict)

    def from_classes(self, given: Any) -> dict[str, list[Any]] | None:
        """If each cell stands once in these lists, and they are fewer than the cells. Keys are their colours."""
        if (
            set(self.demands or ()) != {1}
            or not isinstance(given, Mapping | list | tuple)
            or len(given) >= len(self.ids)
        ):
            return None
        classes = dict(given) if isinstance(given, Mapping) else dict(enumerate(given, int(self.count_from != 0)))
        if not all(isinstance(own, list | tuple | set) and str(key).isdecimal() for key, own in classes.items()):
            return None
        plan = {str(cell): [int(str(colour)[:12])] for colour, own in classes.items() for cell in own}
        if not len(plan) == sum(map(len, classes.values())) == len(self.ids) or not self.names_cells(plan):
            return None
        self.assumed["the cells are listed by colour"] = None
        return plan

    def _from_pairs(self, given: Any) -> dict[str, Any] | None:
        """Such as the items of a dictionary."""
        if set(self.demands or ()) != {1} or not isinstance(given, list | tuple) or len(given) != len(self.ids):
            return None
        plan = {str(pair[0]): pair[1] for pair in given if isinstance(pair, list | tuple) and len(pair) == 2}
        return plan if len(plan) == len(given) and self.names_cells(plan) else None

    def _by_cell(self, entries: Sequence[Any]) -> Sequence[Any]:
        """An entry for each cell, or all channels in one list."""
        if self.demands and len(entries) == sum(self.demands) and all(isinstance(f, int | float) for f in entries):
            if (
                len(entries) > 5
                and list(entries) != sorted(entries)
                and self.first_number(set(map(str, entries))) is not None
            ):
                self.assumed["a list that has each cell's number once holds channels, and not an order of cells"] = None
            rest = iter(entries)
            return [[next(rest) for _ in range(demand)] for demand in self.demands]
        if len(entries) != len(self.ids):
            raise InputError(f"it has {len(entries)} entries, and the instance has {len(self.ids)} cells")
        return entries

    def _counts_from_zero(self, plan: Plan, strict: bool) -> bool:
        """Whether this plan does. That is certain if it uses 0, or if an earlier plan did that was valid."""
        if self.count_from is not None:
            return self.count_from == 0
        if not is_plain(self.problem.channels):
            return False
        if self._last_with_zero is not None:
            self._known_from_zero = check_briefly(self.problem, _plus_one(self._last_with_zero)).valid
            self._last_with_zero = None
        uses_zero = not strict and any(0 in channels for channels in plan.values())
        is_all_zero = not any(map(any, plan.values()))  # as an array is before the search fills it
        if uses_zero and not is_all_zero and not self._known_from_zero:
            self._last_with_zero = plan
        if not (uses_zero or self._known_from_zero):
            self.assumed.pop(FROM_ZERO, None)
            return False
        self.assumed[FROM_ZERO] = None
        return True

    def _channels(self, plan: Plan, strict: bool) -> Plan:
        """The plan on the instance's own channels."""
        spectrum = self.problem.channels
        if not self._counts_from_zero(plan, strict):
            return plan
        if spectrum is None or is_plain(spectrum):
            return as_plan(_plus_one(plan))
        for place in (place for own in plan.values() for place in own if place >= len(spectrum)):
            raise InputError(f"counted from 0, the {len(spectrum)} channels end at {len(spectrum) - 1}, got {place}")
        return {cell: [spectrum[place] for place in own] for cell, own in plan.items()}

"""The demand and the channels of each single cell, as certificates read them from the problem as stated."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, needed_when_fixed, objective_of, usable_channels

_UNNAMED_CHANNEL = -1  # stands for any channel that is in none of a cell's lists
_OPEN_SPECTRUM = range(1, 1 << 62)


class _Lists(NamedTuple):
    """A cell's lists of channels as sets, in which a channel is found at once."""

    fixed: frozenset[int]
    current: frozenset[int]
    allowed: frozenset[int] | None
    blocked: frozenset[int]
    allowed_bcch: frozenset[int] | None
    allowed_tch: frozenset[int] | None


def _as_set(channels: tuple[int, ...] | None) -> frozenset[int] | None:
    return None if channels is None else frozenset(channels)


class Usable(NamedTuple):
    """The channels that some cells can use between them: those of `channels`, which ascend, less the `closed` ones."""

    channels: Sequence[int]
    closed: frozenset[int]

    def spaced(self, distance: int) -> Iterator[int]:
        """The lowest channel, and then each time the lowest that lies at least `distance` above the last."""
        place = 0
        while place < len(self.channels):
            channel = self.channels[place]
            if channel in self.closed:
                place += 1
                continue
            yield channel
            furthest = min(len(self.channels), place + distance)
            place = bisect_left(self.channels, channel + distance, place, furthest)


class StatedCells:
    """What a problem asks of each cell alone, by its id.

    Attributes:
        spectrum: The channels on offer, and the others on which a cell is fixed. They ascend.
        not_on_offer: Those others.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.objective = objective_of(problem)
        self.cells = {cell.id: cell for cell in problem.cells}
        usable = usable_channels(problem) or ()
        self.spectrum: Sequence[int] = usable or _OPEN_SPECTRUM
        self.not_on_offer = set(usable).difference(problem.channels or ())
        self._lists: dict[str, _Lists] = {}

    def demand(self, name: str) -> int:
        """The fewest channels that the cell holds in any valid plan."""
        cell = self.cells[name]
        if self.objective.least_channels is None:
            return cell.demand
        return max(self.objective.least_channels, needed_when_fixed(self.problem, cell))

    def _lists_of(self, name: str) -> _Lists:
        if name not in self._lists:
            cell = self.cells[name]
            self._lists[name] = _Lists(
                fixed=frozenset(fixed_channels(cell)),
                current=frozenset(cell.current or ()),
                allowed=_as_set(cell.allowed),
                blocked=frozenset(cell.blocked),
                allowed_bcch=_as_set(cell.allowed_bcch),
                allowed_tch=_as_set(cell.allowed_tch),
            )
        return self._lists[name]

    def roles_of(self, name: str) -> tuple[int, ...]:
        """The roles that the cell's transceivers may have: 0 for its first, and 1 for any other."""
        may_have_a_tch = self.objective.least_channels is not None or self.demand(name) > 1
        return (0, 1) if may_have_a_tch else (0,)

    def is_in_pool(self, name: str, channel: int, role: int) -> bool:
        """Whether the cell's pool for this role has the channel. A fixed channel needs no pool."""
        lists = self._lists_of(name)
        pool = lists.allowed_tch if role else lists.allowed_bcch
        return pool is None or channel in pool or channel in lists.fixed

    def allows(self, name: str, channel: int) -> bool:
        """Whether the cell's own rules let it use this channel of the spectrum."""
        cell = self.cells[name]
        lists = self._lists_of(name)
        if channel in lists.fixed:
            return True
        has_demand = self.objective.least_channels is None
        kept = len(lists.fixed)  # the transceivers that have no choice
        if cell.move_cost is not None and not self.objective.weighted:
            if channel not in lists.current:
                return False
            bcch = current_bcch(cell)
            must_keep_its_bcch = has_demand and cell.demand and has_bcch(self.problem)
            if must_keep_its_bcch and bcch is not None and not self.is_in_pool(name, bcch, 0):
                return False
            if must_keep_its_bcch and channel != bcch:
                if bcch is None or not self._in_spectrum(bcch) or not self.allows(name, bcch):
                    return False
                if bcch not in lists.fixed:
                    kept += 1
        takes_no_more = kept == cell.demand if has_demand else cell.fixed is True
        if kept and takes_no_more:
            return False
        if channel in self.not_on_offer or channel in lists.blocked:
            return False
        if cell.allowed_bcch is not None and not any(
            self.is_in_pool(name, channel, role) for role in self.roles_of(name)
        ):
            return False
        return lists.allowed is None or channel in lists.allowed

    def _in_spectrum(self, channel: int) -> bool:
        place = bisect_left(self.spectrum, channel)
        return place < len(self.spectrum) and self.spectrum[place] == channel

    def listed_channels(self, name: str) -> int:
        """How many channels the cell's rules name, which is what `usable` has to look at."""
        return sum(len(channels or ()) for channels in self._lists_of(name))

    def usable(self, cells: Iterable[str]) -> Usable:
        """The channels that any of the cells may use. A cell treats all that its rules do not name alike."""
        named: set[int] = set()
        closed: frozenset[int] | None = None
        for name in cells:
            lists = self._lists_of(name)
            if self.allows(name, _UNNAMED_CHANNEL):
                closed = lists.blocked if closed is None else closed & lists.blocked
            limits = (lists.allowed, lists.allowed_bcch, lists.allowed_tch)
            for channel in lists.fixed.union(lists.current, *filter(None, limits)):
                if self.allows(name, channel) and self._in_spectrum(channel):
                    named.add(channel)
        if closed is None:
            return Usable(tuple(sorted(named)), frozenset())
        closed_unless_named = closed | self.not_on_offer
        return Usable(self.spectrum, closed_unless_named - named)

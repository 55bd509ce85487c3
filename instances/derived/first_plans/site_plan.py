"""First fit for a network with large sites. It fills a site channel by channel, and lists no pairs of its cells."""

import heapq
from bisect import bisect_left, insort
from collections.abc import Sequence

from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import unsupported
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.validation import MAX_CHANNEL

from .kept_plan import PLACED_FEATURES

KeptChannel = tuple[int, int]  # a channel, and the cell that keeps it
Priority = tuple[bool, int, int, int]  # the lowest goes first. It ends with the cell


def plan_by_sites(problem: Problem, keep_current: bool = False) -> Plan | None:
    """A valid plan that costs no search, or None if the channels run out or there are equalities.

    Fixed channels come first. Today's follow where they fit, in cells with a move cost or, with `keep_current`, in all.
    Then each site is filled, the busiest first, and then each other cell.
    """
    net = network(problem)
    if unsupported(problem, PLACED_FEATURES):
        return None
    placer = _SitePlacer(net)
    for index, cell in enumerate(problem.cells):
        for channel in must_keep(problem, cell):
            if not placer.keep(index, channel):
                return None
    for index, cell in enumerate(problem.cells):
        if keep_current or cell.move_cost is not None:
            for channel in net.current[index]:
                placer.keep(index, channel)
    sites = sorted(net.pair_rules.sites, key=placer.demand_of, reverse=True)
    lone_cells = [cell for cell in range(len(net)) if cell not in net.pair_rules.site_of]
    lone_cells.sort(key=placer.priority)
    for members in sites + [[cell] for cell in lone_cells]:
        if not placer.fill(members):
            return None
    held = [net.best_first(cell, channels) for cell, channels in enumerate(placer.held)]
    return net.plan(held)


class _SitePlacer:
    """A plan in the making. Where a separation depends on roles, it keeps the widest."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.rules = net.pair_rules
        self.spectrum: Sequence[int] = net.channels or range(1, MAX_CHANNEL + 1)
        self.held: list[list[int]] = [[] for _ in net.ids]  # ascending
        self.kept_in_site: list[list[KeptChannel]] = [[] for _ in self.rules.sites]  # ascending
        self.separations = []  # by [a][b], with each cell's own
        for cell, row in enumerate(self.rules.listed):
            self.separations.append(row | {cell: net.co_cell[cell]})
        for (a, b), table in net.roles.items():
            widest = max(map(max, table))
            self.separations[a][b] = widest
            self.separations[b][a] = widest

    def demand_of(self, cells: list[int]) -> int:
        return sum(self.net.demand[cell] for cell in cells)

    def lacks(self, cell: int) -> int:
        """The number of the cell's transceivers that have no channel yet."""
        return self.net.demand[cell] - len(self.held[cell])

    def priority(self, cell: int) -> Priority:
        """A key that puts first the cells with few open channels, then those that need the longest stretch."""
        blocked = len(self.net.blocked[cell])
        has_most_channels = 2 * blocked < len(self.spectrum)
        stretch = (self.lacks(cell) - 1) * self.net.co_cell[cell]
        return has_most_channels, -stretch, -blocked - len(self.separations[cell]), cell

    def keep(self, cell: int, channel: int) -> bool:
        """Give the cell this channel, if it needs one and may have it. It comes before any `fill`."""
        if not self.lacks(cell) or self._on_offer_from(channel) != channel:
            return False
        if self._next_try(cell, channel) != channel:
            return False
        if any(holder != cell for _, holder in self._kept_near(cell, channel)):
            return False
        insort(self.held[cell], channel)
        if cell in self.rules.site_of:
            insort(self.kept_in_site[self.rules.site_of[cell]], (channel, cell))
        return True

    def fill(self, members: list[int]) -> bool:
        """Meet the demands of a site or a lone cell. Each channel goes to the most urgent cell that may have it."""
        waiting = [(0, cell) for cell in members if self.lacks(cell)]  # a heap, by the channel to try next
        ready: list[Priority] = []  # a heap
        lowest = 0
        while waiting or ready:
            if not ready:
                lowest = max(lowest, waiting[0][0])
            channel = self._on_offer_from(lowest)
            if channel is None:
                return False
            if kept := self._kept_near(members[0], channel):
                highest_kept, _ = kept[-1]
                lowest = highest_kept + self.rules.co_site
                continue
            while waiting and waiting[0][0] <= channel:
                _, due_cell = heapq.heappop(waiting)
                heapq.heappush(ready, self.priority(due_cell))
            cell = heapq.heappop(ready)[-1]
            next_try = self._next_try(cell, channel)
            if next_try == channel:
                last = self._take_from(cell, channel)
                lowest = last + (self.rules.co_site if len(members) > 1 else 1)
            else:
                lowest = channel
            if self.lacks(cell):
                heapq.heappush(waiting, (next_try, cell))
        return True

    def _take_from(self, cell: int, channel: int) -> int:
        """Give the cell this channel, and those above that it may have sooner than another cell. Returns the last."""
        insort(self.held[cell], channel)
        while self.lacks(cell):
            following = self._on_offer_from(channel + self.net.co_cell[cell])
            if following is None or following >= channel + self.rules.co_site:
                break
            if self._next_try(cell, following) != following or self._kept_near(cell, following):
                break
            channel = following
            insort(self.held[cell], channel)
        return channel

    def _on_offer_from(self, channel: int) -> int | None:
        place = bisect_left(self.spectrum, channel)
        return self.spectrum[place] if place < len(self.spectrum) else None

    def _next_try(self, cell: int, channel: int) -> int:
        """The next channel worth trying: this one if the cell's own rules allow it. They allow none between the two."""
        if channel in self.net.blocked[cell]:
            return channel + 1
        for other, distance in self.separations[cell].items():
            held = self.held[other]
            below = bisect_left(held, channel + distance)
            if below and held[below - 1] > channel - distance:
                return held[below - 1] + distance
        return channel

    def _kept_near(self, cell: int, channel: int) -> list[KeptChannel]:
        """The kept channels of the cell's site that are within the co-site separation of this one, with their cells."""
        if cell not in self.rules.site_of:
            return []
        kept = self.kept_in_site[self.rules.site_of[cell]]
        low = bisect_left(kept, (channel - self.rules.co_site + 1,))
        high = bisect_left(kept, (channel + self.rules.co_site,))
        return kept[low:high]

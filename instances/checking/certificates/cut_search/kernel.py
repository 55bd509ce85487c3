"""Depth-first search over the partial plans whose slack fits into the gap.

A cut's slack is charged to its last open cell, and a pair's to its second one. So each open cell has a slack for each
channel, and the least of these add up. Channels are alike, so a cell takes one that is in use, or the next new one.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.plain import inline, kernel

GAP_BITS = 20
HOPELESS = 1 << (GAP_BITS + 1)  # slack is capped at this, which is above any gap
NO_CHANNEL = -1
# The entries of `counters`. BEST is the cost of the cheapest plan so far, or one more than the limit.
DEPTH, GAP, BEST = range(3)
COUNTERS = 3
# The columns of `levels`: the slack so far, the channels in use, the cell that is chosen there, the next channel to try
# for it, and the least slack of the other open cells.
SLACK, IN_USE, CELL, NEXT, OTHERS = range(5)
LEVEL_COLUMNS = 5


class CutLists(NamedTuple):
    """The cuts' terms by cell, from `start[cell]` on. A term's code is twice its cell, plus 1 if it is negative."""

    start: np.ndarray
    cut: np.ndarray
    code: np.ndarray
    weight: np.ndarray  # by cut, like the rest
    level: np.ndarray
    open_count: np.ndarray  # its terms whose cells have no channel
    open_codes: np.ndarray  # the exclusive or of their codes


class SlackSearch(NamedTuple):
    cuts: CutLists
    sums: np.ndarray  # [cut, channel]: the sum of the signs of its cells there
    pair_slack: np.ndarray  # [cell, cell]
    costs: np.ndarray  # [cell, higher cell]
    ties: np.ndarray  # [cell, cell]
    channel: np.ndarray  # by cell
    added: np.ndarray  # [depth, channel, cell]: the slack that this choice would add
    pull: np.ndarray  # [depth, cell]: its ties to the cells that have a channel
    levels: np.ndarray
    least: np.ndarray  # scratch, by cell
    breadth: np.ndarray  # scratch, by cell
    counters: np.ndarray


@inline
def _score_the_plan(search: SlackSearch) -> None:
    best = search.counters[BEST]
    cost = 0
    for a in range(len(search.channel)):
        for b in range(a):
            if search.channel[a] == search.channel[b]:
                cost = min(cost + search.costs[b, a], best)
    search.counters[BEST] = cost


@inline
def _choose_a_cell(search: SlackSearch, depth: int) -> bool:
    """Choose the open cell with the fewest good channels. Returns False if the slack already passes the gap."""
    added = search.added[depth]
    least = search.least
    channels, cell_count = added.shape
    for cell in range(cell_count):
        least[cell] = added[0, cell]
    for channel in range(1, channels):
        for cell in range(cell_count):
            least[cell] = min(least[cell], added[channel, cell])
    total = 0
    for cell in range(cell_count):
        total += least[cell] if search.channel[cell] == NO_CHANNEL else 0
    room = search.counters[GAP] - search.levels[depth, SLACK] - total
    if room < 0:
        return False
    breadth = search.breadth
    scale = np.float32(1 / (room + 1))
    for cell in range(cell_count):
        breadth[cell] = 0
    for channel in range(channels):
        for cell in range(cell_count):
            left = np.float32(1) - np.float32(added[channel, cell] - least[cell]) * scale
            breadth[cell] += np.float32(0.1) + left * left if left > 0 else np.float32(0)
    for cell in range(cell_count):
        breadth[cell] /= search.pull[depth, cell]
    chosen = -1
    for cell in range(cell_count):
        if search.channel[cell] == NO_CHANNEL and (chosen < 0 or breadth[cell] < breadth[chosen]):
            chosen = cell
    search.levels[depth, CELL] = chosen
    search.levels[depth, OTHERS] = total - least[chosen]
    return True


@inline
def _charge_the_last_cell(search: SlackSearch, depth: int, cut: np.uint64) -> None:
    """Add the cut's slack, which is the sum over the channels of (y - level) * (y - level - 1), to its open cell."""
    cuts = search.cuts
    cell = cuts.open_codes[cut] >> 1
    sign = 1 - 2 * (cuts.open_codes[cut] & 1)
    channels = search.sums.shape[1]
    without_it = 0
    for channel in range(channels):
        above = search.sums[cut, channel] - cuts.level[cut]
        without_it += above * (above - 1)
    for channel in range(channels):
        above = search.sums[cut, channel] - cuts.level[cut]
        slack = without_it - above * (above - 1) + (above + sign) * (above + sign - 1)
        search.added[depth, channel, cell] = min(
            search.added[depth, channel, cell] + cuts.weight[cut] * slack, HOPELESS
        )


@inline
def _assign(search: SlackSearch, depth: int, cell: int, channel: int) -> None:
    """Give the cell a channel, and fill in the next depth."""
    added = search.added
    _, channels, cell_count = added.shape
    for each in range(channels):
        for other in range(cell_count):
            added[depth + 1, each, other] = added[depth, each, other]
    for other in range(cell_count):
        added[depth + 1, channel, other] = min(added[depth, channel, other] + search.pair_slack[cell, other], HOPELESS)
    for other in range(cell_count):
        search.pull[depth + 1, other] = search.pull[depth, other] + search.ties[cell, other]
    search.channel[cell] = channel
    cuts = search.cuts
    for term in range(np.uint64(cuts.start[cell]), np.uint64(cuts.start[cell + 1])):
        cut = np.uint64(cuts.cut[term])
        search.sums[cut, np.uint64(channel)] += 1 - 2 * (cuts.code[term] & 1)
        cuts.open_codes[cut] ^= cuts.code[term]
        cuts.open_count[cut] -= 1
        if cuts.open_count[cut] == 1:
            _charge_the_last_cell(search, depth + 1, cut)
    levels = search.levels
    levels[depth + 1, SLACK] = levels[depth, SLACK] + added[depth, channel, cell]
    levels[depth + 1, IN_USE] = max(levels[depth, IN_USE], channel + 1)
    levels[depth + 1, NEXT] = 0


@inline
def _take_back(search: SlackSearch, cell: int) -> None:
    cuts = search.cuts
    channel = np.uint64(search.channel[cell])
    for term in range(np.uint64(cuts.start[cell]), np.uint64(cuts.start[cell + 1])):
        cut = np.uint64(cuts.cut[term])
        search.sums[cut, channel] -= 1 - 2 * (cuts.code[term] & 1)
        cuts.open_codes[cut] ^= cuts.code[term]
        cuts.open_count[cut] += 1
    search.channel[cell] = NO_CHANNEL


@kernel
def advance(search: SlackSearch, most_steps: int) -> int:
    """Search for about so many steps, and return their number. The search is over once its depth is below 0."""
    levels = search.levels
    _, channels, cell_count = search.added.shape
    depth = search.counters[DEPTH]
    steps = 0
    while depth >= 0 and steps < most_steps:
        steps += 1
        if depth == cell_count:
            _score_the_plan(search)
            steps += cell_count * cell_count
            depth -= 1
            continue
        if levels[depth, NEXT] == 0 and not _choose_a_cell(search, depth):
            depth -= 1
            continue
        cell = levels[depth, CELL]
        if levels[depth, NEXT] > 0:
            _take_back(search, cell)
        room = search.counters[GAP] - levels[depth, SLACK] - levels[depth, OTHERS]
        end = min(channels, levels[depth, IN_USE] + 1)
        channel = levels[depth, NEXT]
        while channel < end and search.added[depth, channel, cell] > room:
            channel += 1
        if channel == end:
            depth -= 1
            continue
        levels[depth, NEXT] = channel + 1
        _assign(search, depth, cell, channel)
        steps += channels * cell_count + 4 * (search.cuts.start[cell + 1] - search.cuts.start[cell])
        depth += 1
    search.counters[DEPTH] = depth
    return steps

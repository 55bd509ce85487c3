"""Random starting configurations, with or without the co-cell separations already met."""

from collections import defaultdict

import numpy as np

from freqbench.heuristics.moves.configuration import Configuration


def random_start(configuration: Configuration, co_cell: bool) -> tuple[np.ndarray, np.ndarray]:
    """Open channel indices for every transceiver, drawn uniformly, and which cells meet their co-cell rule.

    With `co_cell`, that is each cell that has the room.
    """
    net = configuration.network
    first = configuration.table.first
    # Cells with the same rules are drawn together.
    cells_by_rules = defaultdict(list)
    for cell, rules in enumerate(zip(net.demand, net.co_cell, net.blocked)):
        cells_by_rules[rules].append(cell)
    indices = np.zeros(first[-1], np.int32)
    spaced = np.zeros(len(net), bool)
    for (demand, separation, _), cells in cells_by_rules.items():
        usable = np.flatnonzero(configuration.allowed[cells[0]] & configuration.open)
        channels = configuration.channels[usable]
        distances = [separation, 1] if co_cell else [1]
        for distance in distances:
            drawn = draw_spaced(channels, demand, distance, len(cells), configuration.rng)
            if drawn is not None:
                transceivers = first[cells, None] + np.arange(demand)
                indices[transceivers] = usable[drawn]
                spaced[cells] = co_cell and distance == separation
                break
    return indices, spaced


def draw_spaced(
    channels: np.ndarray, size: int, distance: int, times: int, rng: np.random.Generator
) -> np.ndarray | None:
    """`times` random rows of `size` positions in `channels`, all `distance` apart; None if there is no such row."""
    next_allowed = np.searchsorted(channels, channels + distance)
    # ways[j][k] is the logarithm of the number of ways to place j channels from position k on.
    ways = [np.zeros(len(channels) + 1)]
    for _ in range(size):
        starting_at = ways[-1][next_allowed]
        sums_from_end = np.logaddexp.accumulate(starting_at[::-1])
        ways.append(np.r_[sums_from_end[::-1], -np.inf])
    if ways[size][0] == -np.inf:
        return None
    drawn = np.zeros((times, size), np.int64)
    lowest = np.zeros(times, np.int64)
    for column, remaining in enumerate(reversed(ways[1:])):
        # Take the last position that still leaves a uniform share of the ways.
        log_share = np.log1p(-rng.random(times))
        target = remaining[lowest] + log_share
        positions = np.searchsorted(-remaining, -target, "right") - 1
        drawn[:, column] = positions
        lowest = next_allowed[positions]
    return drawn


def regenerated_start(
    configuration: Configuration, previous: np.ndarray, spare: np.ndarray, spaced: np.ndarray
) -> np.ndarray:
    """`previous`, with each transceiver on a closed channel moved to a random open one.

    In a `spaced` cell the new channel keeps the co-cell separation. A cell with no such channel left
    takes its part of `spare`, a random start.
    """
    table = configuration.table
    channels = configuration.channels
    is_open = configuration.open
    indices = previous.copy()
    for trx in np.flatnonzero(~is_open[previous]):
        if is_open[indices[trx]]:  # its cell has taken its part of `spare`
            continue
        cell = table.cell[trx]
        transceivers = slice(table.first[cell], table.first[cell + 1])
        held = indices[transceivers]
        staying = channels[held[is_open[held]]]
        distance = configuration.network.co_cell[cell] if spaced[cell] else 1
        gaps = abs(channels[:, None] - staying)
        far_enough = (gaps >= distance).all(axis=1)
        choices = np.flatnonzero(far_enough & configuration.allowed[cell] & is_open)
        if len(choices):
            indices[trx] = configuration.rng.choice(choices)
        else:
            indices[transceivers] = spare[transceivers]
    return indices

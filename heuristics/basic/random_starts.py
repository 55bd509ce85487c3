"""Random starting configurations, with or without the co-cell separations already met."""

from collections import defaultdict

import numpy as np

from freqbench.heuristics.moves.configuration import Configuration


def random_start(configuration: Configuration, co_cell: bool) -> tuple[np.ndarray, np.ndarray]:
    """Open channel indices for every transceiver, drawn uniformly, and which cells meet their co-cell rule.

    With `co_cell`, that is each cell that has the room.
    """
    net, first = configuration.network, configuration.table.first
    alike = defaultdict(list)
    for cell, key in enumerate(zip(net.demand, net.co_cell, net.blocked)):
        alike[key].append(cell)
    indices, spaced = np.zeros(first[-1], np.int32), np.zeros(len(net), bool)
    for (demand, separation, _), cells in alike.items():
        usable = np.flatnonzero(configuration.allowed[cells[0]] & configuration.open)
        for distance in (separation, 1) if co_cell else (1,):
            drawn = draw_spaced(configuration.channels[usable], demand, distance, len(cells), configuration.rng)
            if drawn is not None:
                indices[first[cells, None] + np.arange(demand)] = usable[drawn]
                spaced[cells] = co_cell and distance == separation
                break
    return indices, spaced


def draw_spaced(
    channels: np.ndarray, size: int, distance: int, times: int, rng: np.random.Generator
) -> np.ndarray | None:
    """`times` rows of `size` positions in `channels`, all `distance` apart; None if there is no such row.

    ways[j][k] is the logarithm of the number of ways to place j channels from position k on.
    """
    after = np.searchsorted(channels, channels + distance)
    ways = [np.zeros(len(channels) + 1)]
    for _ in range(size):
        ways.append(np.r_[np.logaddexp.accumulate(ways[-1][after][::-1])[::-1], -np.inf])
    if ways[size][0] == -np.inf:
        return None
    drawn, lowest = np.zeros((times, size), np.int64), np.zeros(times, np.int64)
    for column, remaining in enumerate(reversed(ways[1:])):
        target = remaining[lowest] + np.log1p(-rng.random(times))
        drawn[:, column] = np.searchsorted(-remaining, -target, "right") - 1
        lowest = after[drawn[:, column]]
    return drawn


def regenerated_start(
    configuration: Configuration, previous: np.ndarray, spare: np.ndarray, spaced: np.ndarray
) -> np.ndarray:
    """`previous`, with each transceiver on a closed channel moved to a random open one.

    In a `spaced` cell the new channel keeps the co-cell separation. A cell with no such channel left
    takes its part of `spare`, a random start.
    """
    t, indices = configuration.table, previous.copy()
    for trx in np.flatnonzero(~configuration.open[previous]):
        cell = t.cell[trx]
        own = slice(t.first[cell], t.first[cell + 1])
        if configuration.open[indices[trx]]:
            continue
        staying = configuration.channels[indices[own][configuration.open[indices[own]]]]
        distance = configuration.network.co_cell[cell] if spaced[cell] else 1
        apart = (abs(configuration.channels[:, None] - staying) >= distance).all(axis=1)
        choices = np.flatnonzero(apart & configuration.allowed[cell] & configuration.open)
        if len(choices):
            indices[trx] = configuration.rng.choice(choices)
        else:
            indices[own] = spare[own]
    return indices

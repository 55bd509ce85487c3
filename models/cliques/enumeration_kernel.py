"""Branch and bound over the sets with no clash, on bit sets. Cliques that cover the weights give the bound."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned

ONE = unsigned(1)


class SetEnumeration(NamedTuple):
    """The state of the search. Most arrays have a row for each depth. It branches on the last cell of a queue."""

    clash: np.ndarray  # [cell, word]
    weight: np.ndarray  # above 0
    candidates: np.ndarray  # a further, last row has all cells
    queue: np.ndarray
    limit: np.ndarray  # the most that a set of this cell and the candidates before it can add
    length: np.ndarray  # of the queue, or -1 for a depth that has none yet
    held: np.ndarray  # the weight of the cells chosen above
    left: np.ndarray  # scratch by cell, like the next
    clique: np.ndarray
    open_cells: np.ndarray  # scratch by word, like the next
    common: np.ndarray
    sets: np.ndarray  # [set, word]: those kept; a ring if `rising`
    now: Any  # depth, least (the weight of a set worth finding), rising (whether each find raises that), count


@inline
def _drop(words: np.ndarray, cell: int) -> None:
    words[cell >> 6] &= ~(ONE << unsigned(cell & 63))


@inline
def _cover(search: SetEnumeration, depth: int) -> None:
    """Queue the candidates with which a set could be heavy enough.

    Greedy cliques each take the same share off what is `left` of their cells' weights. A set has one cell of a clique
    at most, so the sum of the shares limits any set of the cells that are covered by then.
    """
    words = len(search.common)
    for word in range(words):
        bits = search.candidates[depth, word]
        search.open_cells[word] = bits
        while bits:
            cell = 64 * word + lowest_bit(signed(bits))
            search.left[cell] = search.weight[cell]
            bits &= bits - ONE
    total = 0
    length = 0
    start = 0  # the first word with an open cell
    while start < words:
        if not search.open_cells[start]:
            start += 1
            continue
        size = 0
        share = 1 << 60
        for word in range(start, words):
            search.common[word] = search.open_cells[word]
        for word in range(start, words):
            while search.common[word]:
                cell = 64 * word + lowest_bit(signed(search.common[word]))
                search.clique[size] = cell
                size += 1
                share = min(share, search.left[cell])
                for later in range(word, words):
                    search.common[later] &= search.clash[cell, later]
        total += share
        for cell in search.clique[:size]:
            search.left[cell] -= share
            if not search.left[cell]:
                _drop(search.open_cells, cell)
                if search.held[depth] + total >= search.now.least:
                    search.queue[depth, length] = cell
                    search.limit[depth, length] = total
                    length += 1
    search.length[depth] = length


@inline
def _keep_if_maximal(search: SetEnumeration, depth: int) -> None:
    """Keep the chosen set if no cell can join it."""
    row = search.sets[search.now.count % len(search.sets)]
    chosen = search.common
    barred = search.open_cells
    for word in range(len(row)):
        barred[word] = 0
        chosen[word] = 0
    for above in range(depth):
        cell = search.queue[above, search.length[above]]
        chosen[cell >> 6] |= ONE << unsigned(cell & 63)
        for word in range(len(row)):
            barred[word] |= search.clash[cell, word]
    full_words = 0
    for word in range(len(row)):
        all_cells = search.candidates[-1, word]
        full_words += (barred[word] | chosen[word]) == all_cells
    if full_words == len(row):
        for word in range(len(row)):
            row[word] = chosen[word]
        search.now.count += 1
        if search.now.rising:
            search.now.least = search.held[depth] + 1


@kernel
def advance(search: SetEnumeration, nodes: int) -> int:
    """Visit up to so many nodes, and return how many. It stops early at a depth below 0, or with no room for a set."""
    now = search.now
    done = 0
    while done < nodes and now.depth >= 0:
        if not now.rising and now.count >= len(search.sets):
            break
        depth = now.depth
        held = search.held[depth]
        if search.length[depth] < 0:
            _cover(search, depth)
            done += 1
            if search.length[depth] == 0 and held >= now.least:
                _keep_if_maximal(search, depth)
        last = search.length[depth] - 1
        if last < 0 or held + search.limit[depth, last] < now.least:
            now.depth -= 1
            continue
        search.length[depth] = last
        cell = search.queue[depth, last]
        _drop(search.candidates[depth], cell)
        below = depth + 1
        for word in range(len(search.common)):
            compatible = ~search.clash[cell, word]
            search.candidates[below, word] = search.candidates[depth, word] & compatible
        search.held[below] = held + search.weight[cell]
        search.length[below] = -1
        now.depth = below
    return done

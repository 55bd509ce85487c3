"""Branch and bound over the sets with no clash, on bit sets. Cliques that cover the weights give the bound."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned

ONE = unsigned(1)


class ListingState(NamedTuple):
    """Most arrays have a row for each depth. The search branches on the last cell of a depth's queue."""

    clash: np.ndarray  # [cell, word]
    weight: np.ndarray  # above 0
    candidates: np.ndarray
    queue: np.ndarray
    limit: np.ndarray  # the most that a set of this cell and the candidates before it can add
    length: np.ndarray  # of the queue
    held: np.ndarray  # the weight of the cells chosen above
    left: np.ndarray  # scratch by cell, like the next
    clique: np.ndarray
    open_cells: np.ndarray  # scratch by word, like the next
    common: np.ndarray
    found: np.ndarray  # [set, word]; a ring if `rising`
    now: Any  # depth, least (the weight of a set worth finding), rising (whether each find raises that), count


@inline
def _drop(words: np.ndarray, cell: int) -> None:
    words[cell >> 6] &= ~(ONE << unsigned(cell & 63))


@inline
def _cover(s: ListingState, depth: int) -> None:
    """Queue the candidates with which a set could be heavy enough."""
    words, total, length, start = len(s.common), 0, 0, 0
    for word in range(words):
        s.open_cells[word] = bits = s.candidates[depth, word]
        while bits:
            cell = 64 * word + lowest_bit(signed(bits))
            s.left[cell], bits = s.weight[cell], bits & (bits - ONE)
    while start < words:
        if not s.open_cells[start]:
            start += 1
            continue
        size, share = 0, 1 << 60
        for word in range(start, words):
            s.common[word] = s.open_cells[word]
        for word in range(start, words):
            while s.common[word]:
                cell = 64 * word + lowest_bit(signed(s.common[word]))
                s.clique[size], size, share = cell, size + 1, min(share, s.left[cell])
                for later in range(word, words):
                    s.common[later] &= s.clash[cell, later]
        total += share
        for cell in s.clique[:size]:
            s.left[cell] -= share
            if not s.left[cell]:
                _drop(s.open_cells, cell)
                if s.held[depth] + total >= s.now.least:
                    s.queue[depth, length], s.limit[depth, length] = cell, total
                    length += 1
    s.length[depth] = length


@inline
def _note(s: ListingState, depth: int) -> None:
    """Keep the chosen set if no cell can join it."""
    row, covered = s.found[s.now.count % len(s.found)], 0
    for word in range(len(row)):
        s.open_cells[word] = s.common[word] = 0
    for above in range(depth):
        cell = s.queue[above, s.length[above]]
        s.common[cell >> 6] |= ONE << unsigned(cell & 63)
        for word in range(len(row)):
            s.open_cells[word] |= s.clash[cell, word]
    for word in range(len(row)):
        covered += (s.open_cells[word] | s.common[word]) == s.candidates[-1, word]
    if covered == len(row):
        for word in range(len(row)):
            row[word] = s.common[word]
        s.now.count += 1
        s.now.least = s.held[depth] + 1 if s.now.rising else s.now.least


@kernel
def advance(s: ListingState, nodes: int) -> int:
    """The last row of `candidates` has all cells, and a length of -1 marks a depth that has no queue yet."""
    done = 0
    while done < nodes and s.now.depth >= 0 and (s.now.rising or s.now.count < len(s.found)):
        depth = s.now.depth
        if s.length[depth] < 0:
            _cover(s, depth)
            done += 1
            if s.length[depth] == 0 and s.held[depth] >= s.now.least:
                _note(s, depth)
        if s.length[depth] == 0 or s.held[depth] + s.limit[depth, s.length[depth] - 1] < s.now.least:
            s.now.depth -= 1
            continue
        s.length[depth] -= 1
        cell = s.queue[depth, s.length[depth]]
        _drop(s.candidates[depth], cell)
        for word in range(len(s.common)):
            s.candidates[depth + 1, word] = s.candidates[depth, word] & ~s.clash[cell, word]
        s.held[depth + 1], s.length[depth + 1] = s.held[depth] + s.weight[cell], -1
        s.now.depth += 1
    return done

"""DSATUR (Brélaz), the greedy colouring baseline of Hao, Dorne and Galinier, extended to separations.

The cell with the fewest free channels gets its next transceiver first; ties go to the higher degree,
then to chance. It takes its lowest channel with the fewest clashes, under `order` one in use if it can.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import ClashTable, clashes, keep_if_best, place
from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.kernels.jit import inline, kernel, record, signed
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.validation import MAX_CHANNEL
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.slices import in_slices

DONE = -(1 << 62)


class Queue(NamedTuple):
    """A tournament tree over the cells. A leaf is saturation * leaves + rank, a parent the larger child."""

    tree: np.ndarray
    by_rank: np.ndarray
    waiting: np.ndarray  # each cell's next transceiver
    in_use: np.ndarray
    reuse: bool
    now: Any  # placed


@inline
def _set(tree: np.ndarray, cell: int, key: int) -> None:
    node = len(tree) // 2 + cell
    tree[node] = key
    while node > 1:
        node //= 2
        tree[node] = max(tree[2 * node], tree[2 * node + 1])


@inline
def _choose(t: ClashTable, q: Queue, cell: int) -> int:
    chosen, least = 0, 1 << 62
    for index in range(t.stride):
        key = 2 * signed(t.entry[cell * t.stride + index]) + (q.reuse and not q.in_use[index])
        if key < least:
            chosen, least = index, key
    return chosen


@inline
def _saturate(t: ClashTable, q: Queue, cell: int, index: int) -> None:
    links, leaves = t.links, len(q.tree) // 2
    for link in range(links.start[cell], links.start[cell + 1]):
        row, level, lost = signed(links.row[link]), links.level[link], 0
        for slot in range(row + links.low[level, index], row + links.high[level, index]):
            lost += clashes(t, slot) == 1 and t.entry[slot] < t.blocked
        if lost:
            _set(q.tree, row // t.stride, q.tree[leaves + row // t.stride] + lost * leaves)


@kernel
def _advance(t: ClashTable, q: Queue, steps: int) -> int:
    steps = min(steps, len(t.cell) - q.now.placed)
    for _ in range(steps):
        cell = q.by_rank[q.tree[1] % (len(q.tree) // 2)]
        index = _choose(t, q, cell)
        place(t, q.waiting[cell], index)
        q.in_use[index] = True
        _saturate(t, q, cell, index)
        q.waiting[cell] += 1
        if q.waiting[cell] == t.first[cell + 1]:
            _set(q.tree, cell, DONE)
    q.now.placed += steps
    if q.now.placed == len(t.cell):
        t.now.best = t.now.cost + 1
        keep_if_best(t)
    return steps


def _queue(configuration: Configuration) -> Queue:
    t, cells = configuration.table, len(configuration.demand)
    leaves = 1 << max(1, (cells - 1).bit_length())
    by_rank = np.lexsort((configuration.rng.random(cells), np.diff(t.links.start)))
    tree = np.full(2 * leaves, DONE)
    keys = np.count_nonzero(~configuration.allowed, axis=1) * leaves + np.argsort(by_rank)
    tree[leaves : leaves + cells] = np.where(configuration.demand > 0, keys, DONE)
    for depth in reversed(range(leaves.bit_length() - 1)):
        tree[1 << depth : 2 << depth] = tree[2 << depth : 4 << depth].reshape(-1, 2).max(axis=1)
    reuse = configuration.run.problem.objective == "order"
    return Queue(tree, by_rank, t.first[:-1].copy(), np.zeros(t.stride, bool), reuse, record(placed=0))


def construct(configuration: Configuration) -> bool:
    """Fill an empty configuration and offer the plan. False if a cell lacks room or the run ended first."""
    if not configuration.restrict_channels():
        return False
    queue, size = _queue(configuration), len(configuration.table.cell)
    # Placing transceivers is set-up: it neither counts as iterations nor obeys their limit.
    uncounted = configuration.run.part(iteration_limit=None, counted=False)
    if in_slices(uncounted, lambda steps: _advance(configuration.table, queue, steps), lambda: None) < size:
        return False
    configuration.offer_best()
    return True


def _run(run: Run, _: object) -> None:
    spectrum = usable_channels(run.problem) or range(1, MAX_CHANNEL + 1)
    width = len(useful_channels(run.problem))
    while True:
        configuration = Configuration(run, spectrum[:width])
        fits = construct(configuration) and not configuration.table.now.cost
        if fits or width >= len(spectrum) or run.interrupted():
            return
        width += width // 4 + 1


DSATUR = Method("dsatur", "Greedy: the cell with the fewest free channels first", SUPPORT, _run, obstacle=obstacle)

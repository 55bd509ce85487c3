"""DSATUR (Brélaz), the greedy colouring baseline of Hao, Dorne and Galinier, extended to separations.

The cell with the fewest free channels gets its next transceiver first; ties go to the higher degree,
then to chance. It takes its lowest channel with the fewest clashes, under `order` one in use if it can.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import ClashTable, clashes, keep_as_best, place
from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.kernels.jit import inline, kernel, record, signed
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.validation import MAX_CHANNEL
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.slices import in_slices

HUGE = 1 << 62
DONE = -HUGE  # the key of a cell with no transceiver left to place


class SaturationQueue(NamedTuple):
    """A tournament tree over the cells. A leaf is saturation * leaves + rank, a parent the larger child."""

    tree: np.ndarray  # the root is node 1, and the leaves are the second half
    by_rank: np.ndarray  # the cells, from the last to the first choice among equally saturated ones
    waiting: np.ndarray  # each cell's next transceiver
    in_use: np.ndarray  # by channel index
    reuse: bool  # whether a channel in use is preferred
    now: Any  # placed


@inline
def _set_key(tree: np.ndarray, cell: int, key: int) -> None:
    node = len(tree) // 2 + cell
    tree[node] = key
    while node > 1:
        node //= 2
        left_child = 2 * node
        tree[node] = max(tree[left_child], tree[left_child + 1])


@inline
def _choose_channel(table: ClashTable, queue: SaturationQueue, cell: int) -> int:
    """The lowest index with the least entry. With `reuse`, one in use wins among those."""
    row = cell * table.stride
    chosen = 0
    least = HUGE
    for index in range(table.stride):
        entry = signed(table.entry[row + index])
        is_extra = queue.reuse and not queue.in_use[index]
        key = 2 * entry + is_extra
        if key < least:
            chosen = index
            least = key
    return chosen


@inline
def _saturate(table: ClashTable, queue: SaturationQueue, cell: int, index: int) -> None:
    """Raise each cell's saturation by the channels that it has just lost to a transceiver of `cell` on `index`."""
    links = table.links
    leaves = len(queue.tree) // 2
    for link in range(links.start[cell], links.start[cell + 1]):
        row = signed(links.row[link])
        level = links.level[link]
        start = row + links.low[level, index]
        end = row + links.high[level, index]
        lost = 0
        for slot in range(start, end):
            lost += clashes(table, slot) == 1 and table.entry[slot] < table.blocked
        if lost:
            other = row // table.stride
            key = queue.tree[leaves + other] + lost * leaves
            _set_key(queue.tree, other, key)


@kernel
def _advance(table: ClashTable, queue: SaturationQueue, steps: int) -> int:
    """Place up to `steps` transceivers, and return how many that was."""
    transceivers = len(table.cell)
    leaves = len(queue.tree) // 2
    steps = min(steps, transceivers - queue.now.placed)
    for _ in range(steps):
        rank = queue.tree[1] % leaves
        cell = queue.by_rank[rank]
        index = _choose_channel(table, queue, cell)
        place(table, queue.waiting[cell], index)
        queue.in_use[index] = True
        _saturate(table, queue, cell, index)
        queue.waiting[cell] += 1
        if queue.waiting[cell] == table.first[cell + 1]:
            _set_key(queue.tree, cell, DONE)
    queue.now.placed += steps
    if queue.now.placed == transceivers:
        keep_as_best(table)
    return steps


def _new_queue(configuration: Configuration) -> SaturationQueue:
    table = configuration.table
    cells = len(configuration.demand)
    height = max(1, (cells - 1).bit_length())
    leaves = 1 << height
    degree = np.diff(table.links.start)
    by_rank = np.lexsort((configuration.rng.random(cells), degree))
    saturation = np.count_nonzero(~configuration.allowed, axis=1)
    keys = saturation * leaves + np.argsort(by_rank)
    tree = np.full(2 * leaves, DONE)
    has_demand = configuration.demand > 0
    tree[leaves : leaves + cells] = np.where(has_demand, keys, DONE)
    for depth in reversed(range(height)):
        start = 1 << depth
        children = tree[2 * start : 4 * start].reshape(-1, 2)
        tree[start : 2 * start] = children.max(axis=1)
    return SaturationQueue(
        tree=tree,
        by_rank=by_rank,
        waiting=table.first[:-1].copy(),
        in_use=np.zeros(table.stride, bool),
        reuse=configuration.run.problem.objective == "order",
        now=record(placed=0),
    )


def construct(configuration: Configuration) -> bool:
    """Fill an empty configuration and offer the plan. False if a cell lacks room or the run ended first."""
    if not configuration.restrict_channels():
        return False
    advance = partial(_advance, configuration.table, _new_queue(configuration))
    # Placing transceivers is set-up: it neither counts as iterations nor obeys their limit.
    uncounted = configuration.run.part(iteration_limit=None, counted=False)
    placed = in_slices(uncounted, advance, lambda: None)
    if placed < len(configuration.table.cell):
        return False
    configuration.offer_best()
    return True


def _run(run: Run, _: object) -> None:
    """Construct a plan. While it has clashes, try again with a quarter more channels."""
    spectrum = usable_channels(run.problem) or range(1, MAX_CHANNEL + 1)
    width = len(useful_channels(run.problem))
    while True:
        configuration = Configuration(run, spectrum[:width])
        fits = construct(configuration) and not configuration.table.now.cost
        if fits or width >= len(spectrum) or run.interrupted():
            return
        width += width // 4 + 1


DSATUR = Method(
    "dsatur",
    "Greedy: the cell with the fewest free channels first",
    SUPPORT,
    _run,
    obstacle=obstacle,
)

"""The augmented Lagrangian of the relaxation, and L-BFGS (Nocedal, 1980) over unit vectors to minimise it."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, inline_with_reordered_sums, kernel, unsigned

MEMORY = 4  # the past steps that L-BFGS keeps


class LinkArrays(NamedTuple):
    """The links. The Lagrangian's slope by an overlap is the cost, less the multipliers of the link and its cuts."""

    one: np.ndarray  # a node, like the next
    two: np.ndarray
    even_overlaps: np.ndarray  # of two vectors at a right angle
    costs: np.ndarray
    penalties: np.ndarray
    multipliers: np.ndarray
    floors: np.ndarray  # of the multipliers: 0, or far below under a hard rule
    overlaps: np.ndarray
    slopes: np.ndarray
    next_multipliers: np.ndarray


class CutArrays(NamedTuple):
    """The cuts. One holds if its constant and the signed overlaps of its links add up to at least 0."""

    starts: np.ndarray  # of each cut's links: first those that are added, and from `middles` on those subtracted
    middles: np.ndarray
    links: np.ndarray
    constants: np.ndarray
    penalties: np.ndarray
    multipliers: np.ndarray
    next_multipliers: np.ndarray


class DescentArrays(NamedTuple):
    """The state of L-BFGS. A point has a unit vector for each cell, end to end."""

    counters: Any
    lengths: np.ndarray
    step_sizes: np.ndarray  # by cell: the inverse of a guess at its curvature
    nodes: np.ndarray  # the vectors of all nodes at the last point that was evaluated
    pulls: np.ndarray  # the gradient by `nodes`
    point: np.ndarray
    gradient: np.ndarray
    trial: np.ndarray
    trial_gradient: np.ndarray
    direction: np.ndarray
    moves: np.ndarray  # [past step, coordinate], like the next
    changes: np.ndarray
    curvatures: np.ndarray  # by past step, like the next
    shares: np.ndarray


@inline_with_reordered_sums
def dot(one: np.ndarray, start: int, two: np.ndarray, other_start: int, count: int) -> Any:
    total = np.float32(0)
    for i in range(count):
        total += one[unsigned(start + i)] * two[unsigned(other_start + i)]
    return total


@inline_with_reordered_sums
def _add(target: np.ndarray, start: int, times: Any, source: np.ndarray, source_start: int, count: int) -> None:
    factor = np.float32(times)
    for i in range(count):
        target[unsigned(start + i)] += factor * source[unsigned(source_start + i)]


@inline
def _place_nodes(state: DescentArrays) -> None:
    """Bring the trial point's vectors to length 1, and set the nodes from them."""
    rank = state.counters.rank
    size = len(state.trial)
    for cell in range(len(state.lengths)):
        start = cell * rank
        scale = np.float32(1) / np.sqrt(dot(state.trial, start, state.trial, start, rank))
        length = state.lengths[cell]
        for i in range(rank):
            state.trial[unsigned(start + i)] *= scale
            state.nodes[unsigned(start + i)] = state.trial[unsigned(start + i)] * length
        if len(state.nodes) > size:
            for i in range(rank):
                signed_length = length if 2 * i < rank else -length
                state.nodes[unsigned(size + start + i)] = state.trial[unsigned(start + i)] * signed_length


@inline
def _weigh_links(state: DescentArrays, links: LinkArrays) -> float:
    rank = state.counters.rank
    value = 0.0
    for link in range(len(links.one)):
        product = dot(state.nodes, links.one[link] * rank, state.nodes, links.two[link] * rank, rank)
        links.overlaps[link] = links.even_overlaps[link] + product
    for link in range(len(links.one)):
        overlap = links.overlaps[link]
        old = links.multipliers[link]
        new = max(old - links.penalties[link] * overlap, links.floors[link])
        links.next_multipliers[link] = new
        links.slopes[link] = links.costs[link] - new
        value += links.costs[link] * overlap + (new - old) * (new + old) / (np.float32(2) * links.penalties[link])
    return value


@inline
def _weigh_cuts(links: LinkArrays, cuts: CutArrays) -> float:
    value = 0.0
    for cut in range(len(cuts.constants)):
        added = range(cuts.starts[cut], cuts.middles[cut])
        subtracted = range(cuts.middles[cut], cuts.starts[cut + 1])
        slack = cuts.constants[cut]
        for entry in added:
            slack += links.overlaps[cuts.links[unsigned(entry)]]
        for entry in subtracted:
            slack -= links.overlaps[cuts.links[unsigned(entry)]]
        old = cuts.multipliers[cut]
        new = max(old - cuts.penalties[cut] * slack, np.float32(0))
        cuts.next_multipliers[cut] = new
        value += (new - old) * (new + old) / (np.float32(2) * cuts.penalties[cut])
        if new > 0:
            for entry in added:
                links.slopes[cuts.links[unsigned(entry)]] -= new
            for entry in subtracted:
                links.slopes[cuts.links[unsigned(entry)]] += new
    return value


@inline
def _set_gradient(state: DescentArrays, links: LinkArrays) -> None:
    """Set the pulls, and the trial point's gradient along the spheres."""
    rank = state.counters.rank
    size = len(state.trial)
    for i in range(len(state.pulls)):
        state.pulls[i] = 0
    for link in range(len(links.one)):
        slope = links.slopes[link]
        if slope != 0:
            one = links.one[link] * rank
            two = links.two[link] * rank
            _add(state.pulls, one, slope, state.nodes, two, rank)
            _add(state.pulls, two, slope, state.nodes, one, rank)
    half = rank // 2
    for cell in range(len(state.lengths)):
        start = cell * rank
        if len(state.nodes) > size:
            _add(state.pulls, start, 1, state.pulls, size + start, half)
            _add(state.pulls, start + half, -1, state.pulls, size + start + half, half)
        outwards = dot(state.pulls, start, state.trial, start, rank)
        length = state.lengths[cell]
        for i in range(rank):
            place = unsigned(start + i)
            state.trial_gradient[place] = length * (state.pulls[place] - outwards * state.trial[place])


@kernel
def evaluate(state: DescentArrays, links: LinkArrays, cuts: CutArrays) -> float:
    """The Lagrangian at the trial point. It also sets the gradient there, and the overlaps, slopes and multipliers."""
    _place_nodes(state)
    value = _weigh_links(state, links) + _weigh_cuts(links, cuts)
    _set_gradient(state, links)
    return value


@kernel
def choose_direction(state: DescentArrays) -> None:
    """Set the step to subtract, by the two-loop recursion."""
    counters = state.counters
    size = len(state.point)
    direction = state.direction
    for i in range(size):
        direction[i] = state.gradient[i]
    oldest = max(counters.remembered - MEMORY, 0)
    for step in range(counters.remembered - 1, oldest - 1, -1):
        slot = step % MEMORY
        state.shares[slot] = dot(state.moves, slot * size, direction, 0, size) / state.curvatures[slot]
        _add(direction, 0, -state.shares[slot], state.changes, slot * size, size)
    for cell in range(len(state.lengths)):
        step_size = np.float32(state.step_sizes[cell] * counters.scale)
        for i in range(counters.rank):
            direction[unsigned(cell * counters.rank + i)] *= step_size
    for step in range(oldest, counters.remembered):
        slot = step % MEMORY
        correction = dot(state.changes, slot * size, direction, 0, size) / state.curvatures[slot]
        _add(direction, 0, state.shares[slot] - correction, state.moves, slot * size, size)


@kernel
def accept_trial(state: DescentArrays) -> None:
    """Move to the trial point, and remember the step. One that shows no positive curvature clears the memory."""
    counters = state.counters
    size = len(state.point)
    slot = counters.remembered % MEMORY
    first = slot * size
    for i in range(size):
        state.moves[unsigned(first + i)] = state.trial[i] - state.point[i]
        state.point[i] = state.trial[i]
    for i in range(size):
        state.changes[unsigned(first + i)] = state.trial_gradient[i] - state.gradient[i]
        state.gradient[i] = state.trial_gradient[i]
    curvature = dot(state.moves, first, state.changes, first, size)
    squared_change = 0.0
    for cell in range(len(state.lengths)):
        start = first + cell * counters.rank
        squared_change += state.step_sizes[cell] * dot(state.changes, start, state.changes, start, counters.rank)
    if curvature > 0 and squared_change > 0:
        state.curvatures[slot] = curvature
        counters.scale = curvature / squared_change
        counters.remembered += 1
    else:
        counters.remembered = 0

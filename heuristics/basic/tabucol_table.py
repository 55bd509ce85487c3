"""The move table of plain colouring, on bytes, and the parts of kernels that keep it true.

`neighbours_in[colour, cell]` is the number of the cell's neighbours in that colour, with the top bit set where
the move is tabu or is no move. A move adds one row of the adjacency matrix to one row of it and takes it from
another. Arrays are flat, with rows of `stride` bytes.

Each cell in conflict has a place, and there a copy of its column in `compact`. That holds 32 places of each colour in
turn, and then the next 32. So one pass down the colours prices the moves of 32 cells.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.tenure import WHEEL, Tenure, enqueue
from freqbench.instances.kernels import byte_vectors as vectors
from freqbench.instances.kernels.byte_vectors import WIDTH
from freqbench.instances.kernels.jit import inline, signed, unsigned

FLAG = 128
COUNT = FLAG - 1  # the mask that hides the flag
NO_COLOUR = 255
COLOUR_BITS = 8  # where a colour is packed under another number
COLOUR_MASK = (1 << COLOUR_BITS) - 1
LANE_BITS = WIDTH.bit_length() - 1  # the low bits of a place, which give its lane in a vector
ALL_LANES = (1 << WIDTH) - 1


class ColouringState(NamedTuple):
    cells: int
    stride: int
    adjacent: np.ndarray
    neighbours_in: np.ndarray
    compact: np.ndarray
    colour: np.ndarray
    best_colour: np.ndarray  # the latest of the best colourings, which lies furthest from the start
    first_best_colour: np.ndarray  # the one to report, since it is the same wherever a slice ends
    size: np.ndarray  # of each colour's class
    largest_class: int  # the largest class whose counts cannot reach the flag
    clashes_at: np.ndarray  # by place: the clashes of the cell there, or 0
    cell_at: np.ndarray  # by place
    place: np.ndarray  # by cell: its place in `compact`, or the spare one, `cells`
    ties: np.ndarray  # scratch: words with a bit for each lane of a vector, and above those which vector it is
    tenure: Tenure
    rng: np.ndarray
    now: Any  # colours, cost, best, conflicts, iteration, improved_at, overflowed


@inline
def compact_index(state: ColouringState, colour: int, place: int) -> int:
    """The index in `compact` of this colour's count for the cell at this place."""
    block = place >> LANE_BITS
    lane = place & (WIDTH - 1)
    return (block * state.now.colours + colour) * WIDTH + lane


@inline
def add_conflict(state: ColouringState, cell: int, clashes: int) -> None:
    """Give the cell the next place."""
    place = state.now.conflicts
    state.now.conflicts += 1
    state.place[unsigned(cell)] = place
    state.cell_at[unsigned(place)] = cell
    state.clashes_at[unsigned(place)] = clashes
    for colour in range(state.now.colours):
        count = state.neighbours_in[unsigned(colour * state.stride + cell)]
        state.compact[unsigned(compact_index(state, colour, place))] = count


@inline
def _remove_conflict(state: ColouringState, cell: int) -> None:
    """Give the cell's place to the cell at the last one."""
    state.now.conflicts -= 1
    place = signed(state.place[unsigned(cell)])
    last = state.now.conflicts
    last_cell = state.cell_at[unsigned(last)]
    last_clashes = state.clashes_at[unsigned(last)]
    state.place[last_cell] = place
    state.cell_at[unsigned(place)] = last_cell
    state.clashes_at[unsigned(place)] = last_clashes
    state.place[unsigned(cell)] = state.cells
    state.clashes_at[unsigned(last)] = 0
    source = compact_index(state, 0, last)
    target = compact_index(state, 0, place)
    for step in range(0, state.now.colours * WIDTH, WIDTH):
        count = state.compact[unsigned(source + step)]
        state.compact[unsigned(target + step)] = count


@inline
def _update_conflict(state: ColouringState, cell: int) -> None:
    """Note the clashes of a cell that had some or has some."""
    row = state.colour[unsigned(cell)] * state.stride
    clashes = state.neighbours_in[unsigned(row + cell)] & COUNT
    if not clashes:
        _remove_conflict(state, cell)
    elif state.place[unsigned(cell)] == state.cells:
        add_conflict(state, cell, clashes)
    else:
        state.clashes_at[state.place[unsigned(cell)]] = clashes


@inline
def _shift_counts(state: ColouringState, cell: int, old: int, new: int) -> int:
    """Tell the cell's neighbours that it went from `old` to `new`.

    Those that have either colour are listed in `ties`. Returns the number of words in that list.
    """
    cell_row = cell * state.stride
    old_row = old * state.stride
    new_row = new * state.stride
    ones = vectors.splat(1)
    words = 0
    for start in range(0, state.stride, WIDTH):
        adjacent = vectors.load(state.adjacent, cell_row + start)
        colours = vectors.load(state.colour, start)
        old_counts = vectors.load(state.neighbours_in, old_row + start)
        vectors.store(state.neighbours_in, old_row + start, vectors.minus(old_counts, adjacent))
        new_counts = vectors.load(state.neighbours_in, new_row + start)
        vectors.store(state.neighbours_in, new_row + start, vectors.plus(new_counts, adjacent))
        has_old = vectors.equal_lanes(colours, vectors.splat(old))
        has_new = vectors.equal_lanes(colours, vectors.splat(new))
        affected = vectors.both(vectors.either(has_old, has_new), adjacent)
        lanes = vectors.equal_bits(affected, ones)
        state.ties[unsigned(words)] = lanes | (start << WIDTH)
        words += lanes != 0
    return words


@inline
def _copy_to_compact(state: ColouringState, old: int, new: int) -> None:
    """Copy the counts of two colours for every cell in conflict."""
    old_row = unsigned(old * state.stride)
    new_row = unsigned(new * state.stride)
    for first in range(0, state.now.conflicts, WIDTH):
        old_start = compact_index(state, old, first)
        new_start = compact_index(state, new, first)
        for lane in range(min(WIDTH, state.now.conflicts - first)):
            cell = state.cell_at[unsigned(first + lane)]
            state.compact[unsigned(old_start + lane)] = state.neighbours_in[old_row + cell]
            state.compact[unsigned(new_start + lane)] = state.neighbours_in[new_row + cell]


@inline
def move(state: ColouringState, cell: int, old: int, new: int) -> None:
    """Give a cell a new colour. The flag of the old one stays set, and now means tabu."""
    old_entry = unsigned(old * state.stride + cell)
    new_entry = unsigned(new * state.stride + cell)
    clashes_after = state.neighbours_in[new_entry] & COUNT
    clashes_before = state.neighbours_in[old_entry] & COUNT
    state.now.cost += clashes_after - clashes_before
    state.neighbours_in[new_entry] |= FLAG
    state.colour[unsigned(cell)] = new
    words = _shift_counts(state, cell, old, new)
    _copy_to_compact(state, old, new)
    # The cell itself comes last, as the first lane of a vector that starts at it.
    state.ties[unsigned(words)] = 1 | (cell << WIDTH)
    for position in range(words + 1):
        word = state.ties[unsigned(position)]
        start = word >> WIDTH
        lanes = word & ALL_LANES
        while lanes:
            _update_conflict(state, start + vectors.lowest_bit(lanes))
            lanes &= lanes - 1


@inline
def schedule_release(state: ColouringState, cell: int, old: int) -> None:
    """Draw for how long the cell may not return to the colour that it has just left."""
    forbidden = (cell << COLOUR_BITS) | old
    enqueue(state.tenure, state.rng, state.now.iteration, state.now.conflicts, forbidden)


@inline
def release(state: ColouringState) -> None:
    """Clear the flag of the moves whose tenure ends in this iteration."""
    tenure = state.tenure
    today = unsigned(state.now.iteration & (WHEEL - 1))
    while tenure.due[today] >= 0:
        forbidden = tenure.forbidden[unsigned(tenure.due[today])]
        cell = forbidden >> COLOUR_BITS
        colour = forbidden & COLOUR_MASK
        if state.colour[unsigned(cell)] != colour:  # an aspiring move may have brought it back
            state.neighbours_in[unsigned(colour * state.stride + cell)] &= COUNT
            place = signed(state.place[unsigned(cell)])
            state.compact[unsigned(compact_index(state, colour, place))] &= COUNT
        tenure.due[today] = tenure.also_due[unsigned(tenure.due[today])]


@inline
def assign(state: ColouringState, cell: int, colour: int) -> None:
    """Give a cell its first colour. The list of conflicts is left as it is."""
    row = colour * state.stride
    state.now.cost += state.neighbours_in[row + cell] & COUNT
    state.colour[cell] = colour
    state.size[colour] += 1
    state.now.overflowed |= state.size[colour] > state.largest_class
    state.neighbours_in[row + cell] |= FLAG
    to_adjacency_row = (cell - colour) * state.stride
    for start in range(row, row + state.stride, WIDTH):
        adjacent = vectors.load(state.adjacent, to_adjacency_row + start)
        counts = vectors.load(state.neighbours_in, start)
        vectors.store(state.neighbours_in, start, vectors.plus(counts, adjacent))


@inline
def copy_colours(state: ColouringState, target: np.ndarray) -> None:
    for start in range(0, state.stride, WIDTH):
        vectors.store(target, start, vectors.load(state.colour, start))

"""TabuCol for plain colouring, on bytes: the search of `tabu_kernel`, with 32 cells to an instruction.

`neighbours_in[colour, cell]` is the number of the cell's neighbours in that colour, with the top bit set where
the move is tabu or is no move. A move adds one row of the adjacency matrix to one row of it and takes it from
another. The cells in conflict have a copy of their columns in `compact`, so one pass down the colours prices
the moves of 32 of them. Arrays are flat, with rows of `stride` bytes.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.tenure import WHEEL, Tenure, adapt, enqueue
from freqbench.instances.kernels import byte_vectors as v
from freqbench.instances.kernels.byte_vectors import WIDTH
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below

FLAG = 128
NO_COLOUR = 255
LEVEL = 127  # the score of a move that changes nothing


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
    own: np.ndarray  # by place in `compact`: the clashes of the cell there, or 0
    cell_at: np.ndarray
    place: np.ndarray  # by cell: its place in `compact`, or a spare one
    ties: np.ndarray  # scratch: the best moves, as a bit for each place
    tenure: Tenure
    rng: np.ndarray
    now: Any  # colours, cost, best, conflicts, iteration, improved_at, overflowed


@inline
def _add_conflict(s: ColouringState, cell: int, clashes: int) -> None:
    place = s.now.conflicts
    s.now.conflicts += 1
    s.place[unsigned(cell)], s.cell_at[unsigned(place)], s.own[unsigned(place)] = place, cell, clashes
    for colour in range(s.now.colours):
        s.compact[unsigned(_compact_slot(s, colour, place))] = s.neighbours_in[unsigned(colour * s.stride + cell)]


@inline
def _compact_slot(s: ColouringState, colour: int, place: int) -> int:
    return ((place >> 5) * s.now.colours + colour) * WIDTH + (place & 31)


@inline
def _remove_conflict(s: ColouringState, cell: int) -> None:
    s.now.conflicts -= 1
    place, last = signed(s.place[unsigned(cell)]), s.now.conflicts
    moved = s.cell_at[unsigned(last)]
    s.place[moved], s.cell_at[unsigned(place)], s.own[unsigned(place)] = place, moved, s.own[unsigned(last)]
    s.place[unsigned(cell)], s.own[unsigned(last)] = s.cells, 0
    source, target = _compact_slot(s, 0, last), _compact_slot(s, 0, place)
    for step in range(0, s.now.colours * WIDTH, WIDTH):
        s.compact[unsigned(target + step)] = s.compact[unsigned(source + step)]


@inline
def _move(s: ColouringState, cell: int, old: int, new: int) -> None:
    """The flag of the old colour stays set, and now means tabu."""
    row, left, right = cell * s.stride, old * s.stride, new * s.stride
    clashes = s.neighbours_in[unsigned(right + cell)] & (FLAG - 1)
    s.now.cost += clashes - (s.neighbours_in[unsigned(left + cell)] & (FLAG - 1))
    s.neighbours_in[unsigned(right + cell)] |= FLAG
    s.colour[unsigned(cell)] = new
    touched, one = 0, v.splat(1)
    for start in range(0, s.stride, WIDTH):
        near, colours = v.load(s.adjacent, row + start), v.load(s.colour, start)
        v.store(s.neighbours_in, left + start, v.minus(v.load(s.neighbours_in, left + start), near))
        v.store(s.neighbours_in, right + start, v.plus(v.load(s.neighbours_in, right + start), near))
        same = v.either(v.equal_lanes(colours, v.splat(old)), v.equal_lanes(colours, v.splat(new)))
        bits = v.equal_bits(v.both(same, near), one)
        s.ties[unsigned(touched)] = bits | start << WIDTH
        touched += bits != 0
    for first in range(0, s.now.conflicts, WIDTH):
        leaving, coming = _compact_slot(s, old, first), _compact_slot(s, new, first)
        for lane in range(min(WIDTH, s.now.conflicts - first)):
            other = s.cell_at[unsigned(first + lane)]
            s.compact[unsigned(leaving + lane)] = s.neighbours_in[unsigned(left) + other]
            s.compact[unsigned(coming + lane)] = s.neighbours_in[unsigned(right) + other]
    s.ties[unsigned(touched)] = 1 | cell << WIDTH
    for entry in range(touched + 1):
        start, bits = s.ties[unsigned(entry)] >> WIDTH, s.ties[unsigned(entry)] & (1 << WIDTH) - 1
        while bits:
            _update_conflict(s, start + v.lowest_bit(bits))
            bits &= bits - 1


@inline
def _update_conflict(s: ColouringState, cell: int) -> None:
    clashes = s.neighbours_in[unsigned(s.colour[unsigned(cell)] * s.stride + cell)] & (FLAG - 1)
    if not clashes:
        _remove_conflict(s, cell)
    elif s.place[unsigned(cell)] == s.cells:
        _add_conflict(s, cell, clashes)
    else:
        s.own[s.place[unsigned(cell)]] = clashes


@inline
def _scores(s: ColouringState, first: int, lowest: Any) -> Any:
    """LEVEL plus the change in cost; 255 for an empty place or a cell whose moves are all tabu."""
    own = v.load(s.own, first)
    barred = v.either(v.equal_lanes(own, v.splat(0)), v.equal_lanes(v.both(lowest, v.splat(FLAG)), v.splat(FLAG)))
    return v.either(v.capped_plus(lowest, v.minus(v.splat(LEVEL), own)), barred)


@inline
def _best_level(s: ColouringState) -> tuple[int, int]:
    """The score of the best move, and a mask that hides the flags if it aspires."""
    allowed = regardless = v.splat(255)
    for first in range(0, s.now.conflicts, WIDTH):
        free = anyway = v.splat(255)
        for start in range(_compact_slot(s, 0, first), _compact_slot(s, s.now.colours, first), WIDTH):
            row = v.load(s.compact, start)
            free, anyway = v.smaller(free, row), v.smaller(anyway, v.both(row, v.splat(FLAG - 1)))
        allowed = v.smaller(allowed, _scores(s, first, free))
        regardless = v.smaller(regardless, _scores(s, first, anyway))
    if s.now.cost + v.least(regardless) - LEVEL < s.now.best:
        return v.least(regardless), FLAG - 1
    return v.least(allowed), 255


@inline
def _draw(s: ColouringState, level: int, mask: int) -> tuple[int, int]:
    """A place and a colour, evenly among the moves with this score."""
    rows, moves = 0, 0
    for first in range(0, s.now.conflicts, WIDTH):
        own = v.load(s.own, first)
        wanted = v.plus(own, v.splat(level - LEVEL))
        usable = ~v.equal_bits(own, v.splat(0)) & v.equal_bits(v.both(wanted, v.splat(FLAG)), v.splat(0))
        base = _compact_slot(s, 0, first)
        for colour in range(s.now.colours):
            bits = v.equal_bits(v.both(v.load(s.compact, base + colour * WIDTH), v.splat(mask)), wanted) & usable
            s.ties[unsigned(rows)] = bits | (first << 8 | colour) << WIDTH
            rows += bits != 0
            moves += v.bit_count(bits)
    drawn, row = below(s.rng, moves), 0
    while drawn >= v.bit_count(s.ties[unsigned(row)] & (1 << WIDTH) - 1):
        drawn -= v.bit_count(s.ties[unsigned(row)] & (1 << WIDTH) - 1)
        row += 1
    entry = s.ties[unsigned(row)]
    for _ in range(drawn):
        entry &= entry - 1
    return (entry >> WIDTH + 8) + v.lowest_bit(entry), entry >> WIDTH & 255


@inline
def _release(s: ColouringState) -> None:
    m = s.tenure
    today = unsigned(s.now.iteration & (WHEEL - 1))
    while m.due[today] >= 0:
        slot = m.forbidden[unsigned(m.due[today])]
        cell, colour = slot >> 8, slot & 255
        if s.colour[unsigned(cell)] != colour:  # an aspiring move may have brought it back
            s.neighbours_in[unsigned(colour * s.stride + cell)] &= FLAG - 1
            s.compact[unsigned(_compact_slot(s, colour, signed(s.place[unsigned(cell)])))] &= FLAG - 1
        m.due[today] = m.also_due[unsigned(m.due[today])]


@inline
def _keep(s: ColouringState, kept: np.ndarray) -> None:
    for start in range(0, s.stride, WIDTH):
        v.store(kept, start, v.load(s.colour, start))


@kernel
def advance(s: ColouringState, iterations: int) -> int:
    for done in range(iterations):
        if s.now.cost == 0 or s.now.overflowed:
            return done
        s.now.iteration += 1
        _release(s)
        adapt(s.tenure, s.now.iteration, s.now.cost)
        level, mask = _best_level(s)
        if level == 255:
            continue
        place, new = _draw(s, level, mask)
        cell = signed(s.cell_at[unsigned(place)])
        old = signed(s.colour[unsigned(cell)])
        s.size[unsigned(old)] -= 1
        s.size[unsigned(new)] += 1
        if s.size[unsigned(new)] > s.largest_class:
            s.now.overflowed = 1
            return done
        _move(s, cell, old, new)
        enqueue(s.tenure, s.rng, s.now.iteration, s.now.conflicts, cell << 8 | old)
        if s.now.cost <= s.now.best:
            if s.now.cost < s.now.best:
                s.now.best, s.now.improved_at = s.now.cost, s.now.iteration
                _keep(s, s.first_best_colour)
            _keep(s, s.best_colour)
    return iterations


@inline
def _assign(s: ColouringState, cell: int, colour: int) -> None:
    s.now.cost += s.neighbours_in[colour * s.stride + cell] & (FLAG - 1)
    s.colour[cell] = colour
    s.size[colour] += 1
    s.now.overflowed |= s.size[colour] > s.largest_class
    s.neighbours_in[colour * s.stride + cell] |= FLAG
    for start in range(colour * s.stride, (colour + 1) * s.stride, WIDTH):
        near = v.load(s.adjacent, (cell - colour) * s.stride + start)
        v.store(s.neighbours_in, start, v.plus(v.load(s.neighbours_in, start), near))


@kernel
def load_channels(s: ColouringState, wanted: np.ndarray, order: np.ndarray) -> None:
    """On cleared tables, give each cell its wanted colour. Those with none then take a best one, in `order`."""
    for turn in range(2 * s.cells):
        cell = order[turn % s.cells]
        colour, fewest, ties = wanted[cell], 256, 0
        if (colour == NO_COLOUR) != (turn >= s.cells):
            continue
        for other in range(s.now.colours if turn >= s.cells else 0):
            if s.neighbours_in[other * s.stride + cell] < fewest:
                fewest, ties = s.neighbours_in[other * s.stride + cell], 0
            if s.neighbours_in[other * s.stride + cell] == fewest:
                ties += 1
                colour = other if below(s.rng, ties) == 0 else colour
        _assign(s, cell, colour)
    for cell in range(s.cells):
        clashes = s.neighbours_in[s.colour[cell] * s.stride + cell] & (FLAG - 1)
        if clashes:
            _add_conflict(s, cell, clashes)
    s.now.best, s.now.improved_at = s.now.cost, s.now.iteration
    _keep(s, s.first_best_colour)
    _keep(s, s.best_colour)


@kernel
def cross(parents: np.ndarray, child: np.ndarray, sizes: np.ndarray, rng: np.ndarray) -> None:
    """Galinier and Hao's partition crossover: the parents in turn give their largest class of cells left."""
    for cell in range(len(child)):
        child[cell] = NO_COLOUR
        for side in range(2):
            sizes[side, parents[side, cell]] += 1
    colours = sizes.shape[1]
    for colour in range(colours):
        side, offset = colour & 1, below(rng, colours)
        largest = offset
        for step in range(colours):
            if sizes[side, (offset + step) % colours] > sizes[side, largest]:
                largest = (offset + step) % colours
        for cell in range(len(child)):
            if parents[side, cell] == largest and child[cell] == NO_COLOUR:
                child[cell] = colour
                sizes[0, parents[0, cell]] -= 1
                sizes[1, parents[1, cell]] -= 1

"""TabuCol for plain colouring, on bytes: the search of `tabu_kernel`, with 32 cells to an instruction.

`seen[colour, cell]` is the number of the cell's neighbours in that colour, with the top bit set where the
move is tabu or is no move. A move adds one row of the adjacency matrix to one row of it and takes it from
another. The cells in conflict have a compact copy of their columns, `hot`, so one pass down the colours prices
the moves of 32 of them. Arrays are flat, with rows of `stride` bytes.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.tenure import WHEEL, Tenure, adapt, enqueue
from freqbench.instances.runtime.compiled import byte_vectors as v
from freqbench.instances.runtime.compiled.byte_vectors import WIDTH
from freqbench.instances.runtime.compiled.jit import inline, kernel, signed, unsigned
from freqbench.instances.runtime.compiled.rng import below

FLAG = 128
NO_COLOUR = 255
LEVEL = 127  # the score of a move that changes nothing


class Palette(NamedTuple):
    cells: int
    stride: int
    adjacent: np.ndarray
    seen: np.ndarray
    hot: np.ndarray
    colour: np.ndarray
    best_colour: np.ndarray
    size: np.ndarray  # of each colour's class
    room: int  # the largest class whose counts cannot reach the flag
    own: np.ndarray  # by place in `hot`: the clashes of the cell there, or 0
    cell_at: np.ndarray
    place: np.ndarray  # by cell: its place in `hot`, or a spare one
    ties: np.ndarray  # scratch: the best moves, as a bit for each place
    tenure: Tenure
    rng: np.ndarray
    now: Any  # colours, cost, best, conflicts, iteration, improved_at, overflowed


@inline
def _enlist(p: Palette, cell: int, clashes: int) -> None:
    place = p.now.conflicts
    p.now.conflicts += 1
    p.place[unsigned(cell)], p.cell_at[unsigned(place)], p.own[unsigned(place)] = place, cell, clashes
    for colour in range(p.now.colours):
        p.hot[unsigned(_hot(p, colour, place))] = p.seen[unsigned(colour * p.stride + cell)]


@inline
def _hot(p: Palette, colour: int, place: int) -> int:
    return ((place >> 5) * p.now.colours + colour) * WIDTH + (place & 31)


@inline
def _delist(p: Palette, cell: int) -> None:
    p.now.conflicts -= 1
    place, last = signed(p.place[unsigned(cell)]), p.now.conflicts
    moved = p.cell_at[unsigned(last)]
    p.place[moved], p.cell_at[unsigned(place)], p.own[unsigned(place)] = place, moved, p.own[unsigned(last)]
    p.place[unsigned(cell)], p.own[unsigned(last)] = p.cells, 0
    source, target = _hot(p, 0, last), _hot(p, 0, place)
    for step in range(0, p.now.colours * WIDTH, WIDTH):
        p.hot[unsigned(target + step)] = p.hot[unsigned(source + step)]


@inline
def _move(p: Palette, cell: int, old: int, new: int) -> None:
    """The flag of the old colour stays set, and now means tabu."""
    row, left, right = cell * p.stride, old * p.stride, new * p.stride
    clashes = p.seen[unsigned(right + cell)] & (FLAG - 1)
    p.now.cost += clashes - (p.seen[unsigned(left + cell)] & (FLAG - 1))
    p.seen[unsigned(right + cell)] |= FLAG
    p.colour[unsigned(cell)] = new
    touched, one = 0, v.splat(1)
    for start in range(0, p.stride, WIDTH):
        near, colours = v.load(p.adjacent, row + start), v.load(p.colour, start)
        v.store(p.seen, left + start, v.minus(v.load(p.seen, left + start), near))
        v.store(p.seen, right + start, v.plus(v.load(p.seen, right + start), near))
        same = v.either(v.equal_lanes(colours, v.splat(old)), v.equal_lanes(colours, v.splat(new)))
        bits = v.equal_bits(v.both(same, near), one)
        p.ties[unsigned(touched)] = bits | start << WIDTH
        touched += bits != 0
    for first in range(0, p.now.conflicts, WIDTH):
        leaving, coming = _hot(p, old, first), _hot(p, new, first)
        for lane in range(min(WIDTH, p.now.conflicts - first)):
            other = p.cell_at[unsigned(first + lane)]
            p.hot[unsigned(leaving + lane)] = p.seen[unsigned(left) + other]
            p.hot[unsigned(coming + lane)] = p.seen[unsigned(right) + other]
    p.ties[unsigned(touched)] = 1 | cell << WIDTH
    for entry in range(touched + 1):
        start, bits = p.ties[unsigned(entry)] >> WIDTH, p.ties[unsigned(entry)] & (1 << WIDTH) - 1
        while bits:
            _relist(p, start + v.lowest_bit(bits))
            bits &= bits - 1


@inline
def _relist(p: Palette, cell: int) -> None:
    clashes = p.seen[unsigned(p.colour[unsigned(cell)] * p.stride + cell)] & (FLAG - 1)
    if not clashes:
        _delist(p, cell)
    elif p.place[unsigned(cell)] == p.cells:
        _enlist(p, cell, clashes)
    else:
        p.own[p.place[unsigned(cell)]] = clashes


@inline
def _scores(p: Palette, first: int, lowest: Any) -> Any:
    """LEVEL plus the change in cost; 255 for an empty place or a cell whose moves are all tabu."""
    own = v.load(p.own, first)
    barred = v.either(v.equal_lanes(own, v.splat(0)), v.equal_lanes(v.both(lowest, v.splat(FLAG)), v.splat(FLAG)))
    return v.either(v.capped_plus(lowest, v.minus(v.splat(LEVEL), own)), barred)


@inline
def _best_level(p: Palette) -> tuple[int, int]:
    """The score of the best move, and a mask that hides the flags if it aspires."""
    allowed = regardless = v.splat(255)
    for first in range(0, p.now.conflicts, WIDTH):
        free = anyway = v.splat(255)
        for start in range(_hot(p, 0, first), _hot(p, p.now.colours, first), WIDTH):
            row = v.load(p.hot, start)
            free, anyway = v.smaller(free, row), v.smaller(anyway, v.both(row, v.splat(FLAG - 1)))
        allowed = v.smaller(allowed, _scores(p, first, free))
        regardless = v.smaller(regardless, _scores(p, first, anyway))
    if p.now.cost + v.least(regardless) - LEVEL < p.now.best:
        return v.least(regardless), FLAG - 1
    return v.least(allowed), 255


@inline
def _draw(p: Palette, level: int, mask: int) -> tuple[int, int]:
    """A place and a colour, evenly among the moves with this score."""
    rows, moves = 0, 0
    for first in range(0, p.now.conflicts, WIDTH):
        own = v.load(p.own, first)
        wanted = v.plus(own, v.splat(level - LEVEL))
        usable = ~v.equal_bits(own, v.splat(0)) & v.equal_bits(v.both(wanted, v.splat(FLAG)), v.splat(0))
        base = _hot(p, 0, first)
        for colour in range(p.now.colours):
            bits = v.equal_bits(v.both(v.load(p.hot, base + colour * WIDTH), v.splat(mask)), wanted) & usable
            p.ties[unsigned(rows)] = bits | (first << 8 | colour) << WIDTH
            rows += bits != 0
            moves += v.bit_count(bits)
    drawn, row = below(p.rng, moves), 0
    while drawn >= v.bit_count(p.ties[unsigned(row)] & (1 << WIDTH) - 1):
        drawn -= v.bit_count(p.ties[unsigned(row)] & (1 << WIDTH) - 1)
        row += 1
    entry = p.ties[unsigned(row)]
    for _ in range(drawn):
        entry &= entry - 1
    return (entry >> WIDTH + 8) + v.lowest_bit(entry), entry >> WIDTH & 255


@inline
def _release(p: Palette) -> None:
    m = p.tenure
    today = unsigned(p.now.iteration & (WHEEL - 1))
    while m.due[today] >= 0:
        slot = m.forbidden[unsigned(m.due[today])]
        cell, colour = slot >> 8, slot & 255
        if p.colour[unsigned(cell)] != colour:  # an aspiring move may have brought it back
            p.seen[unsigned(colour * p.stride + cell)] &= FLAG - 1
            p.hot[unsigned(_hot(p, colour, signed(p.place[unsigned(cell)])))] &= FLAG - 1
        m.due[today] = m.also_due[unsigned(m.due[today])]


@inline
def _keep(p: Palette) -> None:
    for start in range(0, p.stride, WIDTH):
        v.store(p.best_colour, start, v.load(p.colour, start))


@kernel
def advance(p: Palette, iterations: int) -> int:
    """Of equally good colourings the latest is kept, as it lies furthest from the start."""
    for done in range(iterations):
        if p.now.cost == 0 or p.now.overflowed:
            return done
        p.now.iteration += 1
        _release(p)
        adapt(p.tenure, p.now.iteration, p.now.cost)
        level, mask = _best_level(p)
        if level == 255:
            continue
        place, new = _draw(p, level, mask)
        cell = signed(p.cell_at[unsigned(place)])
        old = signed(p.colour[unsigned(cell)])
        p.size[unsigned(old)] -= 1
        p.size[unsigned(new)] += 1
        if p.size[unsigned(new)] > p.room:
            p.now.overflowed = 1
            return done
        _move(p, cell, old, new)
        enqueue(p.tenure, p.rng, p.now.iteration, p.now.conflicts, cell << 8 | old)
        if p.now.cost <= p.now.best:
            if p.now.cost < p.now.best:
                p.now.best, p.now.improved_at = p.now.cost, p.now.iteration
            _keep(p)
    return iterations


@inline
def _paint(p: Palette, cell: int, colour: int) -> None:
    p.now.cost += p.seen[colour * p.stride + cell] & (FLAG - 1)
    p.colour[cell] = colour
    p.size[colour] += 1
    p.now.overflowed |= p.size[colour] > p.room
    p.seen[colour * p.stride + cell] |= FLAG
    for start in range(colour * p.stride, (colour + 1) * p.stride, WIDTH):
        near = v.load(p.adjacent, (cell - colour) * p.stride + start)
        v.store(p.seen, start, v.plus(v.load(p.seen, start), near))


@kernel
def settle(p: Palette, wanted: np.ndarray, order: np.ndarray) -> None:
    """On cleared tables, give each cell its wanted colour. Those with none then take a best one, in `order`."""
    for turn in range(2 * p.cells):
        cell = order[turn % p.cells]
        colour, fewest, ties = wanted[cell], 256, 0
        if (colour == NO_COLOUR) != (turn >= p.cells):
            continue
        for other in range(p.now.colours if turn >= p.cells else 0):
            if p.seen[other * p.stride + cell] < fewest:
                fewest, ties = p.seen[other * p.stride + cell], 0
            if p.seen[other * p.stride + cell] == fewest:
                ties += 1
                colour = other if below(p.rng, ties) == 0 else colour
        _paint(p, cell, colour)
    for cell in range(p.cells):
        clashes = p.seen[p.colour[cell] * p.stride + cell] & (FLAG - 1)
        if clashes:
            _enlist(p, cell, clashes)
    p.now.best, p.now.improved_at = p.now.cost, p.now.iteration
    _keep(p)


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

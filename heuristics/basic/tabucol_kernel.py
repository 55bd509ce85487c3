"""TabuCol (Hertz and de Werra) for plain colouring: the search of `tabu_kernel`, with 32 cells to an instruction.

`tabucol_table` describes the bytes that it works on. A move's score is a byte too: NO_CHANGE plus its change in cost.
"""

from typing import Any

import numpy as np

from freqbench.heuristics.moves.tenure import adapt
from freqbench.instances.kernels import byte_vectors as vectors
from freqbench.instances.kernels.byte_vectors import WIDTH
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below

from .tabucol_table import (
    ALL_LANES,
    COLOUR_BITS,
    COLOUR_MASK,
    COUNT,
    FLAG,
    NO_COLOUR,
    ColouringState,
    add_conflict,
    assign,
    compact_index,
    copy_colours,
    move,
    release,
    schedule_release,
)

NO_CHANGE = 127  # the score of a move that changes nothing
BARRED = 255  # the score where there is no move
WHOLE_BYTE = 255  # the mask that leaves the flag to be seen


@inline
def _scores(state: ColouringState, first: int, lowest: Any) -> Any:
    """The best score at each of 32 places, given their lowest counts.

    That is BARRED for an empty place, and for a cell whose moves are all tabu.
    """
    clashes = vectors.load(state.clashes_at, first)
    flags = vectors.splat(FLAG)
    is_empty = vectors.equal_lanes(clashes, vectors.splat(0))
    is_tabu = vectors.equal_lanes(vectors.both(lowest, flags), flags)
    barred = vectors.either(is_empty, is_tabu)
    after_leaving = vectors.minus(vectors.splat(NO_CHANGE), clashes)
    return vectors.either(vectors.capped_plus(lowest, after_leaving), barred)


@inline
def _best_score(state: ColouringState) -> tuple[int, int]:
    """The score of the best move, and a mask that hides the flags if it aspires."""
    best_allowed = vectors.splat(BARRED)
    best_of_all = vectors.splat(BARRED)
    for first in range(0, state.now.conflicts, WIDTH):
        lowest_allowed = vectors.splat(WHOLE_BYTE)
        lowest_of_all = vectors.splat(WHOLE_BYTE)
        block_start = compact_index(state, 0, first)
        block_end = compact_index(state, state.now.colours, first)
        for start in range(block_start, block_end, WIDTH):
            entries = vectors.load(state.compact, start)
            counts = vectors.both(entries, vectors.splat(COUNT))
            lowest_allowed = vectors.smaller(lowest_allowed, entries)
            lowest_of_all = vectors.smaller(lowest_of_all, counts)
        best_allowed = vectors.smaller(best_allowed, _scores(state, first, lowest_allowed))
        best_of_all = vectors.smaller(best_of_all, _scores(state, first, lowest_of_all))
    score = vectors.least(best_of_all)
    if state.now.cost + score - NO_CHANGE < state.now.best:
        return score, COUNT
    return vectors.least(best_allowed), WHOLE_BYTE


@inline
def _list_moves(state: ColouringState, score: int, mask: int) -> int:
    """List the moves with this score in `ties`, and return how many there are.

    A word has a first place, a colour, and a bit for each lane.
    """
    zeros = vectors.splat(0)
    words = 0
    moves = 0
    for first in range(0, state.now.conflicts, WIDTH):
        clashes = vectors.load(state.clashes_at, first)
        wanted = vectors.plus(clashes, vectors.splat(score - NO_CHANGE))
        occupied = ~vectors.equal_bits(clashes, zeros)
        wanted_flags = vectors.both(wanted, vectors.splat(FLAG))
        usable = occupied & vectors.equal_bits(wanted_flags, zeros)
        block_start = compact_index(state, 0, first)
        for colour in range(state.now.colours):
            entries = vectors.load(state.compact, block_start + colour * WIDTH)
            masked = vectors.both(entries, vectors.splat(mask))
            lanes = vectors.equal_bits(masked, wanted) & usable
            label = (first << COLOUR_BITS) | colour
            state.ties[unsigned(words)] = lanes | (label << WIDTH)
            words += lanes != 0
            moves += vectors.bit_count(lanes)
    return moves


@inline
def _moves_in_word(state: ColouringState, position: int) -> int:
    return vectors.bit_count(state.ties[unsigned(position)] & ALL_LANES)


@inline
def _draw_move(state: ColouringState, score: int, mask: int) -> tuple[int, int]:
    """A place and a colour, evenly among the moves with this score."""
    moves = _list_moves(state, score, mask)
    drawn = below(state.rng, moves)
    position = 0
    while drawn >= _moves_in_word(state, position):
        drawn -= _moves_in_word(state, position)
        position += 1
    word = state.ties[unsigned(position)]
    for _ in range(drawn):
        word &= word - 1  # clears the lowest bit
    label = word >> WIDTH
    first = label >> COLOUR_BITS
    return first + vectors.lowest_bit(word), label & COLOUR_MASK


@kernel
def advance(state: ColouringState, iterations: int) -> int:
    """Make the iterations, or fewer if no clash is left or a class overflows. Returns how many were made."""
    for done in range(iterations):
        if state.now.cost == 0 or state.now.overflowed:
            return done
        state.now.iteration += 1
        release(state)
        adapt(state.tenure, state.now.iteration, state.now.cost)
        score, mask = _best_score(state)
        if score == BARRED:
            continue
        place, new = _draw_move(state, score, mask)
        cell = signed(state.cell_at[unsigned(place)])
        old = signed(state.colour[unsigned(cell)])
        state.size[unsigned(old)] -= 1
        state.size[unsigned(new)] += 1
        if state.size[unsigned(new)] > state.largest_class:
            state.now.overflowed = 1
            return done
        move(state, cell, old, new)
        schedule_release(state, cell, old)
        if state.now.cost <= state.now.best:
            if state.now.cost < state.now.best:
                state.now.best = state.now.cost
                state.now.improved_at = state.now.iteration
                copy_colours(state, state.first_best_colour)
            copy_colours(state, state.best_colour)
    return iterations


@inline
def _least_used_colour(state: ColouringState, cell: int) -> int:
    """A random colour among those that the fewest of the cell's neighbours have."""
    chosen = NO_COLOUR
    fewest = WHOLE_BYTE + 1
    ties = 0
    for colour in range(state.now.colours):
        neighbours = state.neighbours_in[colour * state.stride + cell]
        if neighbours < fewest:
            fewest = neighbours
            ties = 0
        if neighbours == fewest:
            ties += 1
            if below(state.rng, ties) == 0:
                chosen = colour
    return chosen


@kernel
def load_channels(state: ColouringState, wanted: np.ndarray, order: np.ndarray) -> None:
    """Give each cell its wanted colour, on cleared tables. Those with none then take a best one, in `order`."""
    for turn in range(2 * state.cells):
        is_second_pass = turn >= state.cells
        cell = order[turn % state.cells]
        colour = wanted[cell]
        has_no_colour = colour == NO_COLOUR
        if has_no_colour != is_second_pass:
            continue
        if is_second_pass:
            colour = _least_used_colour(state, cell)
        assign(state, cell, colour)
    for cell in range(state.cells):
        row = state.colour[cell] * state.stride
        clashes = state.neighbours_in[row + cell] & COUNT
        if clashes:
            add_conflict(state, cell, clashes)
    state.now.best = state.now.cost
    state.now.improved_at = state.now.iteration
    copy_colours(state, state.first_best_colour)
    copy_colours(state, state.best_colour)


@kernel
def cross(parents: np.ndarray, child: np.ndarray, sizes: np.ndarray, rng: np.ndarray) -> None:
    """Galinier and Hao's partition crossover: the parents in turn give their largest class of cells left.

    `sizes` is scratch, [parent, colour], and must come as zeros. The cells that are left over get NO_COLOUR.
    """
    for cell in range(len(child)):
        child[cell] = NO_COLOUR
        for parent in range(2):
            sizes[parent, parents[parent, cell]] += 1
    colours = sizes.shape[1]
    for colour in range(colours):
        giver = colour & 1
        offset = below(rng, colours)  # so that chance decides between classes of one size
        largest = offset
        for step in range(colours):
            candidate = (offset + step) % colours
            if sizes[giver, candidate] > sizes[giver, largest]:
                largest = candidate
        for cell in range(len(child)):
            if parents[giver, cell] == largest and child[cell] == NO_COLOUR:
                child[cell] = colour
                sizes[0, parents[0, cell]] -= 1
                sizes[1, parents[1, cell]] -= 1

"""The proof checker: reverse unit propagation, forwards, with two watched literals.

Only clauses that follow from earlier ones are added, so all that it holds follows from the premises. A deletion can
therefore never make a false proof pass. It finds its clause by a digest alone, and what is known for good stays known.
A clause that is added again is only counted, so its copies slow neither the hash table nor propagation.

It is compiled by plain `numba.njit`. That is slow to compile slices, and calls that pass a whole state, so the small
parts take only the arrays that they need.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.plain import inline, kernel

# The kinds of step.
ADD = ord("a")
DELETE = ord("d")

# The outcomes of `check`.
UNDECIDED = 0
REFUTED = 1
FAILED = 2
TOO_SLOW = 3

# The columns of `watches`.
WATCHER = 0
BLOCKER = 1

# The columns of `table`.
DIGEST = 0
CLAUSE = 1
COPIES = 2

# The entries of `counters`.
NEXT_STEP = 0
TRAIL_LENGTH = 1
VISITS_LEFT = 2

# A number is written with seven bits to a byte. The eighth says that more bytes follow.
MORE_BYTES = 128
_LAST_SHIFT = 21

unsigned: Any = np.uint64  # an unsigned index spares Numba's test for a negative one
ONE = unsigned(1)


class ProofState(NamedTuple):
    """The clauses and the assignment of a proof that is being checked.

    A clause is known by the place of its first literal in `steps`. The place before says whether it is deleted.
    """

    steps: np.ndarray  # the premises, and then the proof
    premises_end: int
    value: np.ndarray  # by literal: 1, -1, or 0 if it is open
    trail: np.ndarray  # the true literals
    watch_start: np.ndarray  # each literal's stretch of `watches`
    watch_end: np.ndarray
    watches: np.ndarray  # a clause, the WATCHER, and one of its literals that may be true, the BLOCKER
    table: np.ndarray  # a hash table, whose rows have a DIGEST, a CLAUSE, and its COPIES that are not deleted
    counters: np.ndarray


@kernel
def decode(data: np.ndarray, steps: np.ndarray) -> bool:
    """Put the numbers of the bytes into `steps`, and tell whether they are whole steps. The last byte must be zero."""
    place = 0
    number = 0
    shift = 0
    starts_step = True
    for byte in data:
        number |= (byte & (MORE_BYTES - 1)) << shift
        shift += 7
        if byte < MORE_BYTES:
            if number == 1:  # the negation of no variable
                return False
            if starts_step and number != ADD and number != DELETE:
                return False
            steps[place] = number
            place += 1
            starts_step = number == 0
            number = 0
            shift = 0
        elif shift > _LAST_SHIFT:
            return False
    return starts_step


@inline
def _assume(value: np.ndarray, trail: np.ndarray, counters: np.ndarray, literal: np.uint64) -> None:
    value[literal] = 1
    value[literal ^ ONE] = -1
    trail[unsigned(counters[TRAIL_LENGTH])] = literal
    counters[TRAIL_LENGTH] += 1


@inline
def _watch(
    watches: np.ndarray, watch_end: np.ndarray, literal: np.uint64, clause: np.uint64, blocker: np.uint64
) -> None:
    row = watch_end[literal]
    watches[row, WATCHER] = clause
    watches[row, BLOCKER] = blocker
    watch_end[literal] += 1


@inline
def _propagate(state: ProofState, done: int) -> bool:
    """Propagate the trail from `done` on, and tell whether that gives a conflict.

    A clause's watched literals are its first two.
    """
    steps = state.steps
    value = state.value
    trail = state.trail
    watches = state.watches
    watch_end = state.watch_end
    counters = state.counters
    visits_left = counters[VISITS_LEFT]
    conflict = False
    while done < counters[TRAIL_LENGTH] and not conflict and visits_left >= 0:
        false = unsigned(trail[unsigned(done)]) ^ ONE
        done += 1
        first_row = np.int64(state.watch_start[false])
        end_row = np.int64(watch_end[false])
        visits_left -= 1 + end_row - first_row
        kept = unsigned(first_row)
        for row in range(first_row, end_row):
            clause = unsigned(watches[unsigned(row), WATCHER])
            other = unsigned(watches[unsigned(row), BLOCKER])
            if value[other] <= 0 and not conflict:
                if steps[clause - ONE] == DELETE:
                    continue
                other = unsigned(steps[clause] ^ steps[clause + ONE]) ^ false  # the other watched literal
                if value[other] <= 0:
                    place = clause + unsigned(2)
                    while value[steps[place]] < 0:  # the closing 0 is open
                        place += ONE
                    visits_left -= np.int64(place - clause)
                    replacement = unsigned(steps[place])
                    if replacement != 0:
                        steps[clause] = other
                        steps[clause + ONE] = replacement
                        steps[place] = false
                        _watch(watches, watch_end, replacement, clause, other)
                        continue
                    conflict = value[other] < 0
                    if not conflict:
                        _assume(value, trail, counters, other)
            watches[kept, WATCHER] = clause
            watches[kept, BLOCKER] = other
            kept += ONE
        watch_end[false] = kept
    counters[VISITS_LEFT] = visits_left
    return conflict


@inline
def _follows(state: ProofState, clause: int, end: int) -> bool:
    """Whether the clause's negation leads to a conflict."""
    value = state.value
    counters = state.counters
    known = counters[TRAIL_LENGTH]
    follows = False
    for place in range(clause, end):
        literal = unsigned(state.steps[place])
        if value[literal] > 0:
            follows = True
        elif value[literal] == 0:
            _assume(value, state.trail, counters, literal ^ ONE)
    if not follows:
        follows = _propagate(state, known)
    for place in range(known, counters[TRAIL_LENGTH]):
        literal = unsigned(state.trail[unsigned(place)])
        value[literal] = 0
        value[literal ^ ONE] = 0
    counters[TRAIL_LENGTH] = known
    return follows


@inline
def _digest(steps: np.ndarray, clause: int, end: int) -> np.uint64:
    """A hash of the clause that is the same for any order of its literals."""
    total = unsigned(0)
    for place in range(clause, end):
        mixed = unsigned(steps[place]) * unsigned(0x9E3779B97F4A7C15)
        mixed ^= mixed >> unsigned(29)
        mixed *= unsigned(0xBF58476D1CE4E5B9)
        total += mixed ^ (mixed >> unsigned(32))
    return total


@inline
def _table_row(table: np.ndarray, counters: np.ndarray, digest: np.uint64) -> np.uint64:
    """The row of this digest in the hash table, or else a free one for it."""
    mask = unsigned(len(table) - 1)
    row = digest & mask
    while table[row, CLAUSE] and table[row, DIGEST] != digest:
        row = (row + ONE) & mask
        counters[VISITS_LEFT] -= 1
    return row


@inline
def _add(state: ProofState, clause: int, end: int) -> bool:
    """Add the clause, with its open literals in front, and tell whether that gives a conflict."""
    steps = state.steps
    value = state.value
    counters = state.counters
    open_end = clause
    for place in range(clause, end):
        literal = steps[place]
        if value[literal] > 0:
            return False
        if value[literal] == 0:
            steps[place] = steps[open_end]
            steps[open_end] = literal
            open_end += 1
    if open_end == clause:
        return True
    first = unsigned(steps[clause])
    second = unsigned(steps[clause + 1])
    if open_end == clause + 1:
        _assume(value, state.trail, counters, first)
        return _propagate(state, counters[TRAIL_LENGTH] - 1)
    table = state.table
    digest = _digest(steps, clause, end)
    row = _table_row(table, counters, digest)
    table[row, COPIES] += ONE
    if table[row, COPIES] == ONE:
        table[row, DIGEST] = digest
        table[row, CLAUSE] = clause
        _watch(state.watches, state.watch_end, first, unsigned(clause), second)
        _watch(state.watches, state.watch_end, second, unsigned(clause), first)
    return False


@inline
def _delete(steps: np.ndarray, table: np.ndarray, counters: np.ndarray, clause: int, end: int) -> None:
    digest = _digest(steps, clause, end)
    row = _table_row(table, counters, digest)
    if table[row, COPIES]:
        table[row, COPIES] -= ONE
        if not table[row, COPIES]:
            steps[table[row, CLAUSE] - ONE] = DELETE


@kernel
def check(state: ProofState, most_steps: int) -> int:
    """Take up to so many further steps, and return the outcome."""
    steps = state.steps
    counters = state.counters
    for _ in range(most_steps):
        if counters[NEXT_STEP] == len(steps):
            break
        clause = counters[NEXT_STEP] + 1
        end = clause
        while steps[end]:
            end += 1
        if steps[clause - 1] == DELETE:
            _delete(steps, state.table, counters, clause, end)
        elif clause > state.premises_end and not _follows(state, clause, end):
            return TOO_SLOW if counters[VISITS_LEFT] < 0 else FAILED
        elif _add(state, clause, end):
            return REFUTED
        if counters[VISITS_LEFT] < 0:
            return TOO_SLOW
        counters[NEXT_STEP] = end + 1
    return UNDECIDED

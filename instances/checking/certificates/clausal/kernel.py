"""The proof checker: reverse unit propagation, forwards, with two watched literals.

Only clauses that follow from earlier ones are added, so all that it holds follows from the premises. A deletion can
therefore never make a false proof pass. It finds its clause by a digest alone, and what is known for good stays known.
A clause that is added again is only counted, so its copies slow neither the hash table nor propagation.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.plain import inline, kernel

ADD, DELETE = ord("a"), ord("d")
UNDECIDED, REFUTED, FAILED, TOO_SLOW = 0, 1, 2, 3
DIGEST, CLAUSE, COPIES = 0, 1, 2
unsigned: Any = np.uint64
ONE = unsigned(1)


class Checker(NamedTuple):
    """A clause is known by the place of its first literal in `steps`. The place before says whether it is deleted."""

    steps: np.ndarray  # the premises, and then the proof
    premises: int  # where they end
    value: np.ndarray  # by literal: 1, -1, or 0 if it is open
    trail: np.ndarray  # the true literals
    first: np.ndarray  # each literal's stretch of `watches`
    end: np.ndarray
    watches: np.ndarray  # a clause, and one of its literals that may be true
    table: np.ndarray  # a hash table, whose rows have a DIGEST, a CLAUSE, and its COPIES that are not deleted
    now: np.ndarray  # the place of the next step, the length of the trail, and the visits that may still be made


@kernel
def decode(data: np.ndarray, steps: np.ndarray) -> bool:
    """False unless the bytes are whole steps. They must end in a zero byte."""
    at, number, shift, between = 0, 0, 0, True
    for byte in data:
        number |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            if number == 1 or (between and number != ADD and number != DELETE):
                return False
            steps[at] = number
            at, number, shift, between = at + 1, 0, 0, number == 0
        elif shift > 21:
            return False
    return between


@kernel
def count(steps: np.ndarray, counts: np.ndarray) -> None:
    for number in steps:
        counts[number] += 1


@inline
def _assume(s: Checker, literal: np.uint64) -> None:
    s.value[literal], s.value[literal ^ ONE] = 1, -1
    s.trail[unsigned(s.now[1])] = literal
    s.now[1] += 1


@inline
def _watch(s: Checker, literal: np.uint64, clause: np.uint64, other: np.uint64) -> None:
    s.watches[s.end[literal], 0], s.watches[s.end[literal], 1] = clause, other
    s.end[literal] += 1


@inline
def _conflict(s: Checker, done: int) -> bool:
    """Propagate the trail from `done` on. A clause's watched literals are its first two."""
    steps, value, watches, conflict = s.steps, s.value, s.watches, False
    visits_left = s.now[2]
    while done < s.now[1] and not conflict and visits_left >= 0:
        false = unsigned(s.trail[unsigned(done)]) ^ ONE
        done += 1
        kept = unsigned(s.first[false])
        visits_left -= 1 + np.int64(s.end[false]) - np.int64(kept)
        for at in range(s.first[false], s.end[false]):
            clause, other = unsigned(watches[unsigned(at), 0]), unsigned(watches[unsigned(at), 1])
            if value[other] <= 0 and not conflict:
                if steps[clause - ONE] == DELETE:
                    continue
                other = unsigned(steps[clause] ^ steps[clause + ONE]) ^ false
                if value[other] <= 0:
                    place = clause + unsigned(2)
                    while value[steps[place]] < 0:  # the closing 0 is open
                        place += ONE
                    visits_left -= np.int64(place - clause)
                    new = unsigned(steps[place])
                    if new != 0:
                        steps[clause], steps[clause + ONE], steps[place] = other, new, false
                        _watch(s, new, clause, other)
                        continue
                    conflict = value[other] < 0
                    if not conflict:
                        _assume(s, other)
            watches[kept, 0], watches[kept, 1] = clause, other
            kept += ONE
        s.end[false] = kept
    s.now[2] = visits_left
    return conflict


@inline
def _follows(s: Checker, clause: int, end: int) -> bool:
    """Whether its negation leads to a conflict."""
    known, follows = s.now[1], False
    for literal in s.steps[clause:end]:
        follows |= s.value[literal] > 0
        if s.value[literal] == 0:
            _assume(s, unsigned(literal) ^ ONE)
    follows = follows or _conflict(s, known)
    for literal in s.trail[known : s.now[1]]:
        s.value[literal] = s.value[unsigned(literal) ^ ONE] = 0
    s.now[1] = known
    return follows


@inline
def _digest(s: Checker, clause: int, end: int) -> np.uint64:
    """The same for any order of the literals."""
    total = unsigned(0)
    for literal in s.steps[clause:end]:
        mixed = unsigned(literal) * unsigned(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> unsigned(29)) * unsigned(0xBF58476D1CE4E5B9)
        total += mixed ^ mixed >> unsigned(32)
    return total


@inline
def _place(s: Checker, digest: np.uint64) -> np.uint64:
    """The place of this digest in the hash table, or else a free one for it."""
    mask = unsigned(len(s.table) - 1)
    place = digest & mask
    while s.table[place, CLAUSE] and s.table[place, DIGEST] != digest:
        place = (place + ONE) & mask
        s.now[2] -= 1
    return place


@inline
def _add(s: Checker, clause: int, end: int) -> bool:
    """Whether that gives a conflict."""
    steps, open_end = s.steps, clause
    for at in range(clause, end):
        if s.value[steps[at]] > 0:
            return False
        if s.value[steps[at]] == 0:
            steps[open_end], steps[at] = steps[at], steps[open_end]
            open_end += 1
    if open_end == clause:
        return True
    one, two = unsigned(steps[clause]), unsigned(steps[clause + 1])
    if open_end == clause + 1:
        _assume(s, one)
        return _conflict(s, s.now[1] - 1)
    digest = _digest(s, clause, end)
    place = _place(s, digest)
    s.table[place, COPIES] += ONE
    if s.table[place, COPIES] == ONE:
        s.table[place, DIGEST], s.table[place, CLAUSE] = digest, clause
        _watch(s, one, unsigned(clause), two)
        _watch(s, two, unsigned(clause), one)
    return False


@inline
def _delete(s: Checker, clause: int, end: int) -> None:
    place = _place(s, _digest(s, clause, end))
    if s.table[place, COPIES]:
        s.table[place, COPIES] -= ONE
        if not s.table[place, COPIES]:
            s.steps[s.table[place, CLAUSE] - ONE] = DELETE


@kernel
def check(s: Checker, most: int) -> int:
    """Take up to `most` further steps."""
    for _ in range(most):
        if s.now[0] == len(s.steps):
            break
        clause = end = s.now[0] + 1
        while s.steps[end]:
            end += 1
        if s.steps[clause - 1] == DELETE:
            _delete(s, clause, end)
        elif clause > s.premises and not _follows(s, clause, end):
            return TOO_SLOW if s.now[2] < 0 else FAILED
        elif _add(s, clause, end):
            return REFUTED
        if s.now[2] < 0:
            return TOO_SLOW
        s.now[0] = end + 1
    return UNDECIDED

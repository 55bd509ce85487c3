"""The proof checker: reverse unit propagation, forwards, with two watched literals.

Only clauses that follow from earlier ones are added, so all that it holds follows from the premises. A deletion can
therefore never make a false proof pass. It finds its clause by a digest alone, and what is known for good stays known.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.compiling.kernels import inline, kernel, unsigned

ADD, DELETE = ord("a"), ord("d")
UNDECIDED, REFUTED, FAILED = 0, 1, 2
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
    digests: np.ndarray  # a hash table, with `clauses`
    clauses: np.ndarray
    now: np.ndarray  # the place of the next step, and the length of the trail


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
    while done < s.now[1] and not conflict:
        false = unsigned(s.trail[unsigned(done)]) ^ ONE
        done += 1
        kept = unsigned(s.first[false])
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
def _place(s: Checker, digest: np.uint64, free: bool) -> np.uint64:
    """In the hash table: a free one or, unless that is wanted, that of a live clause with this digest."""
    mask = unsigned(len(s.clauses) - 1)
    place = digest & mask
    while s.clauses[place] and (free or s.digests[place] != digest or s.steps[s.clauses[place] - 1] == DELETE):
        place = (place + ONE) & mask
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
    _watch(s, one, unsigned(clause), two)
    _watch(s, two, unsigned(clause), one)
    digest = _digest(s, clause, end)
    place = _place(s, digest, True)
    s.digests[place], s.clauses[place] = digest, clause
    return False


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
            found = s.clauses[_place(s, _digest(s, clause, end), False)]
            if found:
                s.steps[found - 1] = DELETE
        elif clause > s.premises and not _follows(s, clause, end):
            return FAILED
        elif _add(s, clause, end):
            return REFUTED
        s.now[0] = end + 1
    return UNDECIDED

"""A proof's steps: unpacking them, having the kernel check them, and writing them as text.

A proof is in the binary DRAT format, compressed with zlib and written in base64. Each number has seven bits to a byte.
A step is `a` or `d` to add or delete a clause, its literals, and 0. The literal v is 2v, and its negation 2v + 1.
"""

from array import array

import numpy as np

from freqbench.instances.checking.certificates.packed_numbers import inflated
from freqbench.instances.checking.certificates.rules import Refused, TooMuchToCheck

from . import kernel
from .claim import MOST_PROOF_BYTES
from .kernel import ADD, DELETE, FAILED, MORE_BYTES, NEXT_STEP, REFUTED, TOO_SLOW, UNDECIDED, ProofState

STEPS_AT_ONCE = 2000  # a kernel does not see Ctrl-C
# Every step may visit every clause, and a few bytes unpack to many steps. So the visits that a proof may make to
# clauses and their literals go by its length in the file.
FREE_VISITS = 10**9
VISITS_BY_CHARACTER = 10**5
_COUNTED_AT_ONCE = 1 << 20  # NumPy copies the indices that it is given, at twice their size


def steps_of(text: str) -> np.ndarray:
    """The numbers of all steps of a proof, as it is written in a certificate."""
    content = inflated(text, MOST_PROOF_BYTES)
    if content is None:
        raise Refused("the proof is damaged or cut short")
    if len(content) > MOST_PROOF_BYTES:
        raise TooMuchToCheck(f"the proof has over {MOST_PROOF_BYTES // 10**6} MB, which is the limit")
    data = np.frombuffer(content, np.uint8)
    number_count = np.count_nonzero(data < MORE_BYTES)
    steps = np.zeros(number_count, np.uint32)
    ends_a_step = content[-1:] in (b"", b"\0")
    if not ends_a_step or not kernel.decode(data, steps):
        raise Refused("the proof is not in the binary DRAT format, or is cut short")
    return steps


def require_refutation(literals: "array[int]", steps: np.ndarray, characters: int = 0) -> None:
    """Refuse unless each added clause follows by unit propagation, and in the end that alone gives a conflict.

    `characters` is the length of the proof in its file.
    """
    premises = _as_steps(literals)
    literal_count = int(premises.max(initial=DELETE)) + 2
    if steps.max(initial=0) >= literal_count:
        raise Refused("the proof has variables that the instance's clauses lack")
    most_visits = FREE_VISITS + VISITS_BY_CHARACTER * characters
    state = _new_state(premises, steps, literal_count, most_visits)
    outcome = kernel.check(state, STEPS_AT_ONCE)
    while outcome == UNDECIDED and state.counters[NEXT_STEP] < len(state.steps):
        outcome = kernel.check(state, STEPS_AT_ONCE)
    if outcome == TOO_SLOW:
        raise TooMuchToCheck(f"the proof visits clauses over {most_visits:,} times, which is the limit for its length")
    if outcome == FAILED:
        checked = steps[: state.counters[NEXT_STEP] - len(premises)]
        number = np.count_nonzero(checked == 0) + 1
        raise Refused(f"step {number:,} of the proof does not follow from the instance's clauses")
    if outcome != REFUTED:
        raise Refused("the proof ends before it reaches a contradiction")


def _as_steps(literals: "array[int]") -> np.ndarray:
    """The steps that add these clauses, each of which has signed literals and ends in 0."""
    signed = np.frombuffer(literals, np.int32)
    ends = np.flatnonzero(signed == 0)
    starts = np.r_[0, ends + 1][:-1]
    numbers = (2 * abs(signed) + (signed < 0)).astype(np.uint32)
    return np.insert(numbers, starts, ADD)


def _new_state(premises: np.ndarray, proof: np.ndarray, literal_count: int, most_visits: int) -> ProofState:
    """The state before the first premise.

    A literal has room to be watched in each clause that holds it. Room that is never used takes no memory.
    """
    steps = np.concatenate([premises, proof])
    counts = _occurrences(steps, literal_count + 1)
    most_clauses = int(counts[ADD])  # this also counts the literal of that number
    table_rows = 1 << (2 * most_clauses).bit_length()
    counts[0] = 0
    watch_start = np.r_[0, np.cumsum(counts)].astype(np.uint32)
    return ProofState(
        steps=steps,
        premises_end=len(premises),
        value=np.zeros(literal_count + 1, np.int8),
        trail=np.zeros(literal_count + 1, np.uint32),
        watch_start=watch_start,
        watch_end=watch_start.copy(),
        watches=np.zeros((watch_start[-1], 2), np.uint32),
        table=np.zeros((table_rows, 3), np.uint64),
        counters=np.array([0, 0, most_visits], np.int64),
    )


def _occurrences(steps: np.ndarray, limit: int) -> np.ndarray:
    """How often each number below the limit stands in the steps."""
    counts = np.zeros(limit, np.uint32)
    for start in range(0, len(steps), _COUNTED_AT_ONCE):
        numbers = steps[start : start + _COUNTED_AT_ONCE]
        np.add.at(counts, numbers, np.uint32(1))
    return counts


def as_text(steps: np.ndarray) -> bytes:
    """The steps as DRAT in text, with the empty clause at the end."""
    signed = (steps // 2).astype(np.int32)
    signed[steps % 2 == 1] *= -1
    lines = []
    start = 0
    for end in np.flatnonzero(steps == 0).tolist():
        numbers = signed[start + 1 : end + 1].tolist()
        words = " ".join(map(str, numbers))
        prefix = "d " if steps[start] == DELETE else ""
        lines.append(f"{prefix}{words}\n")
        start = end + 1
    lines.append("0\n")
    return "".join(lines).encode()

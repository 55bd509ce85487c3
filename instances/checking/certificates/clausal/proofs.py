"""A proof's steps: unpacking them, having the kernel check them, and writing them as text.

A proof is in the binary DRAT format, compressed with zlib and written in base64. Each number has seven bits to a byte.
A step is `a` or `d` to add or delete a clause, its literals, and 0. The literal v is 2v, and its negation 2v + 1.
"""

from array import array

import numpy as np

from freqbench.instances.checking.certificates.packed_numbers import inflated
from freqbench.instances.checking.certificates.rules import Refused

from . import kernel
from .claim import MOST_PROOF_BYTES
from .kernel import ADD, DELETE, FAILED, REFUTED, TOO_SLOW, UNDECIDED, Checker

STEPS_AT_ONCE = 2000  # a kernel does not see Ctrl-C
# Every step may visit every clause, and a few bytes unpack to many steps. So the visits that a proof may make to
# clauses and their literals go by its length in the file.
FREE_VISITS, VISITS_BY_CHARACTER = 10**9, 10**5


def steps_of(text: str) -> np.ndarray:
    if (content := inflated(text, MOST_PROOF_BYTES)) is None:
        raise Refused("the proof is damaged or cut short")
    if len(content) > MOST_PROOF_BYTES:
        raise Refused(f"the proof has over {MOST_PROOF_BYTES // 10**6} MB, which is the limit")
    data = np.frombuffer(content, np.uint8)
    steps = np.zeros(np.count_nonzero(data < 128), np.uint32)
    if content[-1:] not in (b"", b"\0") or not kernel.decode(data, steps):
        raise Refused("the proof is not in the binary DRAT format, or is cut short")
    return steps


def require_refutation(literals: "array[int]", steps: np.ndarray, characters: int = 0) -> None:
    """Each added clause must follow by unit propagation, and in the end that alone must give a conflict.

    `characters` is the length of the proof in its file.
    """
    given = np.frombuffer(literals, np.int32)
    starts = np.r_[0, np.flatnonzero(given == 0) + 1][:-1]
    premises = np.insert((2 * abs(given) + (given < 0)).astype(np.uint32), starts, ADD)
    size = int(premises.max(initial=DELETE)) + 2
    if steps.max(initial=0) >= size:
        raise Refused("the proof has variables that the instance's clauses lack")
    most_visits = FREE_VISITS + VISITS_BY_CHARACTER * characters
    checker = _new_checker(np.concatenate([premises, steps]), len(premises), size, most_visits)
    while (outcome := kernel.check(checker, STEPS_AT_ONCE)) == UNDECIDED and checker.now[0] < len(checker.steps):
        pass
    if outcome == TOO_SLOW:
        raise Refused(f"the proof visits clauses over {most_visits:,} times, which is the limit for its length")
    if outcome == FAILED:
        number = np.count_nonzero(steps[: checker.now[0] - len(premises)] == 0) + 1
        raise Refused(f"step {number:,} of the proof does not follow from the instance's clauses")
    if outcome != REFUTED:
        raise Refused("the proof ends before it reaches a contradiction")


def _new_checker(steps: np.ndarray, premises: int, size: int, most_visits: int) -> Checker:
    """A literal has room to be watched in each clause that holds it. Room that is never used takes no memory."""
    counts = np.zeros(size + 1, np.uint32)
    kernel.count(steps, counts)
    places = 1 << (2 * int(counts[ADD])).bit_length()  # the count of ADD also has the literal of that number
    counts[0] = 0
    first = np.r_[0, np.cumsum(counts)].astype(np.uint32)
    return Checker(
        steps=steps,
        premises=premises,
        value=np.zeros(size + 1, np.int8),
        trail=np.zeros(size + 1, np.uint32),
        first=first,
        end=first.copy(),
        watches=np.zeros((first[-1], 2), np.uint32),
        table=np.zeros((places, 3), np.uint64),
        now=np.array([0, 0, most_visits], np.int64),
    )


def as_text(steps: np.ndarray) -> bytes:
    """As DRAT in text, with the empty clause at its end."""
    lines, ends = [], np.flatnonzero(steps == 0).tolist()
    signed = np.where(steps % 2, -1, 1).astype(np.int32) * (steps // 2).astype(np.int32)
    for start, end in zip([-1, *ends], ends):
        words = " ".join(map(str, signed[start + 2 : end + 1].tolist()))
        lines.append(f"d {words}\n" if steps[start + 1] == DELETE else f"{words}\n")
    return "".join([*lines, "0\n"]).encode()

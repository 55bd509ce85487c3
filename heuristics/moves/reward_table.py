"""The reward of a plan, kept up to date block by block. `dsa-tabu` and our own search share it."""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.derived.traffic import Leasing, leasing
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.compiled.jit import inline, kernel, record
from freqbench.instances.runtime.compiled.rng import new_state
from freqbench.instances.runtime.method import Run

from . import holdings, plan_flags
from .holdings import Holdings, is_free, toggle

NONE = -1
MOST_CELLS = 5000


class Books(NamedTuple):
    h: Holdings
    terms: Leasing
    capacity: np.ndarray  # by slot
    earned: np.ndarray  # by cell
    members: np.ndarray  # scratch
    sharers: np.ndarray  # by block
    best: np.ndarray
    rng: np.ndarray
    now: Any  # revenue, reward, best


def obstacle(problem: Problem) -> str | None:
    if len(problem.cells) > MOST_CELLS:
        return f"it keeps the gain between every two cells, and takes {MOST_CELLS:,} at most"
    return plan_flags.obstacle(problem)


def new_books(problem: Problem, rng: np.random.Generator) -> Books:
    h, cells = holdings.new_holdings(problem), len(problem.cells)
    members, sharers = np.zeros(cells, np.int64), np.zeros(h.width, np.int64)
    now = record(revenue=0.0, reward=0.0, best=-np.inf)
    return Books(
        h,
        leasing(problem),
        np.zeros(len(h.held)),
        np.zeros(cells),
        members,
        sharers,
        h.held.copy(),
        new_state(rng),
        now,
    )


@inline
def _rescore_cell(b: Books, cell: int) -> None:
    total = 0.0
    for slot in range(cell * b.h.width, (cell + 1) * b.h.width):
        total += b.capacity[slot] if b.h.held[slot] else 0.0
    b.earned[cell] = -b.terms.worth[cell] * math.expm1(-b.terms.rate[cell] * total)


@inline
def _rescore_block(b: Books, block: int) -> None:
    """From scratch: subtracting a near cell's interference would lose the far ones' to rounding."""
    found = 0
    for cell in range(len(b.earned)):
        b.members[found] = cell
        found += b.h.held[cell * b.h.width + block]
    b.sharers[block] = found
    for place in range(found):
        cell, noise = b.members[place], 0.0
        for other in range(found):
            noise += b.terms.gain[cell, b.members[other]]
        b.capacity[cell * b.h.width + block] = math.log1p(1 / max(noise, b.terms.quietest))
        _rescore_cell(b, cell)


@inline
def _total(b: Books) -> None:
    revenue, used = 0.0, 0
    for cell in range(len(b.earned)):
        revenue += b.earned[cell]
    for block in range(b.h.width):
        used += b.sharers[block] > 0
    b.now.revenue, b.now.reward = revenue, revenue - used * b.terms.price


@kernel
def exchange(b: Books, cell: int, out: int, into: int) -> bool:
    """Take the block `out` from a cell and give it `into`; either may be NONE. False if a rule forbids it."""
    h = b.h
    if into == NONE and h.size[cell] == 1:
        return False
    if out != NONE:
        toggle(h, cell, out)
    if into != NONE:
        fits = is_free(h, cell * h.width + into)
        if fits or out != NONE:
            toggle(h, cell, into if fits else out)
        if not fits:
            return False
    for block in (out, into):
        if block != NONE:
            _rescore_block(b, block)
    _rescore_cell(b, cell)
    _total(b)
    return True


@inline
def keep_if_best(b: Books) -> None:
    if b.now.reward > b.now.best:
        b.now.best = b.now.reward
        for slot in range(len(b.best)):
            b.best[slot] = b.h.held[slot]


@kernel
def rescore(b: Books) -> None:
    """After the holdings were changed directly, to a valid plan."""
    for block in range(b.h.width):
        _rescore_block(b, block)
    _total(b)
    keep_if_best(b)


def load(b: Books, held: np.ndarray) -> None:
    holdings.load(b.h, held.ravel())
    rescore(b)


def offer_best(run: Run, b: Books) -> None:
    value = run.findings.value
    if b.now.best > -np.inf and (value is None or b.now.best > value):
        run.findings.offer(plan_flags.plan_of(run.problem, b.best.reshape(len(b.earned), -1)), float(b.now.best))

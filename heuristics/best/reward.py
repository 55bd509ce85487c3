"""Our search for `reward`: annealing runs that grow longer, each with a fixed set of blocks on lease.

A block's price would be a cliff in the landscape, so a run looks at revenue alone. The runs try every
number of blocks once, and then mostly the best number and its neighbours.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from freqbench.heuristics.basic.first_plan import first_plan
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.heuristics.moves.holdings import is_free, toggle
from freqbench.heuristics.moves.reward_table import NONE, Books, exchange, keep_if_best, rescore
from freqbench.instances.runtime.compiled.jit import inline, kernel, record
from freqbench.instances.runtime.compiled.rng import below, uniform
from freqbench.instances.runtime.compiled.slices import growing_rounds, in_slices
from freqbench.instances.runtime.method import Run

obstacle = reward_table.obstacle


@inline
def _one_held(b: Books, cell: int) -> int:
    skip = below(b.rng, b.h.size[cell])
    for block in range(b.h.width):
        skip -= b.h.held[cell * b.h.width + block]
        if skip < 0:
            return block
    return NONE


@inline
def _trial(b: Books, leased: np.ndarray, temperature: float) -> None:
    """Add, drop or replace a block in a cell, and sometimes do the reverse in a second cell."""
    cell, other, kind = below(b.rng, len(b.earned)), below(b.rng, len(b.earned)), below(b.rng, 8)
    out, into = _one_held(b, cell), leased[below(b.rng, len(leased))]
    if kind < 3 and other != cell:
        into = _one_held(b, other)
    elif kind < 5:
        out, into = (NONE, into) if kind == 3 else (out, NONE)
    before = b.now.revenue
    if out == into or not exchange(b, cell, out, into):
        return
    keep_if_best(b)
    traded = kind < 3 and other != cell and exchange(b, other, into, out)
    keep_if_best(b)
    if b.now.revenue < before + temperature * math.log(1 - uniform(b.rng)):
        if traded:
            exchange(b, other, out, into)
        exchange(b, cell, into, out)


@kernel
def advance(b: Books, leased: np.ndarray, heat: Any, iterations: int) -> int:
    """An iteration is as many trials as there are cells."""
    for _ in range(iterations):
        heat.temperature *= heat.cooling
        for _trial_number in range(len(b.earned)):
            _trial(b, leased, heat.temperature)
    return iterations


@kernel
def _scatter(b: Books, leased: np.ndarray) -> bool:
    """Give each cell one random block, for a fresh start. False, with the books spoilt, if one finds none."""
    h = b.h
    for slot in range(len(h.held)):
        if h.held[slot]:
            toggle(h, slot // h.width, slot % h.width)
    first_cell = below(b.rng, len(h.size))
    for step in range(len(h.size)):
        cell, first = (first_cell + step) % len(h.size), below(b.rng, len(leased))
        for place in range(len(leased)):
            block = leased[(first + place) % len(leased)]
            if h.size[cell] == 0 and is_free(h, cell * h.width + block):
                toggle(h, cell, block)
        if h.size[cell] == 0:
            return False
    rescore(b)
    return True


def _lease(books: Books, count: int, rng: np.random.Generator) -> np.ndarray:
    """Choose blocks, those in use first, and move the cells off the others where the rules allow."""
    held = books.h.held.reshape(len(books.earned), -1)
    ranking = np.argsort(rng.random(books.h.width) - (books.sharers > 0) * rng.choice([0, 1], p=[0.2, 0.8]))
    for block in ranking[count:].tolist():
        for cell in np.flatnonzero(held[:, block]).tolist():
            any(exchange(books, cell, block, into) for into in [NONE, *rng.permutation(ranking[:count]).tolist()])
    return ranking[:count]


def search(run: Run) -> None:
    if (plan := first_plan(run)) is None:
        return
    run.findings.offer(plan)
    rng = np.random.default_rng(run.seed)
    books = reward_table.new_books(run.problem, rng)
    width, untried = books.h.width, sorted({*np.geomspace(1, books.h.width, 12).round().astype(int).tolist()})
    for length in growing_rounds(run, 40):
        reward_table.load(books, plan_flags.held_in(run.problem, run.findings.plan or plan))
        near_best = np.count_nonzero(books.sharers) + rng.choice([-2, -1, -1, 0, 0, 0, 1, 1, 2])
        leased = _lease(books, untried.pop() if untried else int(np.clip(near_best, 1, width)), rng)
        # Separations can wall a plan in, so some runs start elsewhere.
        held = books.h.held.copy()
        if rng.random() < 0.5 and not _scatter(books, leased):
            reward_table.load(books, held)
        per_cell = max(float(books.earned.mean()), 1e-300)
        heat = record(temperature=per_cell * rng.uniform(0.04, 0.15), cooling=0.08 ** (1 / length))
        in_slices(run, partial(advance, books, leased, heat), partial(reward_table.offer_best, run, books), length)

"""Gözüpek, Genç, Ersoy, "Channel Assignment Problem in Cellular Networks: A Reactive Tabu Search Approach".

The variants M1 to M6 are the paper's Table I. Eq. 10 takes `min`, and eq. 12 follows the text: a tenure
shrinks once more steps than the average cycle have passed. Any separation counts, not only co-channel.
Outside chaos only an improving move is made, which is the reading that gives the paper's figures for M1 and M2.
It does not say which swaps chaos tries. Trying all does far better than its M3 to M6; `swaps=partner` comes near them.
"""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from freqbench.heuristics.basic.random_starts import random_start
from freqbench.heuristics.moves.clash_table import NOWHERE
from freqbench.heuristics.moves.configuration import Configuration, obstacle
from freqbench.instances.kernels.jit import record
from freqbench.instances.pair_model.support import Support
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import kernel
from .state import ALL, PAIRS, PARTNER, ReactiveState


class ReactiveVariant(NamedTuple):
    reactive: bool
    long_term: bool
    slow_reduction: bool


VARIANTS = {
    "M1": ReactiveVariant(reactive=False, long_term=False, slow_reduction=False),
    "M2": ReactiveVariant(reactive=False, long_term=True, slow_reduction=False),
    "M3": ReactiveVariant(reactive=True, long_term=False, slow_reduction=False),
    "M4": ReactiveVariant(reactive=True, long_term=False, slow_reduction=True),
    "M5": ReactiveVariant(reactive=True, long_term=True, slow_reduction=False),
    "M6": ReactiveVariant(reactive=True, long_term=True, slow_reduction=True),
}
DEFAULT_ITERATIONS = 200
MOST_BUCKETS = 1 << 21  # in the hash table of solutions, which is kept half empty
_SWAPS = {"all": ALL, "partner": PARTNER, "pairs": PAIRS}


@options
class ReactiveOptions:
    variant: Literal["M1", "M2", "M3", "M4", "M5", "M6"] = option(
        "M3",
        "M1 classical, M2 with long-term memory; M3 reactive, M4 with slow reduction, M5 with memory, M6 both",
    )
    max_iterations: int | None = option(None, "Nmax; --iterations if given, else 200", ge=1, le=1 << 60)
    patience: int | None = option(None, "stop after this many without improvement; Nmax / 4", ge=1, le=1 << 60)
    inc: float = option(1.5, "INC: a cycle multiplies the cell's tenure by this; 1 turns that off", ge=1)
    dec: float = option(0.9, "DEC: slow reduction multiplies it by this", gt=0, lt=1)
    chaos: int = option(3, "a cycle shorter than this starts the escape; 0 turns it off", ge=0, le=10**9)
    worsening: bool = option(False, "outside chaos, take the best move even if it does not improve")
    swaps: Literal["all", "partner", "pairs"] = option(
        "all", "in chaos, a cell may swap with all cells, with a random partner, or within random pairs"
    )


def new_state(configuration: Configuration, settings: ReactiveOptions, limit: int) -> ReactiveState:
    """The state before the first of `limit` iterations."""
    table = configuration.table
    cells = len(configuration.demand)
    slots = len(table.entry)
    variant = VARIANTS[settings.variant]
    demand = np.maximum(configuration.demand, 1)
    unused = np.maximum(len(configuration.channels) - configuration.demand, 1)
    neighbourhood = max(1, len(table.cell))
    buckets = min(2 * limit + 4, MOST_BUCKETS)
    quarter_of_limit = (limit + 3) // 4
    return ReactiveState(
        reactive=variant.reactive,
        long_term=variant.long_term,
        slow_reduction=variant.slow_reduction,
        worsening=settings.worsening,
        swaps=_SWAPS[settings.swaps],
        increase=float(settings.inc),
        decrease=float(settings.dec),
        chaos_count=settings.chaos,
        max_iterations=limit,
        patience=settings.patience or quarter_of_limit,
        tenure=unused * neighbourhood / (200 * demand),
        threshold=2 * demand / (unused * neighbourhood),
        tabu_until=np.zeros(slots, np.int64),
        residence=np.zeros(slots, np.int64),
        level_to=np.full(cells, NOWHERE),
        partner=np.zeros(cells, np.int64),
        seen=np.zeros(buckets, np.uint64),
        seen_at=np.zeros(buckets, np.int64),
        now=record(solutions=0, cycle=0.0, steady=0, chaos=0, escapes=0),
    )


def _run(run: Run, settings: ReactiveOptions) -> None:
    configuration = Configuration(run)
    if not configuration.restrict_channels():
        return
    start_plan = run.findings.plan
    if start_plan:
        indices = configuration.indices(start_plan)
    else:
        indices, _ = random_start(configuration, co_cell=False)
    configuration.load(indices)
    limit = settings.max_iterations or run.iteration_limit or DEFAULT_ITERATIONS
    state = new_state(configuration, settings, limit)
    advance = partial(kernel.advance, configuration.table, state)
    in_slices(run, advance, configuration.offer_best, limit)


REACTIVE = Method(
    "reactive",
    "Gözüpek, Genç and Ersoy's classical and reactive tabu search",
    Support(("violations",)),
    _run,
    ReactiveOptions,
    obstacle,
)

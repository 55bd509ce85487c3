"""Gözüpek, Genç, Ersoy, "Channel Assignment Problem in Cellular Networks: A Reactive Tabu Search Approach".

The variants M1 to M6 are the paper's Table I. Eq. 10 takes `min`, and eq. 12 follows the text: a tenure
shrinks once more steps than the average cycle have passed. Any separation counts, not only co-channel.
Outside chaos only an improving move is made, which is the reading that gives the paper's figures for M1 and M2.
It does not say which swaps chaos tries. Trying all does far better than its M3 to M6; `swaps=partner` comes near them.
"""

from typing import Literal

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

# Reaction, long-term memory, slow reduction.
VARIANTS = {
    "M1": (False, False, False),
    "M2": (False, True, False),
    "M3": (True, False, False),
    "M4": (True, False, True),
    "M5": (True, True, False),
    "M6": (True, True, True),
}
_SWAPS = {"all": kernel.ALL, "partner": kernel.PARTNER, "pairs": kernel.PAIRS}


@options
class Options:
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


def new_state(configuration: Configuration, given: Options, limit: int) -> kernel.State:
    t, cells = configuration.table, len(configuration.demand)
    reactive, long_term, slow_reduction = VARIANTS[given.variant]
    demand, spare = (
        np.maximum(configuration.demand, 1),
        np.maximum(len(configuration.channels) - configuration.demand, 1),
    )
    neighbourhood = max(1, len(t.cell))
    solutions = min(2 * limit + 4, 1 << 21)
    return kernel.State(
        reactive=reactive,
        long_term=long_term,
        slow_reduction=slow_reduction,
        worsening=given.worsening,
        swaps=_SWAPS[given.swaps],
        increase=float(given.inc),
        decrease=float(given.dec),
        chaos_count=given.chaos,
        max_iterations=limit,
        patience=given.patience or -(-limit // 4),
        tenure=spare * neighbourhood / (200 * demand),
        threshold=2 * demand / (spare * neighbourhood),
        tabu_until=np.zeros(len(t.entry), np.int64),
        residence=np.zeros(len(t.entry), np.int64),
        level_to=np.full(cells, NOWHERE),
        partner=np.zeros(cells, np.int64),
        seen=np.zeros(solutions, np.uint64),
        seen_at=np.zeros(solutions, np.int64),
        now=record(solutions=0, cycle=0.0, steady=0, chaos=0, escapes=0),
    )


def _run(run: Run, given: Options) -> None:
    configuration = Configuration(run)
    if not configuration.restrict_channels():
        return
    start = run.findings.plan
    configuration.load(configuration.indices(start) if start else random_start(configuration, co_cell=False)[0])
    limit = given.max_iterations or run.iteration_limit or 200
    state = new_state(configuration, given, limit)
    in_slices(
        run,
        lambda iterations: kernel.advance(configuration.table, state, iterations),
        configuration.offer_best,
        limit,
    )


REACTIVE = Method(
    "reactive",
    "Gözüpek, Genç and Ersoy's classical and reactive tabu search",
    Support(("violations",)),
    _run,
    Options,
    obstacle,
)

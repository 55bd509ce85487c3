"""The plain tabu search of Mabed, Caminada and Hao (section 5): a DSATUR start, and the whole neighbourhood.

Their incremental table gives a move's change in F1 and in each period. F3 is no sum, so the table cannot
hold it: the table bounds each transceiver's moves, and those that might win are priced exactly. The paper
gives no iteration count and no omega here; omega is the value of a random plan, as in its genetic search.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.moves import interference_arrays, interference_table, plan_flags
from freqbench.heuristics.moves.interference_arrays import InterferenceArrays
from freqbench.heuristics.moves.interference_table import NOWHERE, InterferenceTable
from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import tabu_kernel
from .list_size import HELP, list_size
from .reporter import BestPlanReporter
from .tabu_kernel import MabedMoves

DEFAULT_ITERATIONS = 100_000


@options
class MabedTabuOptions:
    tenure: int | None = option(
        None, f"iterations before a transceiver may return to a channel; {HELP}", ge=0, le=10**9
    )
    max_iterations: int | None = option(None, "--iterations if given, else 100,000", ge=1)


def _value_of_random_plan(pairs: InterferenceArrays) -> float:
    """The F1 that a random plan is expected to have, times the weights of all three criteria."""
    cells, width = pairs.allowed.shape
    owners = np.repeat(np.arange(cells), np.diff(pairs.start))
    demand = np.diff(pairs.first).astype(float)
    transceiver_pairs = demand[owners] * demand[pairs.other]
    # Of the `width` channels, one is the same as another transceiver's and two are adjacent to it.
    over_channels = pairs.outward @ [1, 2]
    expected = transceiver_pairs @ over_channels / width
    return float(expected * sum(pairs.criteria))


def new_moves(table: InterferenceTable, tenure: int) -> MabedMoves:
    """The move table that goes with an empty interference table."""
    pairs = table.pairs
    cells, width = pairs.allowed.shape
    periods = len(table.period)
    return MabedMoves(
        damage=np.zeros((cells, width, periods + 1)),
        breaches=np.zeros((cells, 2, width), np.int64),
        taken=np.count_nonzero(~pairs.allowed, axis=1),
        tabu_until=np.zeros((len(pairs.cell), width), np.int64),
        tenure=tenure,
        omega=_value_of_random_plan(pairs) or 1.0,
        now=record(iteration=0, best=np.inf),
    )


def _run(run: Run, settings: MabedTabuOptions) -> None:
    table = interference_table.new_interference_table(run.problem, np.random.default_rng(run.seed))
    if interference_arrays.lacks_room(table.pairs):
        return
    moves = new_moves(table, list_size(settings.tenure, table.pairs))
    start = interference_arrays.indices_of(run.problem, run.findings.plan or {})
    for trx, index in enumerate(start):
        tabu_kernel.shift(table, moves, trx, index, 1)
    set_up = run.part(iteration_limit=None, counted=False)
    in_slices(set_up, partial(tabu_kernel.construct, table, moves), lambda: None)
    if (table.held == NOWHERE).any():  # the run ended first
        return
    interference_table.load(table, table.held.copy())
    advance = partial(tabu_kernel.advance, table, moves)
    limit = settings.max_iterations or run.iteration_limit or DEFAULT_ITERATIONS
    in_slices(run, advance, BestPlanReporter(run, table), limit)


MABED_TS = Method(
    "mabed-ts",
    "Mabed et al.: plain tabu search",
    interference_arrays.SUPPORT,
    _run,
    MabedTabuOptions,
    plan_flags.size_obstacle,
)

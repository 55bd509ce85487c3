"""Solving the pattern model with either back end's integer program."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from freqbench.instances.derived.independent_sets import maximal_sets
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.runtime.method import Run

from .generation import Pricer, Relaxation, listed_pricer, relax
from .master import Column, Master

# Offers the plans it finds on these columns, and returns a bound on them: infinite if there is none.
IntegerProgram = Callable[[Run, Master, Sequence[Column]], float]

# Up to this many columns go to the back end whole, so that its proof rests on nothing shared.
FEW_COLUMNS = 500
MOST_COLUMNS = 150_000


def solve_by_patterns(run: Run, backend: str, integer_program: IntegerProgram, exact_pricer: Pricer) -> None:
    """Closes the gap if it has the time and can list the patterns. Beyond co-channel rules it only bounds."""
    master = Master(run.problem)
    sets = maximal_sets(master.net, run.interrupted)
    exact = master.net.co_channel_only() and not beyond_separations(run.problem)

    def attempt(part: Run, columns: Sequence[Column], others: float) -> None:
        """`others` bounds the plans that use any other column."""
        bound = master.rounded(min(integer_program(part, master, columns), others))
        if bound == math.inf:
            run.findings.refute(backend)
        elif bound > -math.inf:
            run.findings.prove(bound, backend)

    if exact and sets is not None and len(sets) * len(master.sizes) <= FEW_COLUMNS:
        every = (master.column(group, members) for group in range(len(master.sizes)) for members in sets)
        return attempt(run, list(dict.fromkeys(every)), math.inf)
    relaxation = relax(
        run.part(seconds=run.seconds_left() / 2), master, exact_pricer if sets is None else listed_pricer(sets)
    )
    if relaxation is None or not exact or run.interrupted():
        return
    if sets is None:
        return attempt(run.part(seconds=run.seconds_left() / 2), relaxation.columns, -math.inf)
    _widen(run, master, relaxation, sets, attempt)


def _widen(
    run: Run,
    master: Master,
    relaxation: Relaxation,
    sets: np.ndarray,
    attempt: Callable[[Run, Sequence[Column], float], None],
) -> None:
    """Take more and more columns, cheapest first, until those left out cannot be in a better plan."""
    least = (relaxation.bound + relaxation.best_worth - sets @ relaxation.weights.T).ravel()
    order, size = np.argsort(least, kind="stable"), FEW_COLUMNS
    while not run.interrupted():
        value = run.findings.value
        upper_bound = math.inf if value is None else value - 2 + 1e-3 if master.integral else value
        needed = int(np.count_nonzero(least <= upper_bound))
        last = needed <= min(2 * size, MOST_COLUMNS) or size >= MOST_COLUMNS
        size = min(needed, MOST_COLUMNS) if last else size
        cheapest = (master.column(group, sets[row]) for row, group in zip(*divmod(order[:size], len(master.sizes))))
        columns = list(dict.fromkeys([*relaxation.columns, *cheapest]))
        others = float(least[order[size]]) if size < len(order) else math.inf
        attempt(run if last else run.part(seconds=run.seconds_left() / 4), columns, others)
        if last:
            return
        size = 4 * size if run.findings.value != value else max(4 * size, min(needed, 20 * FEW_COLUMNS))

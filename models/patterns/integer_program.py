"""Solving the pattern model with either back end's integer program."""

import math
from collections.abc import Callable, Sequence
from itertools import product, starmap

import numpy as np

from freqbench.instances.derived.independent_sets import maximal_sets
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.runtime.method import Run

from .generation import PatternRelaxation, Pricer, listed_pricer, relax
from .master import Master, PatternColumn

# Offers the plans it finds on these columns, and returns a bound on them: infinite if there is none.
IntegerProgram = Callable[[Run, Master, Sequence[PatternColumn]], float]
# Solves on these columns, given a bound on the plans that use any other.
SolveOnColumns = Callable[[Run, Sequence[PatternColumn], float], None]

# Up to this many columns go to the back end whole, so that its proof rests on nothing shared.
FEW_COLUMNS = 500
MOST_COLUMNS = 150_000
GROWTH = 4


def solve_by_patterns(run: Run, backend: str, integer_program: IntegerProgram, exact_pricer: Pricer) -> None:
    """Close the gap, if there is time and the patterns can be listed. Beyond co-channel rules it only bounds."""
    master = Master(run.problem)
    sets = maximal_sets(master.net, run.interrupted)
    is_exact = master.net.co_channel_only() and not beyond_separations(run.problem)

    def solve_on(part: Run, columns: Sequence[PatternColumn], bound_of_others: float) -> None:
        bound_of_these = integer_program(part, master, columns)
        bound = master.rounded(min(bound_of_these, bound_of_others))
        if bound == math.inf:
            run.findings.refute(backend)
        elif bound > -math.inf:
            run.findings.prove(bound, backend)

    class_count = len(master.sizes)
    if is_exact and sets is not None and len(sets) * class_count <= FEW_COLUMNS:
        columns = starmap(master.column, product(range(class_count), sets))
        solve_on(run, list(dict.fromkeys(columns)), math.inf)
        return
    first_half = run.part(seconds=run.seconds_left() / 2)
    pricer = exact_pricer if sets is None else listed_pricer(sets)
    relaxation = relax(first_half, master, pricer)
    if relaxation is None or not is_exact or run.interrupted():
        return
    if sets is None:
        part = run.part(seconds=run.seconds_left() / 2)
        solve_on(part, relaxation.columns, -math.inf)
    else:
        _widen(run, master, relaxation, sets, solve_on)


def _widen(run: Run, master: Master, relaxation: PatternRelaxation, sets: np.ndarray, solve_on: SolveOnColumns) -> None:
    """Take more and more columns, cheapest first, until those left out cannot be in a better plan."""
    # The least cost of a plan that uses a column, by [set, class] and then flat.
    worth = sets @ relaxation.weights.T
    least_cost = (relaxation.bound + relaxation.best_worth - worth).ravel()
    order = np.argsort(least_cost, kind="stable")
    size = FEW_COLUMNS
    while not run.interrupted():
        value = run.findings.value
        needed = int(np.count_nonzero(least_cost <= _highest_better_value(master, value)))
        is_last = needed <= min(2 * size, MOST_COLUMNS) or size >= MOST_COLUMNS
        if is_last:
            size = min(needed, MOST_COLUMNS)
        rows, groups = divmod(order[:size], len(master.sizes))
        cheapest = (master.column(group, sets[row]) for row, group in zip(rows, groups))
        columns = list(dict.fromkeys([*relaxation.columns, *cheapest]))
        bound_of_others = math.inf
        if size < len(order):
            bound_of_others = float(least_cost[order[size]])
        if is_last:
            solve_on(run, columns, bound_of_others)
            return
        solve_on(run.part(seconds=run.seconds_left() / 4), columns, bound_of_others)
        size *= GROWTH
        if run.findings.value == value:  # the plan may be optimal, and only all needed columns can prove that
            size = max(size, min(needed, 20 * FEW_COLUMNS))


def _highest_better_value(master: Master, value: float | None) -> float:
    """A limit that no plan passes which beats this value. Changes come in pairs."""
    if value is None:
        return math.inf
    return value - 2 + 1e-3 if master.integral else value

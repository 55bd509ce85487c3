"""The descent over the number of frequencies, NF (Hao, Dorne and Galinier, sections 2.2 and 4.2)."""

from collections.abc import Callable

import numpy as np

from freqbench.heuristics.basic.random_starts import random_start, regenerated_start
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.instances.derived.first_plans.first_fit import first_fit, highest

# Searches the loaded configuration. Its argument marks the cells whose co-cell rule every move must keep.
Attempt = Callable[[np.ndarray], None]


def descend_over_channels(
    configuration: Configuration, attempt: Attempt, *, co_cell: bool, regenerate: bool = False, tries: int = 1
) -> None:
    """Make attempts with one channel fewer after each success. Under `violations`, attempt just the whole spectrum.

    The descent begins below the start plan or, as the paper suggests, below a greedy one. `successes` in the
    details has each plan's highest channel, and the iterations of the search that found it.
    """
    run = configuration.run
    table = configuration.table
    has_fixed_spectrum = run.problem.objective == "violations"
    ceiling, previous = _first_ceiling_and_start(configuration, regenerate)
    while table.cell.size or run.findings.plan is None:
        if not configuration.restrict_channels(configuration.channels < ceiling):
            return
        for _ in range(tries):
            indices, spaced = random_start(configuration, co_cell)
            if co_cell and not has_fixed_spectrum and not spaced.all():
                return
            if previous is not None:
                indices = regenerated_start(configuration, previous, indices, spaced)
                previous = None
            configuration.load(indices)
            iterations_before = run.iterations or 0
            attempt(spaced)
            if table.now.best == 0 or run.over():
                break
        if has_fixed_spectrum or table.now.best:
            return
        ceiling = configuration.channels[table.best_channel].max(initial=0)
        iterations = (run.iterations or 0) - iterations_before
        successes = run.details.setdefault("successes", [])
        successes.append([int(ceiling), iterations])
        if run.over():
            return
        previous = table.best_channel.copy() if regenerate else None


def _first_ceiling_and_start(configuration: Configuration, regenerate: bool) -> tuple[float, np.ndarray | None]:
    """The channel that the first attempt stays below, and the indices that it starts from, unless they are random.

    A greedy plan that is made for this is offered.
    """
    run = configuration.run
    plan = run.findings.plan
    start = None if plan is None else configuration.indices(plan)
    if run.problem.objective == "violations":
        return np.inf, start
    if plan is None:
        plan = first_fit(run.problem)
        if plan is None:
            return np.inf, None
        if plan:
            run.findings.offer(plan)
        if regenerate:
            start = configuration.indices(plan)
    return highest(plan), start

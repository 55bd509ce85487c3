"""The descent over the number of frequencies, NF (Hao, Dorne and Galinier, sections 2.2 and 4.2)."""

from collections.abc import Callable

import numpy as np

from freqbench.heuristics.basic.random_starts import random_start, regenerated_start
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.instances.derived.first_plans.first_fit import first_fit, highest

# Searches the loaded board. Its argument marks the cells whose co-cell rule every move must keep.
Attempt = Callable[[np.ndarray], None]


def descend_over_channels(
    configuration: Configuration, attempt: Attempt, *, co_cell: bool, regenerate: bool = False, tries: int = 1
) -> None:
    """Under `violations`, attempt the whole spectrum. Otherwise use one channel fewer after each success.

    The descent begins below the start plan or, as the paper suggests, below a greedy one. `successes` in the
    details has each plan's highest channel, and the iterations of the search that found it.
    """
    run, findings = configuration.run, configuration.run.findings
    fixed = run.problem.objective == "violations"
    plan = findings.plan
    previous = None if plan is None else configuration.indices(plan)
    if plan is None and not fixed and (plan := first_fit(run.problem)):
        findings.offer(plan)
    top = np.inf if fixed or plan is None else highest(plan)
    if regenerate and previous is None and plan is not None:
        previous = configuration.indices(plan)
    while configuration.table.cell.size or findings.plan is None:
        if not configuration.restrict_channels(configuration.channels < top):
            return
        for _ in range(tries):
            indices, spaced = random_start(configuration, co_cell)
            if co_cell and not fixed and not spaced.all():
                return
            if previous is not None:
                indices, previous = regenerated_start(configuration, previous, indices, spaced), None
            configuration.load(indices)
            before = run.iterations or 0
            attempt(spaced)
            if not configuration.table.now.best or run.over():
                break
        if fixed or configuration.table.now.best:
            return
        top = configuration.channels[configuration.table.best_channel].max(initial=0)
        run.details.setdefault("successes", []).append([int(top), (run.iterations or 0) - before])
        if run.over():
            return
        previous = configuration.table.best_channel.copy() if regenerate else None

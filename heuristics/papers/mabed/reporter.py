"""How the searches of Mabed et al. hand their plans to the run."""

import numpy as np

from freqbench.heuristics.moves.interference_arrays import plan_of
from freqbench.heuristics.moves.interference_table import InterferenceTable, load, new_interference_table, value
from freqbench.instances.runtime.method import Run


class BestPlanReporter:
    """Offers a table's best plan, scored afresh, whenever that has changed."""

    def __init__(self, run: Run, table: InterferenceTable) -> None:
        self._run = run
        self._table = table
        self._last_offered = np.inf
        self._scoring_table = new_interference_table(run.problem, np.random.default_rng(0))

    def __call__(self) -> None:
        findings = self._run.findings
        known = findings.value
        best = self._table.now.best
        if best < self._last_offered and (known is None or best < known):
            self._last_offered = best
            load(self._scoring_table, self._table.best)
            plan = plan_of(self._run.problem, self._table.best)
            findings.offer(plan, value(self._scoring_table))

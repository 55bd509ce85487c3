"""Breakout on a cost function network: plans that keep every hard rule, on lower and lower channels."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import cycling_after, in_slices

from . import kernel
from .cost_tables import new_cost_tables, random_values


class Breakout:
    """Finds plans that break no hard rule."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.cfn = run, rng, cost_network(run.problem)
        self.state = new_cost_tables(self.cfn, rng, breach=1, soft=False)
        self.own, self.ends = self.state.own.copy(), self.cfn.ends()
        self.patience = 2000 * (len(self.own) + 1) if run.open_ended else 1 << 60

    def attempt(self, wanted: np.ndarray, limit: int, afresh: bool) -> bool:
        """On the wanted channels, from the best plan or random values. False if some variable has no value there."""
        state, findings = self.state, self.run.findings
        goal, state.own[:] = findings.value, np.where(wanted[self.ends].all(axis=2), self.own, np.inf)
        if np.isinf(state.own).all(axis=1).any():
            return False
        if afresh:
            state.value[:] = random_values(state.own, self.rng)
        elif findings.plan:
            state.value[:] = self.cfn.values(findings.plan)
        state.weight[:] = 1
        kernel.refresh(state)
        in_slices(self.run, lambda n: kernel.break_out(state, n) if findings.value == goal else 0, lambda: None, limit)
        if state.now.total < 0.5:
            findings.offer(self.cfn.plan(state.value))
        return True

    def descend(self) -> None:
        """Until there is a plan and, under `span`, on to ever lower ones."""
        findings, spectrum, wasted = self.run.findings, self.cfn.spectrum, 0
        shrink = self.run.problem.objective == "span"
        while not self.run.over() and wasted < self.patience and (shrink or findings.plan is None):
            value, length = findings.value, 20 * len(self.own) + wasted // 4 + 1
            wanted = spectrum < (np.inf if value is None else value)
            if value == 0 or not self.attempt(wanted, length, wasted > cycling_after(*self.own.shape)):
                return
            wasted = wasted + length if findings.value == value else 0

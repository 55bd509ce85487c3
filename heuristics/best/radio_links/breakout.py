"""Breakout on a cost function network: plans that keep every hard rule, on lower and lower channels."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import cycling_after, in_slices

from . import breakout_kernel, costs_kernel
from .breakout_kernel import HALF_A_BREACH
from .variable_costs import new_variable_costs, random_values

# In iterations per variable.
FIRST_LENGTH = 20
OPEN_ENDED_PATIENCE = 2000


class Breakout:
    """A search for plans that break no hard rule."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run = run
        self.rng = rng
        self.cost_net = cost_network(run.problem)
        self.state = new_variable_costs(self.cost_net, rng, breach=1, soft=False)
        self.unary = self.state.unary.copy()  # with every channel open
        self.ends = self.cost_net.ends()
        self.patience = 1 << 60
        if run.open_ended:
            self.patience = OPEN_ENDED_PATIENCE * (len(self.unary) + 1)

    def descend(self) -> None:
        """Search until there is a plan. Under `span`, go on to ever lower ones."""
        findings = self.run.findings
        variables, values = self.unary.shape
        stalled_iterations = 0
        while not self.run.over() and stalled_iterations < self.patience:
            if self.run.problem.objective != "span" and findings.plan is not None:
                return
            goal = findings.value
            if goal == 0:
                return
            is_open = self.cost_net.spectrum < (np.inf if goal is None else goal)
            length = FIRST_LENGTH * variables + stalled_iterations // 4 + 1
            afresh = stalled_iterations > cycling_after(variables, values)
            if not self._attempt(is_open, length, afresh):
                return
            if findings.value == goal:
                stalled_iterations += length
            else:
                stalled_iterations = 0

    def _attempt(self, is_open: np.ndarray, length: int, afresh: bool) -> bool:
        """Seek a plan on the open channels, from the best plan or random values.

        Returns False if some variable has no value there.
        """
        state = self.state
        findings = self.run.findings
        goal = findings.value
        is_usable = is_open[self.ends].all(axis=2)
        state.unary[:] = np.where(is_usable, self.unary, np.inf)
        if np.isinf(state.unary).all(axis=1).any():
            return False
        if afresh:
            state.value[:] = random_values(state.unary, self.rng)
        elif findings.plan:
            state.value[:] = self.cost_net.values(findings.plan)
        state.weight[:] = 1
        costs_kernel.refresh(state)

        def advance(iterations: int) -> int:
            if findings.value != goal:
                return 0
            return breakout_kernel.break_out(state, iterations)

        in_slices(self.run, advance, lambda: None, length)
        if state.now.total < HALF_A_BREACH:
            findings.offer(self.cost_net.plan(state.value))
        return True

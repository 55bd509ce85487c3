"""Breakout on a cost function network: plans that keep every hard rule, on fewer and fewer channels."""

import numpy as np

from freqbench.instances.derived.cost_network import cost_network
from freqbench.instances.runtime.compiled.slices import in_slices
from freqbench.instances.runtime.method import Run

from . import kernel
from .cost_tables import new_cost_tables


class Breakout:
    """Finds plans that break no hard rule."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.cfn = run, rng, cost_network(run.problem)
        self.state = new_cost_tables(self.cfn, rng, breach=1, soft=False)
        self.own = self.state.own.copy()
        self.ends = np.zeros((*self.own.shape, 2), np.int64)  # each value's channels, as places in the spectrum
        for row, kind in zip(self.ends, self.cfn.kind):
            row[: len(self.cfn.channels[kind])] = np.searchsorted(self.cfn.spectrum, self.cfn.channels[kind])
        self.recent_failures = np.zeros(len(self.cfn.spectrum))  # for the recent failures in which a channel was closed
        self.patience = 2000 * (len(self.own) + 1) if run.open_ended else 1 << 60

    def attempt(self, wanted: np.ndarray, limit: int) -> bool:
        """On the wanted channels, from the best plan so far. False if some variable has no value there."""
        state, findings = self.state, self.run.findings
        goal, state.own[:] = findings.value, np.where(wanted[self.ends].all(axis=2), self.own, np.inf)
        if np.isinf(state.own).all(axis=1).any():
            return False
        if findings.plan:
            state.value[:] = self.cfn.values(findings.plan)
        state.weight[:] = 1
        kernel.refresh(state)
        in_slices(self.run, lambda n: kernel.break_out(state, n) if findings.value == goal else 0, lambda: None, limit)
        if state.now.total < 0.5:
            findings.offer(self.cfn.plan(state.value))
        return True

    def descend(self, shrink: bool) -> None:
        findings, spectrum, wasted = self.run.findings, self.cfn.spectrum, 0
        while not self.run.over() and wasted < self.patience and (shrink or findings.plan is None):
            value, length = findings.value, 5 * len(self.own) + wasted // 30 + 1
            if value is None or self.run.problem.objective == "span":
                length = 20 * len(self.own) + wasted // 4 + 1
                if value == 0 or not self.attempt(spectrum < (np.inf if value is None else value), length):
                    return
            elif value <= 1:
                return
            else:
                wanted, closed = self._fewer_channels(wasted // length)
                if not self.attempt(wanted, length):
                    self.run.count(1)
                self.recent_failures = 0.95 * self.recent_failures + closed * (findings.value == value)
            wasted = wasted + length if findings.value == value else 0

    def _fewer_channels(self, failures: int) -> tuple[np.ndarray, np.ndarray]:
        """Close a little-used value's channels; after some failures, trade more for those of unused values."""
        rng, ends = self.rng, self.ends[np.arange(len(self.own)), self.cfn.values(self.run.findings.plan or {})]
        uses = np.bincount(ends.ravel(), minlength=len(self.cfn.spectrum))
        wanted = uses > 0
        for variable in rng.integers(len(ends), size=rng.geometric(0.4) - 1 if failures > 2 else 0):
            new = np.flatnonzero(np.isfinite(self.own[variable]) & ~wanted[self.ends[variable]].all(axis=1))
            wanted[self.ends[variable, rng.choice(new, min(1, len(new)))]] = True
        keep_score = uses / uses.max() * rng.random(len(uses)) + self.recent_failures
        for channel in np.argsort(np.where(uses > 0, keep_score, np.inf)):
            if np.count_nonzero(wanted) >= np.count_nonzero(uses):
                wanted[ends[(ends == channel).any(axis=1)][:1]] = wanted[channel] = False
        return wanted, (uses > 0) & ~wanted

"""Our search for `order` on radio links: annealing over the sets of channels that are open.

With wide separations and narrow domains, few sets of channels have a plan, and they seldom lie within the set of a
worse plan. So a move closes some channels and opens others, mostly their neighbours. Displacing then judges the new
set, by the mean number of variables that it leaves without a value.
"""

from functools import partial

import numpy as np

from freqbench.instances.derived.cost_network import cost_network
from freqbench.instances.runtime.compiled.jit import record
from freqbench.instances.runtime.compiled.slices import in_slices
from freqbench.instances.runtime.method import Run

from . import displacing_kernel
from .cost_tables import new_cost_tables
from .displacing_kernel import NO_VALUE, POWER, PartialAssignment

# The steps of each stage of a trial, for each variable, and how far above the mark it may be to go on.
STAGES = [(2, 2.2), (3, 1.5), (5, 1.2), (10, 1.0)]
TEMPERATURE = 0.1  # as a share of the present number
KEPT = 0.9  # of the displacements, from one trial to the next
NEIGHBOUR_CHANCE, SAME_SET_CHANCE, ONE_MORE_CHANCE = 0.7, 0.1, 0.1
PATIENT_TRIALS = 300


class ChannelSets:
    """Channels are places in the spectrum. A *unit* is the one or two channels that some value takes."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.cfn = run, rng, cost_network(run.problem)
        tables, self.ends = new_cost_tables(self.cfn, rng, breach=1, soft=False), self.cfn.ends()
        self.allowed, size = np.isfinite(tables.own), len(tables.own)
        self.units = np.unique(np.sort(self.ends[self.allowed], axis=1), axis=0)
        self.state = PartialAssignment(
            start=tables.start,
            other=tables.other,
            table=tables.table,
            breaks=(tables.tables > 0).view(np.uint8),
            closed=np.zeros(tables.own.shape, np.float32),
            value=np.zeros(size, np.int64),
            times=np.zeros(size),
            weight=np.ones(size, np.float32),
            price=np.zeros(self.cfn.width, np.float32),
            queue=np.zeros(size, np.int64),
            rng=tables.rng,
            now=record(first=0, waiting=0, waited=0),
        )

    def descend(self) -> None:
        """From the best plan, whoever has found it."""
        findings = self.run.findings
        while (known := findings.snapshot()).plan and known.value and known.value > 1 and not self.run.over():
            self.state.value[:] = self.cfn.values(known.plan)
            self._anneal(int(known.value))
            if findings.value == known.value:
                return

    def _anneal(self, value: int) -> None:
        """Until there is a plan below that value."""
        run, s, rng = self.run, self.state, self.rng
        uses = np.bincount(self.ends[np.arange(len(s.value)), s.value].ravel(), minlength=len(self.cfn.spectrum))
        opened, present, trials = uses > 0, np.inf, 0
        while run.findings.value == value and not run.over() and not (run.open_ended and trials > PATIENT_TRIALS):
            trials += 1
            if present < np.inf and rng.random() < SAME_SET_CHANCE:  # or one lucky trial would hold it for good
                present = self._trial(opened, np.inf)
                continue
            keeping = uses[self.units[:, 0]] * (1 + (trials - 1) * rng.random(len(self.units)))
            new = self._moved(opened, value - 1, keeping if present == np.inf else rng.random(len(self.units)))
            mark, before = present * (1 + TEMPERATURE * rng.exponential()), (s.value.copy(), s.times.copy())
            if (waiting := self._trial(new, mark)) < mark:
                opened, present = new, waiting
            else:
                s.value[:], s.times[:] = before

    def _moved(self, opened: np.ndarray, most: int, keeping: np.ndarray) -> np.ndarray:
        """Close the open units that are least worth `keeping`, and open others for up to `most` channels."""
        rng, new, whole = self.rng, opened.copy(), opened[self.units].all(axis=1)
        closing = np.flatnonzero(whole)[np.argsort(keeping[whole])[: rng.geometric(1 - ONE_MORE_CHANCE)]]
        new[self.units[closing]] = False
        near = rng.random() < NEIGHBOUR_CHANCE
        distance = near * abs(np.arange(len(whole)) - closing[0]) + 2 * rng.random(len(whole))
        for unit in self.units[~whole][np.argsort(distance[~whole])]:
            if (room := most - np.count_nonzero(new)) <= 0:
                break
            new[unit] |= len(set(unit[~new[unit]].tolist())) <= room
        return new

    def _trial(self, opened: np.ndarray, mark: float) -> float:
        """The mean number of variables that wait; infinite once it is far above the mark. It offers a plan it finds."""
        s, usable, waiting = self.state, self.allowed & opened[self.ends[..., 0]] & opened[self.ends[..., 1]], np.inf
        self.run.count(1)
        if not usable.any(axis=1).all():
            return np.inf
        s.closed[:] = np.where(usable, 0, np.inf)
        s.value[~usable[np.arange(len(s.value)), s.value]] = NO_VALUE
        s.times[:] *= KEPT
        s.weight[:], homeless = 1 + s.times**POWER, np.flatnonzero(s.value == NO_VALUE)
        s.queue[: len(homeless)], s.now.first, s.now.waiting = homeless, 0, len(homeless)
        for steps, slack in STAGES:
            s.now.waited = 0
            in_slices(self.run, partial(displacing_kernel.advance, s), lambda: None, steps * len(s.value))
            if not s.now.waiting:
                self.run.findings.offer(self.cfn.plan(s.value))
                return 0
            if (waiting := s.now.waited / (steps * len(s.value))) > slack * mark:
                return np.inf
        return waiting

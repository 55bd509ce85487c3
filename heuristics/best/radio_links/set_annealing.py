"""Annealing over the sets of open channels, for `order`.

With wide separations and narrow domains, few sets have a plan, and they seldom lie near the set of a worse plan.
A move closes some channels and opens others, mostly their neighbours. Displacing then judges the new set, by the mean
number of variables that it leaves without a value.
"""

from functools import partial

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import displacement_kernel
from .channel_sets import ChannelSets, Values
from .displacement_kernel import NO_VALUE, POWER, PartialAssignment
from .kernel import CostTables

# The steps of each stage of a trial, for each variable, and how far above the mark it may be to go on.
STAGES = [(2, 1.6), (4, 1.15), (12, 1.0)]
TEMPERATURE = 0.05  # as a share of the present number
KEPT = 0.95  # of the displacements, from one trial to the next
NEIGHBOUR_CHANCE, SAME_SET_CHANCE, ONE_MORE_CHANCE = 0.7, 0.1, 0.1


class SetAnnealing:
    def __init__(self, tables: CostTables, sets: ChannelSets, rng: np.random.Generator) -> None:
        self.sets, self.rng, (size, width) = sets, rng, tables.own.shape
        self.state = PartialAssignment(
            start=tables.start,
            other=tables.other,
            table=tables.table,
            breaks=(tables.tables > 0).view(np.uint8),
            closed=np.zeros((size, width), np.float32),
            value=np.zeros(size, np.int64),
            times=np.zeros(size),
            weight=np.ones(size, np.float32),
            price=np.zeros(width, np.float32),
            queue=np.zeros(size, np.int64),
            rng=tables.rng,
            now=record(first=0, waiting=0, waited=0),
        )

    def attempt(self, run: Run, values: Values, most: int, trials: int, shuffle: bool) -> Values:
        """For a plan on up to `most` channels. It starts from the set of these values, or from a random one."""
        s, rng, opened, present = self.state, self.rng, self.sets.uses(values) > 0, np.inf
        s.value[:], s.times[:] = values, 0
        for _ in range(2 * most if shuffle else 0):
            new = self._moved(opened, most + 1, near=False)
            opened = new if self.sets.usable(new).any(axis=1).all() else opened
        for _ in range(trials):
            if run.over() or present == 0:
                break
            if present < np.inf and rng.random() < SAME_SET_CHANCE:  # or one lucky trial would hold it for good
                present = self._trial(run, opened, np.inf)
                continue
            new = self._moved(opened, most, near=rng.random() < NEIGHBOUR_CHANCE)
            mark, before = present * (1 + TEMPERATURE * rng.exponential()), (s.value.copy(), s.times.copy())
            if (waiting := self._trial(run, new, mark)) < mark:
                opened, present = new, waiting
            else:
                s.value[:], s.times[:] = before
        return s.value.tolist() if present == 0 else []

    def _moved(self, opened: np.ndarray, most: int, near: bool) -> np.ndarray:
        rng, is_open = self.rng, self.sets.open_units(opened)
        closing = rng.permutation(np.flatnonzero(is_open))[: rng.geometric(1 - ONE_MORE_CHANCE)]
        distance = near * abs(np.arange(len(is_open)) - closing[0]) + 2 * rng.random(len(is_open))
        return self.sets.exchanged(opened, closing, distance, most)

    def _trial(self, run: Run, opened: np.ndarray, mark: float) -> float:
        """The mean number of variables that wait: 0 with a plan, and infinite once it is far above the mark."""
        s, usable, waiting = self.state, self.sets.usable(opened), np.inf
        run.count(1)
        if not usable.any(axis=1).all():
            return np.inf
        s.closed[:] = np.where(usable, 0, np.inf)
        s.value[~usable[np.arange(len(s.value)), s.value]] = NO_VALUE
        s.times[:] *= KEPT
        s.weight[:], homeless = 1 + s.times**POWER, np.flatnonzero(s.value == NO_VALUE)
        s.queue[: len(homeless)], s.now.first, s.now.waiting = homeless, 0, len(homeless)
        for steps, slack in STAGES:
            s.now.waited = 0
            in_slices(run, partial(displacement_kernel.advance, s), lambda: None, steps * len(s.value))
            if not s.now.waiting:
                return 0
            if (waiting := s.now.waited / (steps * len(s.value))) > slack * mark or run.over():
                return np.inf
        return waiting

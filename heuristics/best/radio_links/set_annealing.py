"""Annealing over the sets of open channels, for `order`.

With wide separations and narrow domains, few sets have a plan, and they seldom lie near the set of a worse plan.
A move closes some channels and opens others, mostly their neighbours. Displacing then judges the new set. Its score
is the mean number of variables that are left without a value.
"""

from functools import partial

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import displacement_kernel
from .channel_sets import ChannelSets, Values
from .costs_kernel import VariableCosts
from .displacement_kernel import NO_VALUE, POWER, PartialAssignment

# The steps of each stage of a trial, for each variable, and how far above the threshold its score may be to go on.
STAGES = [(2, 1.6), (4, 1.15), (12, 1.0)]
TEMPERATURE = 0.05  # as a share of the present score
KEPT = 0.95  # of the displacements, from one trial to the next
NEIGHBOUR_CHANCE = 0.7  # that a move opens the units next to one that it closes
SAME_SET_CHANCE = 0.1  # that the present set is judged again
ONE_MORE_CHANCE = 0.1  # that a move closes yet another unit


class SetAnnealing:
    """An annealer whose state is a set of open channels, with the values that displacing has left on it."""

    def __init__(self, costs: VariableCosts, sets: ChannelSets, rng: np.random.Generator) -> None:
        self.sets = sets
        self.rng = rng
        variables, values = costs.unary.shape
        self.state = PartialAssignment(
            start=costs.start,
            other=costs.other,
            table=costs.table,
            breaks=(costs.tables > 0).view(np.uint8),
            closed=np.zeros((variables, values), np.float32),
            value=np.zeros(variables, np.int64),
            displacements=np.zeros(variables),
            weight=np.ones(variables, np.float32),
            price=np.zeros(values, np.float32),
            queue=np.zeros(variables, np.int64),
            rng=costs.rng,
            now=record(first=0, waiting=0, waited=0),
        )

    def attempt(self, run: Run, start: Values, most_channels: int, trials: int, shuffle: bool) -> Values:
        """The values of a plan on up to so many channels, if so many trials find one.

        The search begins with the set of `start`, or with `shuffle` a random one.
        """
        state = self.state
        rng = self.rng
        state.value[:] = start
        state.displacements[:] = 0
        opened = self.sets.channels_of(start)
        if shuffle:
            opened = self._shuffled(opened, most_channels)
        score = np.inf
        for _ in range(trials):
            if run.over() or score == 0:
                break
            if score < np.inf and rng.random() < SAME_SET_CHANCE:  # or one lucky trial would hold it for good
                score = self._score(run, opened, np.inf)
                continue
            new_set = self._moved(opened, most_channels, to_neighbours=rng.random() < NEIGHBOUR_CHANCE)
            threshold = score * (1 + TEMPERATURE * rng.exponential())
            values_before = state.value.copy()
            displacements_before = state.displacements.copy()
            new_score = self._score(run, new_set, threshold)
            if new_score < threshold:
                opened = new_set
                score = new_score
            else:
                state.value[:] = values_before
                state.displacements[:] = displacements_before
        return state.value.tolist() if score == 0 else []

    def _shuffled(self, opened: np.ndarray, most_channels: int) -> np.ndarray:
        """The set after random moves that leave each variable a value. It may have one channel more."""
        for _ in range(2 * most_channels):
            new_set = self._moved(opened, most_channels + 1, to_neighbours=False)
            if self.sets.usable(new_set).any(axis=1).all():
                opened = new_set
        return opened

    def _moved(self, opened: np.ndarray, most_channels: int, to_neighbours: bool) -> np.ndarray:
        """The set with a few random units closed, and others opened."""
        rng = self.rng
        is_open = self.sets.open_units(opened)
        open_units = rng.permutation(np.flatnonzero(is_open))
        closing = open_units[: rng.geometric(1 - ONE_MORE_CHANCE)]
        opening_costs = 2 * rng.random(len(is_open))
        if to_neighbours:
            opening_costs += abs(np.arange(len(is_open)) - closing[0])
        return self.sets.exchanged(opened, closing, opening_costs, most_channels)

    def _score(self, run: Run, opened: np.ndarray, threshold: float) -> float:
        """The mean number of variables that wait: 0 with a plan, and infinite once it is far above the threshold."""
        state = self.state
        usable = self.sets.usable(opened)
        run.count(1)
        if not usable.any(axis=1).all():
            return np.inf
        self._restrict_to(usable)
        advance = partial(displacement_kernel.advance, state)
        score = np.inf
        for steps_per_variable, slack in STAGES:
            steps = steps_per_variable * len(state.value)
            state.now.waited = 0
            in_slices(run, advance, lambda: None, steps)
            if not state.now.waiting:
                return 0
            score = state.now.waited / steps
            if score > slack * threshold or run.over():
                return np.inf
        return score

    def _restrict_to(self, usable: np.ndarray) -> None:
        """Close all other values, queue the variables that then have none, and let the weights fade."""
        state = self.state
        state.closed[:] = np.where(usable, 0, np.inf)
        is_on_usable = usable[np.arange(len(state.value)), state.value]
        state.value[~is_on_usable] = NO_VALUE
        state.displacements[:] *= KEPT
        state.weight[:] = 1 + state.displacements**POWER
        waiting = np.flatnonzero(state.value == NO_VALUE)
        state.queue[: len(waiting)] = waiting
        state.now.first = 0
        state.now.waiting = len(waiting)

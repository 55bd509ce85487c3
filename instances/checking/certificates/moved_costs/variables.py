"""The variables of a `moved-costs` certificate, their values, and what those cost."""

from collections import defaultdict
from itertools import product

import numpy as np

from freqbench.instances.checking.certificates.effort import STEPS_OF_A_CALL, StepCount, require_at_most
from freqbench.instances.checking.certificates.rules import StatedRules
from freqbench.instances.checking.certificates.whole_costs import (
    TOTAL,
    CellSplit,
    PairSteps,
    TransceiverGroup,
    Unit,
    channel_cost,
    groups_of,
)

from .fields import MOST_CHANNELS, MOST_CHOICES


class VariableTables:
    """The variables: the equalities between these cells, in the instance's order, and then the other transceivers.

    The values of a transceiver are the channels of the spectrum. Those of an equality are the pairs of channels at its
    distance, in rising order. Under `robust`, the worst period and the worst station are left out.

    Attributes:
        sizes: The number of each variable's values.
        alone: For each variable, the cost of each value.
        is_open: For each variable, which values cost less than the ceiling.
    """

    def __init__(self, rules: StatedRules, split: CellSplit, unit: Unit, work: StepCount) -> None:
        self._rules = rules
        self._unit = unit
        self._work = work
        groups = groups_of(rules, split)
        require_at_most(len(rules.spectrum), MOST_CHANNELS, "channels")
        choices = sum(group.demand for group in groups) * len(rules.spectrum)
        require_at_most(choices, MOST_CHOICES, "channels of transceivers")
        self._steps = PairSteps(rules, [split.cells], work)
        self._ends: list[list[TransceiverGroup]] = []  # the one or two transceivers of each variable
        self._values: list[np.ndarray] = []  # the channels of each, by [value, end]
        self._add_variables(groups)
        self.sizes = [len(values) for values in self._values]
        self.alone = [self._costs_alone(variable) for variable in range(len(self.sizes))]
        self.is_open = [costs < unit.ceiling for costs in self.alone]

    def _add_variables(self, groups: list[TransceiverGroup]) -> None:
        transceivers = defaultdict(list)
        for group in groups:
            for place in range(group.demand):
                transceivers[group.cell].append(group._replace(demand=1, held=group.held[place : place + 1]))
        spectrum = np.array(self._rules.spectrum)
        gaps = abs(spectrum[:, None] - spectrum)
        for a, b, distance in self._rules.problem.equalities:
            if a in transceivers and b in transceivers:  # each has one transceiver, and no other equality
                self._ends.append([*transceivers.pop(a), *transceivers.pop(b)])
                self._values.append(spectrum[np.argwhere(gaps == distance)])
        for of_cell in transceivers.values():
            self._ends += [[transceiver] for transceiver in of_cell]
            self._values += [spectrum[:, None]] * len(of_cell)

    def _costs_alone(self, variable: int) -> np.ndarray:
        ends = self._ends[variable]
        values = self._values[variable]
        costs = np.zeros(len(values), np.int64)
        for end, channels in zip(ends, values.T.tolist()):
            stated = (channel_cost(self._rules, end, channel) for channel in channels)
            costs += np.fromiter(map(self._unit.whole, stated), np.int64)
        if len(ends) == 2:
            self._add_steps(costs, ends[0], ends[1], abs(values[:, 0] - values[:, 1]))
        self._work.add(5 * values.size * STEPS_OF_A_CALL)
        return np.minimum(costs, self._unit.ceiling)

    def between(self, u: int, v: int) -> np.ndarray:
        """The costs by the value of the one variable and of the other, up to the ceiling."""
        costs = np.zeros((self.sizes[u], self.sizes[v]), np.int64)
        ends_of_u = zip(self._ends[u], self._values[u].T)
        ends_of_v = zip(self._ends[v], self._values[v].T)
        for (one, channels), (two, others) in product(ends_of_u, ends_of_v):
            self._add_steps(costs, one, two, abs(channels[:, None] - others))
        return costs

    def _add_steps(self, costs: np.ndarray, one: TransceiverGroup, two: TransceiverGroup, gaps: np.ndarray) -> None:
        """Add what two transceivers pay at these distances."""
        self._work.add(gaps.size + 10 * STEPS_OF_A_CALL)
        for low, high, account, cost in self._steps.between(one, two, self._unit):
            if account == TOTAL:
                is_paid = (low <= gaps) & (gaps < high)
                costs[is_paid] = np.minimum(costs[is_paid] + cost, self._unit.ceiling)
            self._work.add(3 * gaps.size + 5 * STEPS_OF_A_CALL)

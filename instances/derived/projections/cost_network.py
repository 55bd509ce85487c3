"""The pair model as a cost function network: variables that each take one value, and a table for each related pair.

A variable is a transceiver, or both ends of an equality merged. Its values are the channels, or the pairs of
channels at that distance. Tables that are alike are stored once. Under `robust` they hold the total's part alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.groups import Groups
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.profiles import NO_END
from freqbench.instances.pair_model.steps import CostSteps, joined
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem

MAX_ENTRIES = 60_000_000
MAX_PAIRS = 1_000_000
LONE = -1  # the kind of a variable that is one transceiver. That of an equality's two ends is their distance

# A step between two variables: the end of the first, the end of the second, low, high, cost, and the number modulo
# which the distance counts.
EndStep = tuple[int, int, int, int, float, int]


class CostNetwork:
    """A problem's variables and tables.

    Attributes:
        members: The one or two transceivers of each variable, by their numbers in `transceivers`.
        kind: Each variable's kind.
        channels: `channels[kind[u]][value, end]` is the channel of the transceiver `members[u][end]`.
        width: The most values that a variable has.
        keys: For each two related variables, the lower first, what `table` needs. Equal keys have equal tables.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = pair_model(problem)
        self.net = self.model.net
        self.spectrum = np.array(useful_channels(problem))
        self.transceivers = Groups(self.net, split_cells=range(len(self.net)))
        self.members = self._members()
        self.kind = [distance for _, _, distance in self.net.equalities]
        self.kind += [LONE] * (len(self.members) - len(self.kind))
        self.channels = {kind: self._values(kind) for kind in set(self.kind)}
        self.width = max([1, *map(len, self.channels.values())])
        self._steps = self._steps_by_variables()
        self.keys = {}
        for (u, v), steps in self._steps.items():
            if u != v:
                kinds = (self.kind[u], self.kind[v])
                self.keys[u, v] = (*kinds, *sorted(steps))

    def _members(self) -> list[list[int]]:
        first_of_cell = self.transceivers.first_of_cell.tolist()
        members = []
        paired = set()
        for a, b, _ in self.net.equalities:
            ends = [first_of_cell[a], first_of_cell[b]]
            members.append(ends)
            paired.update(ends)
        for transceiver in range(len(self.transceivers)):
            if transceiver not in paired:
                members.append([transceiver])
        return members

    def _values(self, kind: int) -> np.ndarray:
        """The channels of a variable of this kind, by [value, end]."""
        if kind == LONE:
            return self.spectrum[:, None]
        offered = set(self.spectrum.tolist())
        pairs = []
        for f in self.spectrum.tolist():
            other_ends = {f - kind, f + kind} & offered
            pairs += [(f, g) for g in sorted(other_ends)]
        return np.array(pairs, np.int64).reshape(-1, 2)

    def _steps_between_transceivers(self) -> CostSteps:
        model = self.model
        interference = model.interference.steps(share=model.interference.criteria[0])
        costs, _ = self.transceivers.spread(joined(interference, model.stated))
        return joined(model.within_cells(self.transceivers), model.group_separations(self.transceivers), costs)

    def _steps_by_variables(self) -> dict[tuple[int, int], list[EndStep]]:
        place_of = {}
        for variable, ends in enumerate(self.members):
            for end, transceiver in enumerate(ends):
                place_of[transceiver] = (variable, end)
        steps = defaultdict(list)
        plain = self._steps_between_transceivers()
        between_cells, moduli = self.model.periodic
        periodic, origin = self.transceivers.spread(between_cells)
        periods = [NO_END] * len(plain.cost) + moduli[origin].tolist()
        for (one, two, low, high, cost), period in zip(joined(plain, periodic).rows(), periods):
            places = (place_of[one], place_of[two])
            (u, u_end), (v, v_end) = sorted(places)
            steps[u, v].append((u_end, v_end, low, high, cost, period))
        return steps

    def finite_costs(self) -> list[float]:
        """The cost of each step between two transceivers that is no hard rule."""
        costs = (cost for steps in self._steps.values() for *_, cost, _ in steps)
        return [cost for cost in costs if cost < np.inf]

    @cached_property
    def _transceiver_costs(self) -> np.ndarray:
        return self.model.own_costs(self.transceivers, self.spectrum)

    def own_costs(self, variable: int) -> np.ndarray:
        """The cost of each value. It is infinite for one that is closed, or breaks a rule between the two ends."""
        values = self.channels[self.kind[variable]]
        places = np.searchsorted(self.spectrum, values)
        costs = np.zeros(len(values))
        for end, transceiver in enumerate(self.members[variable]):
            costs += self._transceiver_costs[transceiver, places[:, end]]
        for end, other_end, low, high, cost, period in self._steps.get((variable, variable), ()):
            distance = abs(values[:, end] - values[:, other_end]) % period
            costs[(low <= distance) & (distance < high)] += cost
        return costs

    def table(self, key: tuple[Any, ...]) -> np.ndarray:
        """The costs for one of `keys`, by the first variable's value and the second's."""
        kind, other_kind, *steps = key
        values = self.channels[kind]
        other_values = self.channels[other_kind]
        costs = np.zeros((len(values), len(other_values)))
        for end, other_end, low, high, cost, period in steps:
            distance = abs(values[:, end, None] - other_values[:, other_end]) % period
            costs[(low <= distance) & (distance < high)] += cost
        return costs

    def ends(self) -> np.ndarray:
        """The channels by [variable, value, end], as places in the spectrum. A lone transceiver's stands twice."""
        ends = np.zeros((len(self.kind), self.width, 2), np.int64)
        for row, kind in zip(ends, self.kind):
            values = self.channels[kind]
            row[: len(values)] = np.searchsorted(self.spectrum, values)
        return ends

    def plan(self, values: Sequence[int] | np.ndarray) -> Plan:
        """The plan in which the variables take these values."""
        held = [0] * len(self.transceivers)
        for ends, kind, value in zip(self.members, self.kind, values):
            for transceiver, channel in zip(ends, self.channels[kind][value].tolist()):
                held[transceiver] = channel
        return self.transceivers.plan(held)

    def values(self, plan: Plan) -> np.ndarray:
        """The inverse of `plan`. A channel past the useful ones becomes value 0."""
        value_of = {}
        for kind, rows in self.channels.items():
            by_value = map(tuple, rows.tolist())
            value_of[kind] = {channels: value for value, channels in enumerate(by_value)}
        held = self.transceivers.channels_in(plan)
        values = []
        for ends, kind in zip(self.members, self.kind):
            channels = tuple(held[transceiver] for transceiver in ends)
            values.append(value_of[kind].get(channels, 0))
        return np.array(values, np.int64)


@per_problem
def cost_network(problem: Problem) -> CostNetwork:
    return CostNetwork(problem)


def too_large(problem: Problem) -> str | None:
    """Why the problem's cost function network would be too large; None if it is not."""
    pairs = related_transceivers(problem)
    if pairs > MAX_PAIRS:
        return f"it would relate about {pairs:,} pairs of transceivers; the limit is {MAX_PAIRS:,}"
    network = cost_network(problem)
    table_count = len(set(network.keys.values()))
    in_tables = 2 * table_count * network.width**2
    in_own_costs = len(network.members) * network.width
    entries = in_tables + in_own_costs
    if entries > MAX_ENTRIES:
        return f"its tables would hold {entries:,} entries; the limit is {MAX_ENTRIES:,}"
    return None


def related_transceivers(problem: Problem) -> int:
    """About the number of steps between two transceivers, found without listing them."""
    model = pair_model(problem)
    demand = np.array(model.net.demand)
    separated = model.net.pair_rules.count_by_separation(model.net.demand).total()
    within_cells = demand @ demand // 2
    interfering = demand[model.interference.source] @ demand[model.interference.target]
    stated = demand[model.stated.one] @ demand[model.stated.two]
    periodic, _ = model.periodic
    modular = demand[periodic.one] @ demand[periodic.two]
    return int(separated + within_cells + interfering + stated + modular)

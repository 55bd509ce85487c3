"""A plan that costs no search and keeps what it can of the current one."""

from collections.abc import Mapping, Sequence, Set

from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import COSTS, Feature, unsupported
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem

# What the plans that cost no search can keep. They pay no heed to costs.
PLACED_FEATURES = Feature.ROLE_SEPARATIONS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE | COSTS


class _Placer:
    """`closed[cell][role]` are the channels that its first transceiver (0) or another (1) can no longer take."""

    def __init__(self, net: Network) -> None:
        self.net, self.offered = net, set(net.channels or ())
        self.closed = [(set(blocked), set(blocked)) for blocked in net.blocked]
        self.held: list[tuple[list[int], list[int]]] = [([], []) for _ in net.ids]
        # For each cell and other cell, the separation by the role of the one and then of the other.
        self.by_role: list[dict[int, list[list[int]]]] = [{} for _ in net.ids]
        for a, b in net.roles:
            self.by_role[a][b] = net.separations_by_role(a, b)
            self.by_role[b][a] = net.separations_by_role(b, a)

    def lacks(self, cell: int, role: int) -> int:
        leading = min(self.net.demand[cell], cell in self.net.ordered)
        return (self.net.demand[cell] - leading if role else leading) - len(self.held[cell][role])

    def open_count(self, closed: Set[int]) -> int:
        """How many channels are on offer beside these."""
        return len(self.offered) - len(self.offered.intersection(closed))

    def place(self, cell: int, role: int, channel: int) -> bool:
        if not self.lacks(cell, role) or channel in self.closed[cell][role] or channel not in self.offered:
            return False
        self.held[cell][role].append(channel)
        separations = {cell: self.net.co_cell[cell], **self.net.neighbours[cell]}
        near = {distance: self._near(channel, distance) for distance in set(separations.values())}
        for other, distance in separations.items():
            for closed in self.closed[other]:
                closed.update(near[distance])
        for other, table in self.by_role[cell].items():
            for closed, distance in zip(self.closed[other], table[role]):
                closed.update(self._near(channel, distance))
        return True

    def _near(self, channel: int, distance: int) -> list[int]:
        near = range(channel - distance + 1, channel + distance)
        return list(near if len(near) < len(self.offered) else filter(near.__contains__, self.offered))

    def fill(self, cell: int, role: int) -> bool:
        """Give the lowest free channels to the transceivers that lack one. Returns whether there were enough."""
        for channel in self.net.channels or ():
            if not self.lacks(cell, role):
                break
            self.place(cell, role, channel)
        return not self.lacks(cell, role)


@per_problem
def keeping_plan(problem: Problem) -> Plan | None:
    """Fixed channels, then today's BCCHs and TCHs where they still fit, then the lowest free; None if they run out."""
    return plan_around(problem, {})


def plan_around(problem: Problem, kept: Mapping[int, Sequence[int]]) -> Plan | None:
    """A plan made like `keeping_plan`, in which the `kept` channels of today, by cell, count as fixed too."""
    net = network(problem)
    if unsupported(problem, PLACED_FEATURES):
        return None
    placer, cells = _Placer(net), range(len(net))

    def todays_role(cell: int, channel: int) -> int:
        return int(cell not in net.ordered or channel != net.bcch.get(cell))

    for cell in sorted({*net.fixed, *kept}):
        for channel in {*net.fixed.get(cell, ()), *kept.get(cell, ())}:
            if not placer.place(cell, todays_role(cell, channel), channel):
                return None
    has_choice = [placer.open_count(net.blocked[cell]) > net.demand[cell] for cell in cells]
    wishes = [(has_choice[cell], f != net.bcch.get(cell), cell, f) for cell in cells for f in net.current[cell]]
    for *_, cell, channel in sorted(wishes):
        placer.place(cell, todays_role(cell, channel), channel)
    lacking = [cell for cell in cells if placer.lacks(cell, 0) or placer.lacks(cell, 1)]
    for cell in sorted(lacking, key=lambda cell: placer.open_count(placer.closed[cell][1])):
        if not (placer.fill(cell, 0) and placer.fill(cell, 1)):
            return None
    return net.plan([first + others for first, others in placer.held])

"""A plan that costs no search and keeps what it can of the current one."""

from freqbench.instances.derived.network import Network, network
from freqbench.instances.fields import per_problem
from freqbench.instances.problem import Plan, Problem


class _Placer:
    """`closed[cell][role]` are the channels that its first transceiver (0) or another (1) can no longer take."""

    def __init__(self, net: Network) -> None:
        self.net, self.offered = net, set(net.channels or ())
        self.closed = [(set(blocked), set(blocked)) for blocked in net.blocked]
        self.held: list[tuple[list[int], list[int]]] = [([], []) for _ in net.ids]
        self.tables: list[dict[int, list[list[int]]]] = [
            {other: [[distance] * 2] * 2 for other, distance in [*row.items(), (cell, net.co_cell[cell])]}
            for cell, row in enumerate(net.neighbours)
        ]
        for (a, b), table in net.roles.items():
            self.tables[a][b] = wider = [[max(each, net.neighbours[a].get(b, 0)) for each in row] for row in table]
            self.tables[b][a] = [list(column) for column in zip(*wider)]

    def lacks(self, cell: int, role: int) -> int:
        leading = min(self.net.demand[cell], cell in self.net.ordered)
        return (self.net.demand[cell] - leading if role else leading) - len(self.held[cell][role])

    def place(self, cell: int, role: int, channel: int) -> bool:
        if not self.lacks(cell, role) or channel in self.closed[cell][role] or channel not in self.offered:
            return False
        self.held[cell][role].append(channel)
        for other, table in self.tables[cell].items():
            for closed, distance in zip(self.closed[other], table[role]):
                near = range(channel - distance + 1, channel + distance)
                closed.update(near if len(near) < len(self.offered) else filter(near.__contains__, self.offered))
        return True


@per_problem
def keeping_plan(problem: Problem) -> Plan | None:
    """Fixed channels, then today's BCCHs and TCHs where they still fit, then the lowest free; None if they run out."""
    net = network(problem)
    if net.equalities:
        return None
    placer, cells = _Placer(net), range(len(net))
    fixed = [(cell, role, f) for cell in net.fixed for role, own in enumerate(net.fixed_roles(cell)) for f in own]
    if not all(placer.place(*each) for each in fixed):
        return None
    choices = [len(placer.offered - net.blocked[cell]) - net.demand[cell] for cell in cells]
    wishes = [
        (choices[cell] > 0, f != net.bcch.get(cell), cell, int(cell not in net.ordered or f != net.bcch.get(cell)), f)
        for cell in cells
        for f in net.current[cell]
    ]
    for *_, cell, role, channel in sorted(wishes):
        placer.place(cell, role, channel)
    for cell in sorted(cells, key=lambda cell: len(placer.offered - placer.closed[cell][1])):
        for role in (0, 1):
            for channel in net.channels or () if placer.lacks(cell, role) else ():
                placer.place(cell, role, channel)
            if placer.lacks(cell, role):
                return None
    return net.plan([first + others for first, others in placer.held])

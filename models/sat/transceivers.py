"""Some cells of a network as both encodings see them: numbered transceivers, with the rules among them."""

from collections import defaultdict
from itertools import accumulate, product

import numpy as np

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch


class Transceivers:
    """`own[cell]` numbers a cell's. `separated[distance]` has a row for each pair from two cells, the lower first."""

    def __init__(self, problem: Problem, cells: list[int], channels: list[int]) -> None:
        self.problem, self.net, self.cells, self.channels = problem, network(problem), cells, np.array(channels, int)
        net, demands = self.net, [self.net.demand[cell] for cell in cells]
        self.own = {cell: range(end - need, end) for cell, need, end in zip(cells, demands, accumulate(demands))}
        self.count = sum(demands)
        masks = {blocked: ~np.isin(channels, list(blocked)) for blocked in {net.blocked[cell] for cell in cells}}
        self.allowed = np.repeat([masks[net.blocked[cell]] for cell in cells], demands, axis=0)
        self.equalities = [(self.own[a][0], self.own[b][0], d) for a, b, d in net.equalities if a in self.own]
        self.separated = self._separated()
        self.kept = {cell: self._kept(cell) for cell in cells if cell in net.fixed}
        with_handover = {name for pair in problem.handovers for name in pair}
        self.handing_over = {cell for cell in cells if net.ids[cell] in with_handover}

    def _kept(self, cell: int) -> tuple[list[int], list[int]]:
        """Its fixed BCCH, if it has one, and its other fixed channels."""
        bcch = self.net.bcch.get(cell) if has_bcch(self.problem) else None
        return [f for f in self.net.fixed[cell] if f == bcch], sorted(f for f in self.net.fixed[cell] if f != bcch)

    def _separated(self) -> dict[int, np.ndarray]:
        net, own = self.net, self.own
        rows: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for a in self.cells:
            for b, separation in net.neighbours[a].items():
                if a < b and b in own and (a, b) not in net.roles:
                    rows[separation] += product(own[a], own[b])
        for a, b in net.roles:
            if a in own and b in own:
                by_role = net.separations_by_role(a, b)
                for t, u in product(own[a], own[b]):
                    rows[by_role[t != own[a].start][u != own[b].start]].append((t, u))
        return {distance: np.sort(found, axis=1) for distance, found in rows.items() if distance and found}

    def held(self, channels: list[int]) -> dict[int, list[int]]:
        """Each cell's channels, from each transceiver's."""
        held = {cell: channels[own.start : own.stop] for cell, own in self.own.items()}
        return held | {cell: self.net.best_first(cell, held[cell]) for cell in self.kept.keys() - self.handing_over}

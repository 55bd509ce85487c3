"""Some cells of a network as both encodings see them: numbered transceivers, with the rules among them."""

from collections import defaultdict
from itertools import product

import numpy as np

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch


class Transceivers:
    """The transceivers of these cells, numbered in the cells' order.

    Attributes:
        of_cell: The numbers of each cell's transceivers.
        allowed: By transceiver and position in `channels`, whether it may use that channel.
        equalities: Rows of two transceivers and their exact distance.
        separated: By separation, a row for each pair of transceivers from two cells, the lower first.
        fixed: By cell, its fixed BCCH as a list of one or none, and its other fixed channels.
        handing_over: The cells that have a rule by role. The first transceiver of such a cell is its BCCH.
    """

    def __init__(self, problem: Problem, cells: list[int], channels: list[int]) -> None:
        net = network(problem)
        self.problem = problem
        self.net = net
        self.cells = cells
        self.channels = np.array(channels, int)
        self.of_cell: dict[int, range] = {}
        self.count = 0
        for cell in cells:
            first = self.count
            self.count += net.demand[cell]
            self.of_cell[cell] = range(first, self.count)
        self.allowed = self._allowed()
        self.equalities: list[tuple[int, int, int]] = []
        for a, b, distance in net.equalities:
            if a in self.of_cell:
                one = self.of_cell[a][0]
                two = self.of_cell[b][0]
                self.equalities.append((one, two, distance))
        self.separated = self._separated()
        self.fixed = {cell: self._fixed_by_role(cell) for cell in cells if cell in net.fixed}
        # A certificate's clauses go by the stated handovers and confusions, even those that ask nothing of `net.roles`.
        by_role = problem.handovers + problem.confusions if has_bcch(problem) else ()
        with_handover = {name for pair in by_role for name in pair}
        self.handing_over = {cell for cell in cells if net.ids[cell] in with_handover}

    def _allowed(self) -> np.ndarray:
        blocked_sets = [self.net.blocked[cell] for cell in self.cells]
        masks = {}
        for blocked in set(blocked_sets):
            masks[blocked] = ~np.isin(self.channels, list(blocked))
        demands = [self.net.demand[cell] for cell in self.cells]
        return np.repeat([masks[blocked] for blocked in blocked_sets], demands, axis=0)

    def _fixed_by_role(self, cell: int) -> tuple[list[int], list[int]]:
        bcch = self.net.bcch.get(cell) if has_bcch(self.problem) else None
        fixed = self.net.fixed[cell]
        first = [f for f in fixed if f == bcch]
        others = sorted(f for f in fixed if f != bcch)
        return first, others

    def _separated(self) -> dict[int, np.ndarray]:
        net = self.net
        of_cell = self.of_cell
        pairs_at: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for a in self.cells:
            for b, separation in net.neighbours[a].items():
                if a < b and b in of_cell and (a, b) not in net.roles:
                    pairs_at[separation] += product(of_cell[a], of_cell[b])
        for a, b in net.roles:
            if a in of_cell and b in of_cell:
                by_role = net.separations_by_role(a, b)
                for one, two in product(of_cell[a], of_cell[b]):
                    role_a = 0 if one == of_cell[a].start else 1
                    role_b = 0 if two == of_cell[b].start else 1
                    pairs_at[by_role[role_a][role_b]].append((one, two))
        separated = {}
        for distance, pairs in pairs_at.items():
            if distance and pairs:
                separated[distance] = np.sort(pairs, axis=1)
        return separated

    def by_cell(self, channels: list[int]) -> dict[int, list[int]]:
        """Each cell's channels, from each transceiver's."""
        held = {}
        for cell, members in self.of_cell.items():
            held[cell] = channels[members.start : members.stop]
            if cell in self.fixed and cell not in self.handing_over:
                held[cell] = self.net.best_first(cell, held[cell])
        return held

"""A plan that costs no search and keeps what it can of the current one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from freqbench.instances.pair_model.network import RoleTable, network
from freqbench.instances.pair_model.profiles import NO_END, forbidden_steps, periodic_rules
from freqbench.instances.pair_model.support import COSTS, FURTHER_RULES, Feature, unsupported
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem

# What the plans that cost no search can keep. They pay no heed to costs.
PLACED_FEATURES = Feature.ROLE_SEPARATIONS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE | COSTS
KEPT_FEATURES = PLACED_FEATURES | FURTHER_RULES  # what the plans of this module can keep

FIRST = 0  # the role of a cell's first transceiver, where that has to be told from the others
OTHER = 1

ChannelsByRole = tuple[list[int], list[int]]
# Another cell, and the distances to it that are ruled out: from low to below high, taken modulo the last number.
FarRule = tuple[int, int, int, int]
ResidueByCell = Mapping[int, int]


class _RolePlacer:
    """A plan in the making.

    Attributes:
        closed: The channels that a transceiver can no longer take, by [cell][role].
        held: The channels so far, by [cell][role].
        far_rules: By cell, the rules that would close too many channels to list. Each channel is tested against them.
        residues: The residue modulo `modulus` to which some cells are held.
    """

    def __init__(self, problem: Problem, modulus: int = 1, residues: ResidueByCell | None = None) -> None:
        self.net = net = network(problem)
        self.modulus = modulus
        self.residues = residues or {}
        self.far_rules = _far_rules(problem)
        self.offered = set(net.channels or ())
        self.closed: list[tuple[set[int], set[int]]] = []
        for cell, blocked in enumerate(net.blocked):
            to_first = set(blocked | net.closed_to(cell, first=True)) if cell in net.ordered else set()
            self.closed.append((to_first, set(blocked | net.closed_to(cell, first=False))))
        self.held: list[ChannelsByRole] = [([], []) for _ in net.ids]
        self.role_tables: list[dict[int, RoleTable]] = [{} for _ in net.ids]
        for a, b in net.roles:
            self.role_tables[a][b] = net.separations_by_role(a, b)
            self.role_tables[b][a] = net.separations_by_role(b, a)

    def lacks(self, cell: int, role: int) -> int:
        """The number of the cell's transceivers in this role that have no channel yet."""
        demand = self.net.demand[cell]
        leading = 1 if demand and cell in self.net.ordered else 0
        needed = leading if role == FIRST else demand - leading
        return needed - len(self.held[cell][role])

    def is_incomplete(self, cell: int) -> bool:
        return bool(self.lacks(cell, FIRST) or self.lacks(cell, OTHER))

    def open_count(self, closed: Set[int]) -> int:
        """The number of channels on offer beside these."""
        return len(self.offered) - len(self.offered.intersection(closed))

    def place_as_today(self, cell: int, channel: int) -> bool:
        """Give the cell one of its current channels, in today's role. Returns whether that was possible."""
        is_first = cell in self.net.ordered and channel == self.net.bcch.get(cell)
        return self.place(cell, FIRST if is_first else OTHER, channel)

    def keep_what_fits(self) -> None:
        """Place today's channels where that is possible: first in the cells with no choice, and BCCHs before TCHs."""
        net = self.net
        wishes = []
        for cell, current in enumerate(net.current):
            has_choice = self.open_count(net.blocked[cell]) > net.demand[cell]
            for channel in current:
                is_tch = channel != net.bcch.get(cell)
                wishes.append((has_choice, is_tch, cell, channel))
        for *_, cell, channel in sorted(wishes):
            self.place_as_today(cell, channel)

    def place(self, cell: int, role: int, channel: int) -> bool:
        """Give the channel to one of the cell's transceivers in this role. Returns whether that was possible."""
        if not self.lacks(cell, role):
            return False
        if channel in self.closed[cell][role] or channel not in self.offered:
            return False
        residue = self.residues.get(cell)
        if residue not in (None, channel % self.modulus) or self._breaks_a_far_rule(cell, channel):
            return False
        self.held[cell][role].append(channel)
        separations = {cell: self.net.co_cell[cell], **self.net.neighbours[cell]}
        too_close = {separation: self._near(channel, separation) for separation in set(separations.values())}
        for other, separation in separations.items():
            self.closed[other][OTHER].update(too_close[separation])
            if other in self.net.ordered:
                self.closed[other][FIRST].update(too_close[separation])
        for other, table in self.role_tables[cell].items():
            for closed, separation in zip(self.closed[other], table[role]):
                closed.update(self._near(channel, separation))
        return True

    def _breaks_a_far_rule(self, cell: int, channel: int) -> bool:
        for other, low, high, period in self.far_rules.get(cell, ()):
            first, others = self.held[other]
            if any(low <= abs(channel - held) % period < high for held in first + others):
                return True
        return False

    def _near(self, channel: int, separation: int) -> list[int]:
        """The channels that are closer than the separation. Those not on offer are left out where that is quicker."""
        near = range(channel - separation + 1, channel + separation)
        if len(near) < len(self.offered):
            return list(near)
        return [other for other in self.offered if other in near]

    def fill(self, cell: int, role: int) -> bool:
        """Give the lowest free channels to the transceivers that lack one. Returns whether there were enough."""
        for channel in self.net.channels or ():
            if not self.lacks(cell, role):
                break
            self.place(cell, role, channel)
        return not self.lacks(cell, role)


def _far_rules(problem: Problem) -> dict[int, list[FarRule]]:
    steps = [(a, b, low, high, NO_END) for a, b, low, high, _ in forbidden_steps(problem)]
    steps += [(a, b, 0, 1, modulus) for a, b, modulus, _ in periodic_rules(problem)]
    rules = defaultdict(list)
    for a, b, low, high, period in steps:
        rules[a].append((b, low, high, period))
        rules[b].append((a, low, high, period))
    return rules


@per_problem
def keeping_plan(problem: Problem) -> Plan | None:
    """A plan of the fixed channels, today's where they still fit, and then the lowest free; None if they run out."""
    return plan_around(problem, {})


def plan_around(problem: Problem, kept: Mapping[int, Sequence[int]]) -> Plan | None:
    """A plan made like `keeping_plan`, in which the `kept` channels of today, by cell, count as fixed too."""
    if unsupported(problem, KEPT_FEATURES):
        return None
    return _completed(_RolePlacer(problem), kept)


def plan_with_residues(problem: Problem, modulus: int, residues: ResidueByCell) -> Plan | None:
    """A plan made like `keeping_plan`, in which these cells have these residues."""
    if unsupported(problem, KEPT_FEATURES):
        return None
    return _completed(_RolePlacer(problem, modulus, residues), {})


def _completed(placer: _RolePlacer, kept: Mapping[int, Sequence[int]]) -> Plan | None:
    net = placer.net
    for cell in sorted({*net.fixed, *kept}):
        for channel in {*net.fixed.get(cell, ()), *kept.get(cell, ())}:
            if not placer.place_as_today(cell, channel):
                return None
    placer.keep_what_fits()
    lacking = [cell for cell in range(len(net)) if placer.is_incomplete(cell)]
    lacking.sort(key=lambda cell: placer.open_count(placer.closed[cell][OTHER]))
    for cell in lacking:
        if not (placer.fill(cell, FIRST) and placer.fill(cell, OTHER)):
            return None
    return net.plan([first + others for first, others in placer.held])

"""The cells of the pair model by number, with their demands, their closed channels and every source of separation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem, usable_channels

from .cell_rules import (
    ClosedByRole,
    blocked_channels,
    closed_to_one_role,
    demand_ranges,
    fixed_beside_a_choice,
    ordered_cells,
    todays_bcch,
)
from .pair_rules import PairRules, pair_rules

# All that the pair model reads, but for the relations with a profile. Methods decline a problem that states more.
READ_BY_NETWORK = frozenset(
    {
        *("separations", "interference", "equalities", "handovers", "confusions"),
        *("allowed_bcch", "allowed_tch", "floor", "width", "fewest_changes", "channel_kind"),
        *("id", "demand", "site", "blocked", "allowed", "fixed", "current", "proposed", "move_cost", "no_bcch"),
        *("x", "y", "load", "users", "period_loads", "sector", "azimuth", "columns"),
        *("co_cell_separation", "co_site_separation", "handover_separation", "adjacent_distance"),
        *("criteria_weights", "period_weights", "channels_per_carrier", "estimated_from"),
        *("radius_km", "path_loss", "block_mhz", "comfort_mbps", "user_revenue", "cost_per_mhz", "cir_cap_db"),
    }
)


# The separations of two cells, by the role in the one and then in the other. Role 0 is a cell's first transceiver.
RoleTable = list[list[int]]
# Transceivers that can change places: how many, and their channels if those are fixed.
Group = tuple[int, tuple[int, ...]]


@dataclass(frozen=True)
class Network:
    """A problem's cells by number, with their hard rules. It is shared between methods, so read-only.

    A method reads neither `Problem.channels` nor `Cell.blocked`, but their namesakes here. One that ignores `roles`,
    `closed_to_role`, `equalities` and `fixed` solves a relaxation.

    Attributes:
        ids: The cells' ids.
        demand: The fewest channels that each cell holds.
        most: The most that it holds. The two differ where the count is the decision.
        blocked: The `channels` that it may not use, for any reason.
        closed_to_role: For some cells, the further channels that the first transceiver may not use, and the others.
        co_cell: The separation of its own channels.
        pair_rules: The separations of different cells, with large sites kept whole.
        roles: For two cells, the lower first, the separations that are wider for some roles.
        equalities: Two cells, and the exact distance of their channels.
        channels: Those on offer, and the others on which a cell is fixed. None for an open spectrum.
        fixed: The channels that a cell must hold in today's roles, where `blocked` leaves it another choice.
        ordered: The cells whose first channel a method chooses. For the others `plan` does, and no choice is better.
        current: Each cell's channels today.
        bcch: Today's BCCH, for the cells with a current plan whose order means something.
    """

    ids: list[str]
    demand: list[int]
    most: list[int]
    blocked: list[frozenset[int]]
    closed_to_role: dict[int, ClosedByRole]
    co_cell: list[int]
    pair_rules: PairRules
    roles: dict[tuple[int, int], RoleTable]
    equalities: list[tuple[int, int, int]]
    channels: tuple[int, ...] | None
    fixed: dict[int, tuple[int, ...]]
    ordered: frozenset[int]
    current: list[tuple[int, ...]]
    bcch: dict[int, int | None]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def neighbours(self) -> list[dict[int, int]]:
        """The separation of two different cells, by [a][b]. With large sites it is large, and slow to build."""
        return self.pair_rules.every_pair()

    def pairs(self) -> Iterator[tuple[int, int, int]]:
        """Each separation between different cells, once, as (lower cell, higher cell, separation)."""
        for a, row in enumerate(self.neighbours):
            for b, separation in row.items():
                if a < b:
                    yield a, b, separation

    def separations_by_role(self, a: int, b: int) -> RoleTable:
        """The separations of two different cells from all sources, by the role in a and then in b."""
        stated = self.pair_rules.between(a, b)
        pair = (min(a, b), max(a, b))
        table = self.roles.get(pair, [[0, 0], [0, 0]])
        rows = table if a < b else zip(*table)
        return [[max(stated, separation) for separation in row] for row in rows]

    def co_channel_only(self) -> bool:
        """Whether no separation reaches past one channel, so that each channel is a problem of its own."""
        within_cells = (separation for separation, most in zip(self.co_cell, self.most) if most > 1)
        return max(within_cells, default=1) == 1 and self.pair_rules.widest <= 1

    def is_settled(self, cell: int) -> bool:
        """Whether the cell needs every channel that it may use."""
        if self.channels is None:
            return False
        spare = len(self.channels) - self.demand[cell]
        if spare > len(self.blocked[cell]):  # as for most cells, and then the channels need no counting
            return False
        return len(self.allowed(cell, self.channels)) == self.demand[cell]

    def allowed(self, cell: int, channels: Sequence[int]) -> list[int]:
        """The channels among these that the cell may use."""
        blocked = self.blocked[cell]
        return [channel for channel in channels if channel not in blocked]

    def closed_to(self, cell: int, first: bool) -> frozenset[int]:
        """The channels beside `blocked` that the cell's first transceiver, or another, may not use."""
        if cell not in self.closed_to_role:
            return frozenset()
        to_first, to_others = self.closed_to_role[cell]
        return to_first if first else to_others

    def plan(self, held: Sequence[Sequence[int]]) -> Plan:
        """The plan with these channels by cell.

        Each cell's are sorted, except for a first channel that means something, and for today's order if that does.
        """
        plan = {}
        for cell, (name, channels) in enumerate(zip(self.ids, held, strict=True)):
            plan[name] = self._arranged(cell, channels)
        return plan

    def _arranged(self, cell: int, channels: Sequence[int]) -> list[int]:
        if cell not in self.ordered:
            if cell in self.bcch:
                channels = self.best_first(cell, channels)
            elif not self.roles:
                return sorted(channels)
        place_today = {}
        if cell in self.bcch:
            place_today = {channel: place for place, channel in enumerate(self.current[cell])}
        last = len(place_today)
        others = sorted(channels[1:], key=lambda channel: (place_today.get(channel, last), channel))
        return [*channels[:1], *others]

    def best_first(self, cell: int, channels: Sequence[int]) -> list[int]:
        """The channels with the best BCCH first: today's, or else a new channel, or else one that is not fixed."""
        bcch = self.bcch.get(cell)
        current = self.current[cell]
        fixed = self.fixed.get(cell, ())
        return sorted(channels, key=lambda f: (f != bcch, f in current, f in fixed, f))

    def kept(self, cell: int, first: bool) -> tuple[int, ...]:
        """The channels on which the cell's first transceiver, or another, makes no change."""
        current = self.current[cell]
        if cell not in self.ordered:
            return current
        bcch = self.bcch.get(cell)
        if first:
            return tuple(channel for channel in current if channel == bcch)
        return tuple(channel for channel in current if channel != bcch)

    def fixed_roles(self, cell: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The cell's fixed channels: the one that must be first, if there is one, and all others."""
        fixed = self.fixed.get(cell, ())
        if cell not in self.ordered:
            return (), fixed
        bcch = self.bcch.get(cell)
        first = tuple(channel for channel in fixed if channel == bcch)
        others = tuple(channel for channel in fixed if channel != bcch)
        return first, others

    def groups(self, cell: int) -> list[Group]:
        """The cell's groups: its BCCH if that has to be told apart, its other fixed transceivers, and its free ones."""
        fixed_first, fixed_others = self.fixed_roles(cell)
        demand = self.demand[cell]
        leading = 1 if cell in self.ordered and demand > 0 else 0
        free = demand - leading - len(fixed_others)
        groups = [(leading, fixed_first), (len(fixed_others), fixed_others), (free, ())]
        return [(size, channels) for size, channels in groups if size > 0]

    def by_groups(self, cell: int, channels: Sequence[int]) -> Sequence[int]:
        """The cell's channels in a valid plan, in the order of its groups."""
        if cell not in self.fixed:
            return channels
        leading = 1 if cell in self.ordered else 0
        _, fixed_others = self.fixed_roles(cell)
        free = [channel for channel in channels[leading:] if channel not in fixed_others]
        return [*channels[:leading], *fixed_others, *free]


@per_problem
def network(problem: Problem) -> Network:
    """The problem's `Network`."""
    separations = pair_rules(problem)
    number = separations.number
    channels = usable_channels(problem)
    not_on_offer = frozenset(channels or ()).difference(problem.channels or ())
    blocked = [blocked_channels(problem, cell, not_on_offer) for cell in problem.cells]
    roles = separations.wider_by_role()
    closed_to_role = closed_to_one_role(problem, blocked)
    ordered = ordered_cells(problem, roles, closed_to_role)
    demand, most = demand_ranges(problem)
    return Network(
        ids=list(number),
        demand=demand,
        most=most,
        blocked=blocked,
        closed_to_role=closed_to_role,
        co_cell=separations.co_cell,
        pair_rules=separations,
        roles=roles,
        equalities=[(number[a], number[b], distance) for a, b, distance in problem.equalities],
        channels=channels,
        fixed=fixed_beside_a_choice(problem, blocked, ordered),
        ordered=ordered,
        current=[cell.current or () for cell in problem.cells],
        bcch=todays_bcch(problem),
    )


@per_problem
def free_transceivers(problem: Problem) -> int:
    """The number of transceivers in the cells that have a choice."""
    net = network(problem)
    free_cells = (cell for cell in range(len(net)) if not net.is_settled(cell))
    return sum(net.demand[cell] for cell in free_cells)

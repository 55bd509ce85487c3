"""The cells of the pair model by number, with their demands, their closed channels and every source of separation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import current_bcch
from freqbench.instances.problem.fields import has_bcch, needed_when_fixed, objective_of, per_problem, usable_channels

from .cell_rules import blocked_channels, must_keep, order_matters
from .pair_rules import PairRules, pair_rules

# All that the pair model reads, but for the relations in `PROFILES`. Methods decline a problem that states more.
READ_BY_NETWORK = frozenset(
    {
        *("separations", "interference", "equalities", "handovers"),
        *("id", "demand", "site", "blocked", "allowed", "fixed", "current", "proposed", "move_cost", "no_bcch"),
        *("x", "y", "load", "users", "period_loads", "sector", "azimuth", "columns"),
        *("co_cell_separation", "co_site_separation", "handover_separation", "adjacent_distance"),
        *("criteria_weights", "period_weights", "channels_per_carrier", "estimated_from"),
        *("radius_km", "path_loss", "block_mhz", "comfort_mbps", "user_revenue", "cost_per_mhz", "cir_cap_db"),
    }
)


@dataclass(frozen=True)
class Network:
    """Shared between methods, so read-only. `neighbours[a][b]` is the separation of two different cells.

    On a network with large sites, `neighbours` is built on first use, and is large. `pair_rules` keeps sites whole.

    `channels` also holds those that are not on offer but on which a cell is fixed, and `blocked` all of them that a
    cell may not use for any reason. So a method reads neither `Problem.channels` nor `Cell.blocked`.
    A cell holds from `demand` to `most` channels; the two differ where the count is the decision.
    `roles[a, b][i][j]` is a wider separation that depends on whether each transceiver is its cell's first (0)
    or not (1); a < b. `equalities` are exact distances. `fixed[cell]` are channels that it must hold, in today's roles,
    where `blocked` leaves it another choice. A method that ignores these three solves a relaxation.

    A method chooses the first channel of the cells in `ordered`. For the others `plan` does, and no choice is better.
    """

    ids: list[str]
    demand: list[int]
    most: list[int]
    blocked: list[frozenset[int]]
    co_cell: list[int]
    pair_rules: PairRules
    roles: dict[tuple[int, int], list[list[int]]]
    equalities: list[tuple[int, int, int]]
    channels: tuple[int, ...] | None
    fixed: dict[int, tuple[int, ...]]
    ordered: frozenset[int]
    current: list[tuple[int, ...]]
    bcch: dict[int, int | None]  # today's, of the cells with a current plan whose order means something

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def neighbours(self) -> list[dict[int, int]]:
        return self.pair_rules.every_pair()

    def pairs(self) -> Iterator[tuple[int, int, int]]:
        """Each separation between different cells, once."""
        for a, row in enumerate(self.neighbours):
            yield from ((a, b, distance) for b, distance in row.items() if a < b)

    def separations_by_role(self, a: int, b: int) -> list[list[int]]:
        """The separation of two different cells, by the role in a and then in b. Role 0 is the first transceiver."""
        stated = self.pair_rules.between(a, b)
        table = self.roles.get((min(a, b), max(a, b)), [[0, 0], [0, 0]])
        rows = table if a < b else zip(*table)
        return [[max(stated, separation) for separation in row] for row in rows]

    def co_channel_only(self) -> bool:
        """Whether no separation reaches past one channel, so that each channel is a problem of its own."""
        own = (distance for distance, most in zip(self.co_cell, self.most) if most > 1)
        return max(own, default=1) == 1 and self.pair_rules.widest <= 1

    def is_settled(self, cell: int) -> bool:
        """Whether it needs every channel that it may use."""
        left = len(self.channels or ()) - self.demand[cell]
        return (
            self.channels is not None
            and left <= len(self.blocked[cell])
            and (len(self.allowed(cell, self.channels)) == self.demand[cell])
        )

    def allowed(self, cell: int, channels: Sequence[int]) -> list[int]:
        return [channel for channel in channels if channel not in self.blocked[cell]]

    def plan(self, held: Sequence[Sequence[int]]) -> Plan:
        """Sorted, except for a first channel that means something, and for today's order if that does."""
        return {name: self._arranged(cell, own) for cell, (name, own) in enumerate(zip(self.ids, held, strict=True))}

    def _arranged(self, cell: int, own: Sequence[int]) -> list[int]:
        if cell in self.bcch and cell not in self.ordered:
            own = self.best_first(cell, own)
        elif not self.roles and cell not in self.ordered:
            return sorted(own)
        today = {f: place for place, f in enumerate(self.current[cell])} if cell in self.bcch else {}
        return [*own[:1], *sorted(own[1:], key=lambda f: (today.get(f, len(today)), f))]

    def best_first(self, cell: int, own: Sequence[int]) -> list[int]:
        """Today's BCCH first, or else a new channel, or else one that is not fixed."""
        bcch, current, fixed = self.bcch.get(cell), self.current[cell], self.fixed.get(cell, ())
        return sorted(own, key=lambda f: (f != bcch, f in current, f in fixed, f))

    def kept(self, cell: int, first: bool) -> tuple[int, ...]:
        """The channels on which the cell's first transceiver, or another, makes no change."""
        if cell not in self.ordered:
            return self.current[cell]
        return tuple(f for f in self.current[cell] if (f == self.bcch[cell]) == first)

    def fixed_roles(self, cell: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Its fixed channels: the one that must be first, if there is one, and those that need not or must not."""
        first = tuple(f for f in self.fixed.get(cell, ()) if cell in self.ordered and f == self.bcch.get(cell))
        return first, tuple(f for f in self.fixed.get(cell, ()) if f not in first)

    def groups(self, cell: int) -> list[tuple[int, tuple[int, ...]]]:
        """Its transceivers that can change places with no effect: how many, and their channels if those are fixed."""
        (first, others), leading = self.fixed_roles(cell), int(cell in self.ordered and self.demand[cell] > 0)
        groups = [(leading, first), (len(others), others), (self.demand[cell] - leading - len(others), ())]
        return [group for group in groups if group[0] > 0]

    def by_groups(self, cell: int, own: Sequence[int]) -> Sequence[int]:
        """Its channels in a valid plan, in the order of its groups."""
        if cell not in self.fixed:
            return own
        leading, others = int(cell in self.ordered), self.fixed_roles(cell)[1]
        return [*own[:leading], *others, *(f for f in own[leading:] if f not in others)]


@per_problem
def network(problem: Problem) -> Network:
    separations = pair_rules(problem)
    number = separations.number
    channels, fewest = usable_channels(problem), objective_of(problem).least_channels
    roles = separations.wider_by_role()
    ordered, fixed = {cell for pair in roles for cell in pair}, {}
    not_on_offer = frozenset(channels or ()).difference(problem.channels or ())
    blocked = [blocked_channels(problem, cell, not_on_offer) for cell in problem.cells]
    demand = [cell.demand if fewest is None else fewest for cell in problem.cells]
    for index, cell in enumerate(problem.cells):
        if cell.current is None:
            continue
        if order_matters(problem, cell):
            ordered.add(index)
        if not (keeps := must_keep(problem, cell)):
            continue
        if fewest is not None or index in ordered or len(set(channels or ()) - blocked[index]) > cell.demand:
            fixed[index] = keeps
        if fewest is not None:
            demand[index] = needed_when_fixed(problem, cell)
    most = demand if fewest is None else [max(least, len(channels or ())) for least in demand]
    equalities = [(number[a], number[b], distance) for a, b, distance in problem.equalities]
    current = [cell.current or () for cell in problem.cells]
    # Where there are no roles, channels that are not in order show that the user means something by it.
    meant = has_bcch(problem) or any(list(own) != sorted(own) for own in current)
    bcch = {index: current_bcch(cell) for index, cell in enumerate(problem.cells) if meant and cell.current}
    rules = (list(number), demand, most, blocked, separations.co_cell, separations, roles, equalities)
    return Network(*rules, channels, fixed, frozenset(ordered), current, bcch)


@per_problem
def free_transceivers(problem: Problem) -> int:
    """Those of the cells that have a choice."""
    net = network(problem)
    return sum(demand for cell, demand in enumerate(net.demand) if not net.is_settled(cell))

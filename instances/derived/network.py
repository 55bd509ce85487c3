"""The view that methods work on: cells by number, with every source of separation merged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from freqbench.instances.fields import objective_of, per_problem
from freqbench.instances.numbered import merged_separations
from freqbench.instances.problem import Plan, Problem

WIDE_SEPARATION = 16  # past it, as with radio links, tables over the channels serve better than costs of distances


@dataclass(frozen=True)
class Network:
    """Shared between methods, so read-only. `neighbours[a][b]` is the separation of two different cells.

    `blocked` also holds the channels that a fixed cell may not move to, so a method never reads `Cell.blocked`.
    A cell holds from `demand` to `most` channels; the two differ where the count is the decision.
    `roles[a, b][i][j]` is a wider separation that depends on whether each transceiver is its cell's first (0)
    or not (1); a < b. `equalities` are exact distances. A method that ignores these two solves a relaxation.
    """

    ids: list[str]
    demand: list[int]
    most: list[int]
    blocked: list[frozenset[int]]
    co_cell: list[int]
    neighbours: list[dict[int, int]]
    roles: dict[tuple[int, int], list[list[int]]]
    equalities: list[tuple[int, int, int]]

    def __len__(self) -> int:
        return len(self.ids)

    def pairs(self) -> Iterator[tuple[int, int, int]]:
        """Each separation between different cells, once."""
        for a, row in enumerate(self.neighbours):
            yield from ((a, b, distance) for b, distance in row.items() if a < b)

    def co_channel_only(self) -> bool:
        """Whether no separation reaches past one channel, so that each channel is a problem of its own."""
        own = (distance for distance, most in zip(self.co_cell, self.most) if most > 1)
        return max(chain(own, *map(dict.values, self.neighbours)), default=1) == 1

    def allowed(self, cell: int, channels: Sequence[int]) -> list[int]:
        return [channel for channel in channels if channel not in self.blocked[cell]]

    def plan(self, held: Sequence[Sequence[int]]) -> Plan:
        """Sorted, except that a first channel stays first where roles matter."""
        keep = 1 if self.roles else 0
        return {name: [*own[:keep], *sorted(own[keep:])] for name, own in zip(self.ids, held, strict=True)}


@per_problem
def network(problem: Problem) -> Network:
    number, co_cell, neighbours, by_role = merged_separations(problem)
    weighted = objective_of(problem).weighted
    blocked = [frozenset(cell.blocked) for cell in problem.cells]
    for index, cell in enumerate(problem.cells):
        if cell.move_cost is not None and not weighted:
            blocked[index] |= set(problem.channels or ()) - set(cell.current or ())
    demand = most = [cell.demand for cell in problem.cells]
    if (fewest := objective_of(problem).least_channels) is not None:
        demand, most = [fewest] * len(number), [len(problem.channels or ())] * len(number)
    roles = {(a, b): table for (a, b), table in by_role.items() if max(map(max, table)) > neighbours[a].get(b, 0)}
    equalities = [(number[a], number[b], distance) for a, b, distance in problem.equalities]
    return Network(list(number), demand, most, blocked, co_cell, neighbours, roles, equalities)


def beyond_separations(problem: Problem) -> str | None:
    """Why a method that knows only separations between cells cannot take this problem."""
    net = network(problem)
    if net.equalities:
        return "it cannot keep equalities"
    return "it cannot keep handover separations that differ between BCCH and TCH" if net.roles else None


@per_problem
def widest_separation(problem: Problem) -> int:
    """From this distance on, the channels of two transceivers cost nothing and break nothing."""
    net, channels = network(problem), problem.channels or (0,)
    distances = [distance for row in net.neighbours for distance in row.values()]
    distances += [distance for table in net.roles.values() for row in table for distance in row]
    distances += [distance for distance, demand in zip(net.co_cell, net.demand) if demand > 1]
    distances += [row[2] for row in problem.soft_separations]
    adjacent = objective_of(problem).weighted and any(any(row[3]) for row in problem.interference)
    return min(max([1 + int(adjacent), *distances]), channels[-1] - channels[0] + 1)


def has_radio_link_rules(problem: Problem) -> bool:
    """Whether it has the rules of radio links: equalities, soft separations or move costs."""
    return bool(problem.equalities or problem.soft_separations or any(cell.move_cost for cell in problem.cells))

"""The view that methods work on: cells by number, with every source of separation merged."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations

from .problem import Plan, Problem, objective_of, per_problem


@dataclass(frozen=True)
class Network:
    """Shared between methods, so read-only. `neighbours[a][b]` is the separation of two different cells.

    A cell holds from `demand` to `most` channels; the two differ where the count is the decision.
    """

    ids: list[str]
    demand: list[int]
    most: list[int]
    blocked: list[frozenset[int]]
    co_cell: list[int]
    neighbours: list[dict[int, int]]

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
        return {name: sorted(channels) for name, channels in zip(self.ids, held, strict=True)}


@per_problem
def network(problem: Problem) -> Network:
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    co_cell = [max(1, problem.parameters.co_cell_separation)] * len(number)
    neighbours: list[dict[int, int]] = [{} for _ in number]
    for name_a, name_b, distance in (*problem.separations, *_co_site_pairs(problem)):
        a, b = number[name_a], number[name_b]
        if a == b:
            co_cell[a] = max(co_cell[a], distance)
        elif distance > neighbours[a].get(b, 0):
            neighbours[a][b] = neighbours[b][a] = distance
    blocked = [frozenset(cell.blocked) for cell in problem.cells]
    demand = most = [cell.demand for cell in problem.cells]
    if (least := objective_of(problem).least_channels) is not None:
        demand, most = [least] * len(number), [len(problem.channels or ())] * len(number)
    return Network(list(number), demand, most, blocked, co_cell, neighbours)


def _co_site_pairs(problem: Problem) -> Iterator[tuple[str, str, int]]:
    distance = problem.parameters.co_site_separation
    sites = defaultdict(list)
    for cell in problem.cells:
        if distance and cell.site is not None:
            sites[cell.site].append(cell.id)
    for members in sites.values():
        yield from ((a, b, distance) for a, b in combinations(members, 2))

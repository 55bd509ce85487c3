"""The view that methods work on: cells by number, with every source of separation merged."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, product

from freqbench.instances.problem import Plan, Problem, objective_of, per_problem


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
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    co_cell = [max(1, problem.parameters.co_cell_separation)] * len(number)
    neighbours: list[dict[int, int]] = [{} for _ in number]
    weighted, by_role = objective_of(problem).weighted, _handover_separations(problem, number)
    hardened = [] if weighted else [row[:3] for row in problem.soft_separations]
    least = [(problem.cells[a].id, problem.cells[b].id, min(map(min, table))) for (a, b), table in by_role.items()]
    for name_a, name_b, distance in (*problem.separations, *_co_site_pairs(problem), *hardened, *least):
        a, b = number[name_a], number[name_b]
        if a == b:
            co_cell[a] = max(co_cell[a], distance)
        elif distance > neighbours[a].get(b, 0):
            neighbours[a][b] = neighbours[b][a] = distance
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


def has_link_rules(problem: Problem) -> bool:
    """Whether it has the rules of radio links: equalities, soft separations or move costs."""
    return bool(problem.equalities or problem.soft_separations or any(cell.move_cost for cell in problem.cells))


def _handover_separations(problem: Problem, number: dict[str, int]) -> dict[tuple[int, int], list[list[int]]]:
    """A cell with one transceiver has no TCH, so its second role repeats its first."""
    tables: dict[tuple[int, int], list[list[int]]] = {}
    for source, target in problem.handovers:
        a, b = sorted((number[source], number[target]))
        table = tables.setdefault((a, b), [[0, 0], [0, 0]])
        for i, j in product((0, 1), repeat=2):
            one, two = i * (problem.cells[a].demand > 1), j * (problem.cells[b].demand > 1)
            roles = 2 * one + two if a == number[source] else 2 * two + one
            table[i][j] = max(table[i][j], problem.parameters.handover_separation[roles])
    return tables


def _co_site_pairs(problem: Problem) -> Iterator[tuple[str, str, int]]:
    distance = problem.parameters.co_site_separation
    sites = defaultdict(list)
    for cell in problem.cells:
        if distance and cell.site is not None:
            sites[cell.site].append(cell.id)
    for members in sites.values():
        yield from ((a, b, distance) for a, b in combinations(members, 2))

"""Heavy cliques, by branch and bound on bit sets. NetworkX's search cannot be given a budget."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache

GREEDY_STARTS = 200


def members(mask: int) -> Iterator[int]:
    """The members of a bit set, from the lowest."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def heavy_clique(
    neighbours: Sequence[Collection[int]],
    weights: Sequence[int],
    stop: Callable[[], bool] = lambda: False,
    budget: int = 300_000,
) -> list[int]:
    """The heaviest clique found in about `budget` steps, which is a heaviest one on all but large graphs."""
    # No clique with a vertex is heavier than that vertex with all its neighbours.
    ceilings = []
    for weight, row in zip(weights, neighbours):
        ceilings.append(weight + sum(weights[other] for other in row))
    order = [vertex for vertex, weight in enumerate(weights) if weight]
    order.sort(key=ceilings.__getitem__, reverse=True)
    rank = {vertex: place for place, vertex in enumerate(order)}

    def adjacent(place: int) -> list[int]:
        return [rank[other] for other in neighbours[order[place]] if other in rank]

    search = _CliqueSearch([weights[vertex] for vertex in order], adjacent)
    for place in range(min(len(order), GREEDY_STARTS)):
        if place == 0 or not stop():
            search.greedy(place)

    def nodes() -> Iterator[None]:
        for place, vertex in enumerate(order):
            if ceilings[vertex] > search.weight:
                yield from search.branch(place)

    for _ in nodes():
        if search.steps > budget or stop():
            break
    return sorted(order[place] for place in search.best)


class _CliqueSearch:
    """Branch and bound over vertices that are numbered in the order in which they are tried."""

    def __init__(self, weights: list[int], adjacent: Callable[[int], list[int]]) -> None:
        self.weights = weights
        self.around = cache(lambda vertex: sum(1 << other for other in adjacent(vertex)))
        self.best: list[int] = []
        self.weight = 0
        self.steps = 0

    def _note(self, clique: list[int], weight: int) -> None:
        if weight > self.weight:
            self.best = clique
            self.weight = weight

    def greedy(self, first: int) -> None:
        """Grow a clique from this vertex, always by the lowest candidate."""
        clique = [first]
        candidates = self.around(first)
        while candidates:
            lowest = next(members(candidates))
            clique.append(lowest)
            candidates &= self.around(lowest)
        self._note(clique, sum(self.weights[vertex] for vertex in clique))

    def branch(self, last: int) -> Iterator[None]:
        """Search the cliques whose last vertex is this one, yielding at each node."""
        clique = [last]
        weight = self.weights[last]
        self._note(clique, weight)
        all_earlier = (1 << last) - 1
        candidates = self.around(last) & all_earlier
        stack = [(clique, weight, candidates, self._coloured(candidates))]
        while stack:
            yield
            clique, weight, candidates, queue = stack.pop()
            if not queue:
                continue
            vertex, most_gained = queue.pop()
            if weight + most_gained <= self.weight:
                continue
            without_it = candidates & ~(1 << vertex)
            stack.append((clique, weight, without_it, queue))
            larger = [*clique, vertex]
            larger_weight = weight + self.weights[vertex]
            common = candidates & self.around(vertex)
            self._note(larger, larger_weight)
            stack.append((larger, larger_weight, common, self._coloured(common)))

    def _coloured(self, candidates: int) -> list[tuple[int, int]]:
        """Each candidate, with a limit on the weight of any clique among it and those listed before it."""
        queue = []
        total = 0
        while candidates:
            open_to_colour = candidates
            heaviest = 0
            while open_to_colour:
                vertex = (open_to_colour & -open_to_colour).bit_length() - 1
                heaviest = max(heaviest, self.weights[vertex])
                queue.append((vertex, total + heaviest))
                candidates ^= 1 << vertex
                open_to_colour &= ~(self.around(vertex) | 1 << vertex)
            total += heaviest
        self.steps += 1 + len(queue)
        return queue

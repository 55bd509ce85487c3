"""Heavy cliques, by branch and bound on bit sets. NetworkX's search cannot be given a budget."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache


def members(mask: int) -> Iterator[int]:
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
    reach = [weights[v] + sum(weights[u] for u in row) for v, row in enumerate(neighbours)]
    order = sorted((v for v, weight in enumerate(weights) if weight), key=lambda v: -reach[v])
    rank = {v: place for place, v in enumerate(order)}
    search = _Search([weights[v] for v in order], lambda v: [rank[u] for u in neighbours[order[v]] if u in rank])
    for v in range(min(len(order), 200)):
        if v == 0 or not stop():
            search.greedy(v)
    for v in range(len(order)):
        if reach[order[v]] > search.weight:
            for _ in search.branch(v):
                if search.steps > budget or stop():
                    return sorted(order[u] for u in search.best)
    return sorted(order[u] for u in search.best)


class _Search:
    def __init__(self, weights: list[int], adjacent: Callable[[int], list[int]]) -> None:
        self.weights = weights
        self.around = cache(lambda v: sum(1 << u for u in adjacent(v)))
        self.best: list[int] = []
        self.weight = 0
        self.steps = 0

    def _note(self, clique: list[int], weight: int) -> None:
        if weight > self.weight:
            self.best, self.weight = clique, weight

    def greedy(self, v: int) -> None:
        clique, candidates = [v], self.around(v)
        while candidates:
            clique.append(next(members(candidates)))
            candidates &= self.around(clique[-1])
        self._note(clique, sum(self.weights[u] for u in clique))

    def branch(self, v: int) -> Iterator[None]:
        """Search the cliques whose last vertex is v, yielding at each node."""
        self._note([v], self.weights[v])
        earlier = self.around(v) & (1 << v) - 1
        stack = [([v], self.weights[v], earlier, self._coloured(earlier))]
        while stack:
            yield
            clique, weight, candidates, queue = stack.pop()
            if not queue or weight + queue[-1][1] <= self.weight:
                continue
            u, _ = queue.pop()
            stack.append((clique, weight, candidates & ~(1 << u), queue))
            inner = candidates & self.around(u)
            self._note([*clique, u], weight + self.weights[u])
            stack.append(([*clique, u], weight + self.weights[u], inner, self._coloured(inner)))

    def _coloured(self, candidates: int) -> list[tuple[int, int]]:
        """Each candidate, with a limit on the weight of any clique among it and those listed before it."""
        queue, total = [], 0
        while candidates:
            open_to_colour, heaviest = candidates, 0
            while open_to_colour:
                u = (open_to_colour & -open_to_colour).bit_length() - 1
                heaviest = max(heaviest, self.weights[u])
                queue.append((u, total + heaviest))
                candidates ^= 1 << u
                open_to_colour &= ~(self.around(u) | 1 << u)
            total += heaviest
        self.steps += 1 + len(queue)
        return queue

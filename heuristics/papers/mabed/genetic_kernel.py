"""The generations of Mabed, Caminada and Hao's genetic tabu search (their section 4).

One interference table serves the whole population: it is moved to an individual when that one's turn comes.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.interference_table import (
    NOWHERE,
    InterferenceTable,
    best_channel,
    keep_if_best,
    load,
    move,
    place_or_lift,
    price_channels,
    value,
)
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform

SHARED, OWN, NO_LIST = range(3)


class Population(NamedTuple):
    plans: np.ndarray  # [individual, transceiver]
    fitness: np.ndarray
    ranked: np.ndarray  # the individuals, best first
    children: np.ndarray
    site: np.ndarray  # by cell; cells with no site have one of their own
    memory: int  # SHARED, OWN or NO_LIST
    tabu_size: int
    mutation_length: int
    crossover: float
    omega: float
    listed_at: np.ndarray  # [transceiver, index]: its place in the endless queue of which the list is the end
    now: Any  # listed (the length of that queue), generation


@inline
def fitness(t: InterferenceTable, omega: float) -> float:
    return omega * t.now.breaches + value(t)


@inline
def _by_rank(g: Population, rng: np.ndarray, victim: bool) -> int:
    """Rank r is a parent with the weight size - r (eq. 8), and a victim with the weight r (eq. 9)."""
    size = len(g.ranked)
    drawn = below(rng, size * (size - 1) // 2 if victim else size * (size + 1) // 2)
    for rank in range(size):
        drawn -= rank if victim else size - rank
        if drawn < 0:
            return g.ranked[rank]
    return 0


@inline
def _rank(g: Population) -> None:
    for place in range(1, len(g.ranked)):
        while place and g.fitness[g.ranked[place]] < g.fitness[g.ranked[place - 1]]:
            g.ranked[place], g.ranked[place - 1] = g.ranked[place - 1], g.ranked[place]
            place -= 1


@inline
def _cross(t: InterferenceTable, g: Population) -> None:
    """The children trade a random station, its site and the stations that it interferes with."""
    p, centre = t.pairs, below(t.rng, len(g.site))
    for link in range(p.start[centre], p.start[centre + 1]):
        cell = p.other[link]
        if p.total[link, 0] + p.total[link, 1] > 0 or g.site[cell] == g.site[centre]:
            for trx in range(p.first[cell], p.first[cell + 1]):
                g.children[0, trx], g.children[1, trx] = g.children[1, trx], g.children[0, trx]


@inline
def _by_score(t: InterferenceTable, omega: float) -> int:
    """Eq. 10 and 11."""
    total = 0.0
    for trx in range(len(t.held)):
        total += omega * t.breaches[trx] + t.caused[trx]
    drawn = uniform(t.rng) * total
    for trx in range(len(t.held)):
        drawn -= omega * t.breaches[trx] + t.caused[trx]
        if drawn < 0:
            return trx
    return below(t.rng, len(t.held))


@inline
def _mutation_step(t: InterferenceTable, g: Population) -> None:
    trx = _by_score(t, g.omega)
    old = t.held[trx]
    place_or_lift(t, trx, old, -1)
    price_channels(t, trx)
    for index in range(len(t.extra_cost)):
        tabu = g.memory != NO_LIST and (index == old or g.listed_at[trx, index] > g.now.listed - g.tabu_size)
        t.extra_cost[index] = np.inf if tabu else g.omega * t.more_breaches[index]
    new = best_channel(t, trx, np.inf)[0]
    new = old if new == NOWHERE else new
    place_or_lift(t, trx, new, 1)
    g.listed_at[trx, old], g.listed_at[trx, new] = g.now.listed + 1, g.now.listed + 2
    g.now.listed += 2


@inline
def _mutate(t: InterferenceTable, g: Population, child: np.ndarray) -> float:
    """The child becomes the best plan that its search meets. Returns its fitness."""
    differing = 0
    for trx in range(len(child)):
        differing += child[trx] != t.held[trx]
    if 2 * differing > len(child) or g.now.generation % 256 == 0:
        load(t, child)
    for trx in range(len(child)):
        if child[trx] != t.held[trx]:
            move(t, trx, child[trx])
    if g.memory == OWN:
        g.now.listed += g.tabu_size
    best = np.inf
    for step in range(g.mutation_length + 1):
        if step:
            _mutation_step(t, g)
        current = fitness(t, g.omega)
        if current < best:
            best = current
            keep_if_best(t, value(t))
            for trx in range(len(child)):
                child[trx] = t.held[trx]
    return best


@kernel
def advance(t: InterferenceTable, g: Population, generations: int) -> int:
    for _ in range(generations):
        g.now.generation += 1
        for child in range(2):
            parent = _by_rank(g, t.rng, False)
            for trx in range(len(t.held)):
                g.children[child, trx] = g.plans[parent, trx]
        if uniform(t.rng) < g.crossover:
            _cross(t, g)
        first_victim = signed(-1)
        for child in range(2):
            victim = _by_rank(g, t.rng, True)
            while victim == first_victim and len(g.ranked) > 2:
                victim = _by_rank(g, t.rng, True)
            first_victim = victim
            g.fitness[victim] = _mutate(t, g, g.children[child])
            for trx in range(len(t.held)):
                g.plans[victim, trx] = g.children[child, trx]
        _rank(g)
    return generations

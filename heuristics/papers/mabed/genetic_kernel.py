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

# The tabu list is common to all individuals, or emptied for each mutation, or there is none.
SHARED, OWN, NO_LIST = range(3)
RELOAD_PERIOD = 256  # every so many generations the table is loaded afresh, which clears the drift of rounding


class GeneticState(NamedTuple):
    """The population, its tabu list, and the settings of the search."""

    plans: np.ndarray  # [individual, transceiver]
    fitness: np.ndarray  # by individual; less is better
    ranked: np.ndarray  # the individuals, best first
    children: np.ndarray  # scratch: the two plans of this generation
    site: np.ndarray  # by cell; cells with no site have one of their own
    memory: int  # SHARED, OWN or NO_LIST
    tabu_size: int
    mutation_length: int
    crossover: float
    omega: float  # the penalty for each breach
    listed_at: np.ndarray  # [transceiver, index]: its place in the endless queue of which the list is the end
    now: Any  # listed (the length of that queue), generation


@inline
def _draw_by_rank(state: GeneticState, rng: np.ndarray, victim: bool) -> int:
    """A random parent, or a victim for a child to replace.

    Rank r is a parent with the weight size - r (eq. 8), and a victim with the weight r (eq. 9).
    """
    size = len(state.ranked)
    largest_weight = size - 1 if victim else size
    total_weight = largest_weight * (largest_weight + 1) // 2
    drawn = below(rng, total_weight)
    for rank in range(size):
        drawn -= rank if victim else size - rank
        if drawn < 0:
            return state.ranked[rank]
    return 0


@inline
def _sort_ranks(state: GeneticState) -> None:
    """Put `ranked` in order again, by insertion."""
    ranked = state.ranked
    for rank in range(1, len(ranked)):
        while rank:
            individual = ranked[rank]
            ahead = ranked[rank - 1]
            is_fitter = state.fitness[individual] < state.fitness[ahead]
            if not is_fitter:
                break
            ranked[rank] = ahead
            ranked[rank - 1] = individual
            rank -= 1


@inline
def _cross(table: InterferenceTable, state: GeneticState) -> None:
    """Let the children trade a random station, its site and the stations that it interferes with."""
    pairs = table.pairs
    centre = below(table.rng, len(state.site))
    for link in range(pairs.start[centre], pairs.start[centre + 1]):
        cell = pairs.other[link]
        interference = pairs.total[link, 0] + pairs.total[link, 1]
        if interference > 0 or state.site[cell] == state.site[centre]:
            for trx in range(pairs.first[cell], pairs.first[cell + 1]):
                of_first_child = state.children[0, trx]
                state.children[0, trx] = state.children[1, trx]
                state.children[1, trx] = of_first_child


@inline
def _score(table: InterferenceTable, omega: float, trx: int) -> float:
    """The harm that a transceiver does (eq. 10)."""
    return omega * table.breaches[trx] + table.caused[trx]


@inline
def _draw_by_score(table: InterferenceTable, omega: float) -> int:
    """A random transceiver, with its score as its weight (eq. 11). If none does harm, all are as likely."""
    transceivers = len(table.held)
    total = 0.0
    for trx in range(transceivers):
        total += _score(table, omega, trx)
    drawn = uniform(table.rng) * total
    for trx in range(transceivers):
        drawn -= _score(table, omega, trx)
        if drawn < 0:
            return trx
    return below(table.rng, transceivers)


@inline
def _is_listed(state: GeneticState, trx: int, index: int) -> bool:
    """Whether the transceiver and channel are in the tabu list."""
    return state.listed_at[trx, index] > state.now.listed - state.tabu_size


@inline
def _mutation_step(table: InterferenceTable, state: GeneticState) -> None:
    """Move a harmful transceiver to its best channel that is not tabu, and list both its channels."""
    trx = _draw_by_score(table, state.omega)
    old = table.held[trx]
    place_or_lift(table, trx, old, -1)
    price_channels(table, trx)
    has_list = state.memory != NO_LIST
    for index in range(len(table.extra_cost)):
        is_tabu = has_list and (index == old or _is_listed(state, trx, index))
        table.extra_cost[index] = np.inf if is_tabu else state.omega * table.more_breaches[index]
    new, _ = best_channel(table, trx, np.inf)
    if new == NOWHERE:
        new = old
    place_or_lift(table, trx, new, 1)
    listed = state.now.listed
    state.listed_at[trx, old] = listed + 1
    state.listed_at[trx, new] = listed + 2
    state.now.listed += 2


@inline
def _bring_table_to(table: InterferenceTable, state: GeneticState, plan: np.ndarray) -> None:
    """Make the table hold this plan: afresh if most of it differs, and otherwise by moves."""
    differing = 0
    for trx in range(len(plan)):
        differing += plan[trx] != table.held[trx]
    is_reload_due = state.now.generation % RELOAD_PERIOD == 0
    if 2 * differing > len(plan) or is_reload_due:
        load(table, plan)
    for trx in range(len(plan)):
        if plan[trx] != table.held[trx]:
            move(table, trx, plan[trx])


@inline
def _mutate(table: InterferenceTable, state: GeneticState, child: np.ndarray) -> float:
    """Make the child the best plan that a search from it meets, and return its fitness."""
    _bring_table_to(table, state, child)
    if state.memory == OWN:
        state.now.listed += state.tabu_size  # pushes every entry out of the list
    best_fitness = np.inf
    for step in range(state.mutation_length + 1):
        if step:
            _mutation_step(table, state)
        fitness = state.omega * table.now.breaches + value(table)
        if fitness < best_fitness:
            best_fitness = fitness
            keep_if_best(table, value(table))
            for trx in range(len(child)):
                child[trx] = table.held[trx]
    return best_fitness


@kernel
def advance(table: InterferenceTable, state: GeneticState, generations: int) -> int:
    """Make the generations. In each, two children are crossed by chance, mutate, and replace two victims."""
    transceivers = len(table.held)
    for _ in range(generations):
        state.now.generation += 1
        for child in range(2):
            parent = _draw_by_rank(state, table.rng, False)
            for trx in range(transceivers):
                state.children[child, trx] = state.plans[parent, trx]
        if uniform(table.rng) < state.crossover:
            _cross(table, state)
        first_victim = signed(-1)
        for child in range(2):
            victim = _draw_by_rank(state, table.rng, True)
            # The best is never a victim, so a population of two has just one.
            while victim == first_victim and len(state.ranked) > 2:
                victim = _draw_by_rank(state, table.rng, True)
            first_victim = victim
            state.fitness[victim] = _mutate(table, state, state.children[child])
            for trx in range(transceivers):
                state.plans[victim, trx] = state.children[child, trx]
        _sort_ranks(state)
    return generations

"""A random plan in use, for a random instance."""

import random
from dataclasses import replace

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

# How often a random channel is offered to a random cell, for each transceiver.
TRIES_FOR_ANY_DEMAND = 2
TRIES_TO_MEET_DEMAND = 8

LOWEST_CHANNELS = 12  # a plan that is to meet the demands draws from so many
SHARE_WITH_MOVE_COST = 0.4


def with_current_plan(rng: random.Random, problem: Problem) -> Problem:
    """The problem with a current plan that keeps the separations.

    Under `changes` that plan was made for other demands. Under other objectives some cells pay for a move.
    """
    for_other_demands = problem.objective == "changes"
    held = _draw_plan(rng, problem, for_other_demands)
    cells = []
    for cell, channels, demand in zip(problem.cells, held, network(problem).demand):
        move_cost = cell.move_cost
        may_pay = not for_other_demands and len(channels) == demand
        if may_pay and rng.random() < SHARE_WITH_MOVE_COST:
            move_cost = rng.randint(1, 9)
        cells.append(replace(cell, current=tuple(channels), move_cost=move_cost))
    return problem.replace(cells=cells)


def _draw_plan(rng: random.Random, problem: Problem, for_other_demands: bool) -> list[list[int]]:
    """The channels of each cell, by its number. A cell may get fewer than its demand."""
    net = network(problem)
    channels = problem.channels or ()
    if for_other_demands:
        tries = TRIES_FOR_ANY_DEMAND
    else:
        tries = TRIES_TO_MEET_DEMAND
        channels = channels[:LOWEST_CHANNELS]
    held: list[list[int]] = [[] for _ in net.ids]
    for _ in range(tries * sum(net.demand)):
        cell = rng.randrange(len(net))
        channel = rng.choice(channels)
        if not for_other_demands:
            is_served = len(held[cell]) >= net.demand[cell]
            if is_served or channel in net.blocked[cell]:
                continue
        separations = net.neighbours[cell] | {cell: net.co_cell[cell]}
        if _keeps_separations(channel, separations, held):
            held[cell].append(channel)
    return held


def _keeps_separations(f: int, separations: dict[int, int], held: list[list[int]]) -> bool:
    """Whether channel `f` is far enough from those that each of these cells holds."""
    for other, distance in separations.items():
        for g in held[other]:
            if abs(f - g) < distance:
                return False
    return True

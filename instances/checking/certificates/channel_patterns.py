"""The channel-pattern certificate: a plan is a walk up the spectrum that gives each channel to a set of cells.

A state says how many channels each cell must still wait. Each use of a cell earns its weight and each channel
costs `scale`. If no walk makes more than some profit, then meeting the demands takes at least

    (the weight of all demands - that profit) / scale

channels in a row. A cell's separations are cut down to its `reach`, which keeps the states few.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .rules import Proof, Refused, Rules, Scale, Whole, listed

MOST_MOVES = 300_000

Move = tuple[tuple[int, ...], int]  # the cells that take the channel, by their places, and the next state


@with_config(CHECKED)
@dataclass(frozen=True)
class ChannelPatterns:
    weights: dict[Name, Whole]
    reach: dict[Name, Scale]
    scale: Scale


def moves_by_state(rules: Rules, reach: Mapping[str, int], limit: int = MOST_MOVES) -> list[list[Move]]:
    """The moves from each state that a walk can reach. It starts in state 0, where nobody waits."""
    apart = [[rules.apart(a, b) for b in reach] for a in reach]
    bars = [tuple(max(min(distance, own) - 1, 0) for distance in row) for row, own in zip(apart, reach.values())]

    def choices(free: list[int], taking: tuple[int, ...], waits: tuple[int, ...]) -> Iterator[tuple]:
        yield taking, waits
        for place, cell in enumerate(free):
            rest = [other for other in free[place + 1 :] if not apart[cell][other]]
            yield from choices(rest, (*taking, cell), tuple(map(max, waits, bars[cell])))

    states = [(0,) * len(reach)]
    number, moves = {states[0]: 0}, []
    for state in states:
        own: list[Move] = []
        free = [cell for cell, wait in enumerate(state) if not wait]
        for taking, following in choices(free, (), tuple(max(wait - 1, 0) for wait in state)):
            if following not in number:
                number[following] = len(states)
                states.append(following)
            own.append((taking, number[following]))
            if (limit := limit - 1) < 0:
                raise Refused("its cells have too many patterns to check")
        moves.append(own)
    return moves


def channel_patterns(rules: Rules, given: ChannelPatterns) -> Proof:
    cells = rules.named(given.reach)
    if set(given.weights) != set(cells) or len(cells) > 200:
        raise Refused("weights and reach should name the same cells, 200 at most")
    weights = [given.weights[cell] for cell in cells]
    profit = _greatest_profit(moves_by_state(rules, given.reach), weights, given.scale)
    needed = sum(weight * rules.demand(cell) for cell, weight in zip(cells, weights))
    width = math.ceil(Fraction(needed - profit, given.scale))
    words = f"no sequence of channel patterns meets the demands of {listed(cells)} in under {width} channels"
    return rules.conclude_width(width, "channel-pattern bound", words)


def _greatest_profit(moves: list[list[Move]], weights: list[int], cost: int) -> int:
    """Bellman and Ford's longest paths. They settle unless some cycle makes a profit."""
    profit, waiting, queued, work = {0: 0}, deque([0]), {0}, 0
    while waiting:
        state = waiting.popleft()
        queued.remove(state)
        for taking, following in moves[state]:
            earned = profit[state] + sum(weights[cell] for cell in taking) - cost
            if following not in profit or earned > profit[following]:
                profit[following] = earned
                if following not in queued:
                    queued.add(following)
                    waiting.append(following)
        work += len(moves[state])
        if profit[0] or work > 30 * MOST_MOVES:
            raise Refused("some sequence of patterns earns more than its channels cost")
    return max(profit.values())

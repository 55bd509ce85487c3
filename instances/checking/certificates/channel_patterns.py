"""The channel-pattern certificate: a plan is a walk up the spectrum that gives each channel to a set of cells.

A state says how many channels each cell must still wait. Each use of a cell earns its weight and each channel
costs `scale`. If no walk makes more than some profit, then meeting the demands takes at least

    (the weight of all demands - that profit) / scale

channels in a row. A cell's separations are cut down to its `reach`, which keeps the states few.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .rules import Proof, Refused, Scale, StatedRules, Whole, listed

MOST_MOVES = 300_000
MOST_CELLS = 200

Takers = tuple[int, ...]  # the cells that take a channel, by their places
Waits = tuple[int, ...]  # a state: the channels that each cell must still wait
PatternMove = tuple[Takers, int]  # with the number of the next state


@with_config(CHECKED)
@dataclass(frozen=True)
class ChannelPatterns:
    weights: dict[Name, Whole]
    reach: dict[Name, Scale]
    scale: Scale


def moves_by_state(rules: StatedRules, reach: Mapping[str, int], limit: int = MOST_MOVES) -> list[list[PatternMove]]:
    """The moves from each state that a walk can reach. It starts in state 0, where nobody waits."""
    apart = [[rules.apart(a, b) for b in reach] for a in reach]
    waits_after = []  # by cell: how many channels each cell must wait once that one has taken a channel
    for row, its_reach in zip(apart, reach.values()):
        cut_down = [min(distance, its_reach) for distance in row]
        waits_after.append(_one_channel_later(cut_down))

    def choices(free: list[int], taking: Takers, waits: Waits) -> Iterator[tuple[Takers, Waits]]:
        """Each way to add free cells to those taking the channel, with the state that follows."""
        yield taking, waits
        for place, cell in enumerate(free):
            later = free[place + 1 :]
            rest = [other for other in later if not apart[cell][other]]
            longer_waits = tuple(map(max, waits, waits_after[cell]))
            yield from choices(rest, (*taking, cell), longer_waits)

    states = [(0,) * len(reach)]
    number = {states[0]: 0}
    moves = []
    for state in states:  # it grows meanwhile
        moves_from_here: list[PatternMove] = []
        free = [cell for cell, wait in enumerate(state) if not wait]
        for taking, following in choices(free, (), _one_channel_later(state)):
            if following not in number:
                number[following] = len(states)
                states.append(following)
            moves_from_here.append((taking, number[following]))
            limit -= 1
            if limit < 0:
                raise Refused("its cells have too many patterns to check")
        moves.append(moves_from_here)
    return moves


def _one_channel_later(waits: Iterable[int]) -> Waits:
    return tuple(max(wait - 1, 0) for wait in waits)


def channel_patterns(rules: StatedRules, certificate: ChannelPatterns) -> Proof:
    cells = rules.named(certificate.reach)
    if set(certificate.weights) != set(cells) or len(cells) > MOST_CELLS:
        raise Refused(f"weights and reach should name the same cells, {MOST_CELLS} at most")
    weights = [certificate.weights[cell] for cell in cells]
    moves = moves_by_state(rules, certificate.reach)
    profit = _greatest_profit(moves, weights, certificate.scale)
    needed = sum(certificate.weights[cell] * rules.demand(cell) for cell in cells)
    width = math.ceil(Fraction(needed - profit, certificate.scale))
    words = f"no sequence of channel patterns meets the demands of {listed(cells)} in under {width} channels"
    return rules.conclude_width(width, "channel-pattern bound", words)


def _greatest_profit(moves: list[list[PatternMove]], weights: list[int], cost: int) -> int:
    """The most that a walk earns, by Bellman and Ford's longest paths. They settle unless a cycle makes a profit."""
    profit = {0: 0}
    waiting = deque([0])
    queued = {0}
    work = 0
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

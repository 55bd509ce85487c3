"""The encoding `order`: a ladder of literals for each transceiver."""

from bisect import bisect_left, bisect_right
from functools import cache
from itertools import pairwise
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from freqbench.models.cpsat.engine import Values

from .encoding import SpanEncoding, Transceiver


class OrderEncoding(SpanEncoding):
    """Faber, Jabrayilov and Mutzel's partial-order model: `above[t][j]` says that t is on channel index j or higher.

    above[t][j] and not above[t][j + 1]  =>  the other lies a separation below or above channel j
    """

    def build(self) -> None:
        self._too_near = cache(self._ranges_too_near)
        true = self.model.new_constant(1)
        self.above: dict[Transceiver, list[Any]] = {}
        for members in self.transceivers:
            for transceiver in members:
                self.above[transceiver] = self._new_ladder(true)
        reached = self._new_ladder(true)  # of the highest channel in use
        for cell in range(len(self.net)):
            self._add_cell(cell, reached)
        for one, two, distance in self.separated_pairs():
            self._separate(self.above[one], self.above[two], distance)
        for transceiver, hinted in self.hint.items():
            ladder = self.above[transceiver]
            for channel, rung in zip(self.channels[1:], ladder[1:]):
                self.model.add_hint(rung, hinted >= channel)
        levels = [max(channel, self.floor) for channel in self.channels]
        rises = [higher - lower for lower, higher in pairwise([0, *levels])]
        self.model.minimize(LinearExpr.weighted_sum(reached[:-1], rises))

    def _new_ladder(self, true: Any) -> list[Any]:
        """A literal for each channel and one past the last, of which each implies the one before."""
        free_rungs = [self.model.new_bool_var("") for _ in self.channels[1:]]
        ladder = [true, *free_rungs, ~true]
        for lower, higher in pairwise(ladder):
            self.model.add_implication(higher, lower)
        return ladder

    def _ranges_too_near(self, distance: int) -> list[tuple[int, int]]:
        """The start and the stop of the indices that are closer than `distance`, for each channel."""
        starts = [bisect_right(self.channels, channel - distance) for channel in self.channels]
        stops = [bisect_left(self.channels, channel + distance) for channel in self.channels]
        return list(zip(starts, stops))

    def _add_cell(self, cell: int, reached: list[Any]) -> None:
        """Add the cell's closed channels and its co-cell separation, and let its last transceiver raise the span."""
        model = self.model
        ladders = [self.above[transceiver] for transceiver in self.transceivers[cell]]
        blocked = self.net.blocked[cell]
        blocked_indices = [j for j, channel in enumerate(self.channels) if channel in blocked]
        for ladder in ladders:
            for j in blocked_indices:
                model.add_implication(ladder[j], ladder[j + 1])
        for lower, higher in pairwise(ladders):
            too_near = self._too_near(self.net.co_cell[cell])
            for j, (_, stop) in enumerate(too_near):
                model.add_implication(lower[j], higher[stop])
        if ladders:
            for rung, is_reached in zip(ladders[-1], reached):
                model.add_implication(rung, is_reached)

    def _separate(self, ladder: list[Any], other: list[Any], distance: int) -> None:
        for j, (start, stop) in enumerate(self._too_near(distance)):
            self.model.add_bool_or(
                ~ladder[j],  # the one is below j,
                ladder[j + 1],  # or above it,
                ~other[start],  # or the other is far enough below,
                other[stop],  # or far enough above
            )

    def channel(self, values: Values, transceiver: Transceiver) -> int:
        free_rungs = self.above[transceiver][1:-1]
        return self.channels[sum(values[rung.index] for rung in free_rungs)]

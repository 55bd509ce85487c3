"""The rules and costs between two cells as arrays, to price many channels of a live network at once."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from freqbench.instances.pair_model.interference import weights
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem

from .distance_table import runs


class ChannelLists:
    """A list of channels for each cell, laid end to end. Those of a cell begin at `first[cell]`."""

    def __init__(self, by_cell: Sequence[Sequence[int]]) -> None:
        self.count = np.array([len(channels) for channels in by_cell], np.int64)
        self.first = np.cumsum(self.count) - self.count
        self.cell, self.rank = runs(self.count)
        self.channel = np.fromiter(chain.from_iterable(by_cell), np.int64)


class PairTerms:
    """The terms of a problem under `interference`. Each stands once from each of its two cells.

    The terms of a cell are those from `start[cell]`, and lead to `other[term]`. Two channels cost `same[term]` if they
    are equal, and `near[term]` if they differ by less than `reach[term]`. A hard separation has an infinite cost.
    Separations within a cell, those that depend on roles, and equalities are left out.
    """

    def __init__(self, problem: Problem) -> None:
        rows = np.concatenate([_interference(problem), _separations(problem), _soft_separations(problem)])
        one, two, reach = rows[:, :3].T.astype(np.int64)
        owner = np.concatenate([one, two])
        order = np.argsort(owner, kind="stable")
        row = order % max(len(rows), 1)
        self.start = np.searchsorted(owner[order], np.arange(len(problem.cells) + 1))
        self.other = np.concatenate([two, one])[order]
        self.reach = reach[row]
        self.same = rows[row, 3]
        self.near = rows[row, 4]

    def meetings(self, cells: np.ndarray, lists: ChannelLists) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each meeting of one of `cells` with a listed channel of another cell, by way of a term.

        Returns the place in `cells`, the term, and the place in `lists` of each.
        """
        asker, offset = runs(self.start[cells + 1] - self.start[cells])
        term = self.start[cells][asker] + offset
        other = self.other[term]
        link, rank = runs(lists.count[other])
        return asker[link], term[link], lists.first[other][link] + rank

    def costs(self, term: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """What each term costs at its distance."""
        when_apart = np.where(distance < self.reach[term], self.near[term], 0)
        return np.where(distance == 0, self.same[term], when_apart)


pair_terms = per_problem(PairTerms)


# Each of these gives rows of (cell, cell, reach, same, near).


def _interference(problem: Problem) -> np.ndarray:
    """The two directions of a pair are summed, which halves the work of every use."""
    given = weights(problem)
    cell_count = len(problem.cells)
    codes = np.minimum(given.source, given.target) * cell_count + np.maximum(given.source, given.target)
    pairs, pair_of_entry = np.unique(codes, return_inverse=True)
    same, near = (np.bincount(pair_of_entry, damage, len(pairs)) for damage in given.damage.sum(axis=2).T)
    reach = np.full(len(pairs), problem.parameters.adjacent_distance + 1)
    return np.column_stack([*np.divmod(pairs, cell_count), reach, same, near])


def _separations(problem: Problem) -> np.ndarray:
    pairs = np.fromiter(chain.from_iterable(network(problem).pairs()), float).reshape(-1, 3)
    return np.column_stack([pairs, np.full((len(pairs), 2), np.inf)])


def _soft_separations(problem: Problem) -> np.ndarray:
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    rows = [
        (number[a], number[b], distance, cost, cost) for a, b, distance, cost in problem.soft_separations if distance
    ]
    return np.array(rows, float).reshape(-1, 5)

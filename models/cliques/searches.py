"""The Python side of both kernels. `clash` is a square array of flags, and a set is a row of flags."""

from functools import partial

import numpy as np

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import enumeration_kernel, tabu_kernel
from .enumeration_kernel import SetEnumeration

KEPT_SETS = 32


def clashes(problem: Problem, cells: list[int]) -> np.ndarray:
    """Which of these cells cannot share a channel."""
    rivals = pairing(problem).rivals
    place = np.full(len(rivals), -1)
    place[cells] = range(len(cells))
    # A last column takes the rivals that are not among the cells.
    clash = np.zeros((len(cells), len(cells) + 1), bool)
    for row, cell in zip(clash, cells):
        row[place[list(rivals[cell])]] = True
    return clash[:, :-1].copy()


def improved(
    sets: np.ndarray, clash: np.ndarray, weights: np.ndarray, iterations: int, rng: np.random.Generator
) -> np.ndarray:
    """The heaviest set that a tabu search meets from each of these. The weights are whole numbers above 0."""
    size = len(weights)
    search = tabu_kernel.HeavySetSearch(
        clash=clash.view(np.uint8),
        weight=weights.astype(np.int32),
        inside=np.zeros(size, bool),
        gain=np.zeros(size, np.int32),
        free_at=np.zeros(size, np.int32),
        rng=new_rng_state(rng),
    )
    heaviest = sets.copy()
    tabu_kernel.improve(search, heaviest, iterations)
    return heaviest


def maximal_sets(run: Run, clash: np.ndarray, weights: np.ndarray, least: int, most: int) -> np.ndarray | None:
    """All maximal sets that weigh at least `least`. None if there are `most` or more, or if the time ends first."""
    return _listed(run, clash, weights, least, most, rising=False)


def heavier_sets(run: Run, clash: np.ndarray, weights: np.ndarray, least: int) -> np.ndarray | None:
    """Some sets that weigh at least `least`, with a heaviest among them if it does. None if the time ends first."""
    return _listed(run, clash, weights, least, KEPT_SETS, rising=True)


def _listed(run: Run, clash: np.ndarray, weights: np.ndarray, least: int, room: int, rising: bool) -> np.ndarray | None:
    """The sets that the enumeration keeps, or None if it does not finish.

    Cells with no weight are left out. Light ones come first, so that the search branches on the heavy ones.
    """
    lightest_first = np.lexsort((clash.sum(axis=1), weights))
    order = lightest_first[np.count_nonzero(weights == 0) :]
    ordered_clash = clash[np.ix_(order, order)]
    search = _new_enumeration(ordered_clash, weights[order], least, room, rising)
    uncounted = run.part(iteration_limit=None, counted=False)
    in_slices(uncounted, partial(enumeration_kernel.advance, search), lambda: None)
    if search.now.depth >= 0:
        return None
    count = min(search.now.count, room)
    set_bytes = search.sets[:count].view(np.uint8)
    sets = np.zeros((count, len(weights)), bool)
    sets[:, order] = np.unpackbits(set_bytes, axis=1, count=len(order), bitorder="little")
    return sets


def _new_enumeration(clash: np.ndarray, weights: np.ndarray, least: int, room: int, rising: bool) -> SetEnumeration:
    size = len(weights)
    depths = size + 1
    words = size // 64 + 1

    def as_words(flags: np.ndarray) -> np.ndarray:
        spare_bits = 64 * words - size
        padded = np.pad(flags, [(0, 0), (0, spare_bits)])
        return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)

    return SetEnumeration(
        clash=as_words(np.ascontiguousarray(clash)),
        weight=weights.astype(np.int64),
        candidates=as_words(np.ones((depths + 1, size), bool)),
        queue=np.zeros((depths, size), np.int64),
        limit=np.zeros((depths, size), np.int64),
        length=np.full(depths, -1),
        held=np.zeros(depths, np.int64),
        left=np.zeros(size, np.int64),
        clique=np.zeros(size, np.int64),
        open_cells=np.zeros(words, np.uint64),
        common=np.zeros(words, np.uint64),
        sets=np.zeros((room, words), np.uint64),
        now=record(depth=0, least=int(least), rising=int(rising), count=0),
    )


def load_kernels(run: Run) -> None:
    """Compile them in this process, where that is not timed, so that a child process finds them in the cache."""
    clash = np.zeros((1, 1), bool)
    weights = np.ones(1, int)
    improved(clash, clash, weights, 1, np.random.default_rng(0))
    heavier_sets(run, clash, weights, 1)

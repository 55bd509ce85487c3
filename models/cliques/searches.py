"""The Python side of both kernels. `clash` is a square array of flags, and a set is a row of flags."""

import numpy as np

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import enumeration_kernel, tabu_kernel

KEPT_SETS = 32


def clashes(problem: Problem, cells: list[int]) -> np.ndarray:
    """Which of these cells cannot share a channel."""
    rivals, clash = pairing(problem).rivals, np.zeros((len(cells), len(cells) + 1), bool)
    place = np.full(len(rivals), -1)
    place[cells] = range(len(cells))
    for row, cell in zip(clash, cells):
        row[place[list(rivals[cell])]] = True
    return clash[:, :-1].copy()


def improved(
    sets: np.ndarray, clash: np.ndarray, weights: np.ndarray, iterations: int, rng: np.random.Generator
) -> np.ndarray:
    """For each set, the heaviest that a tabu search from it meets. The weights are whole numbers above 0."""
    size, found = len(weights), sets.copy()
    scratch = np.zeros(size, bool), np.zeros(size, np.int32), np.zeros(size, np.int32)
    state = tabu_kernel.SetState(clash.view(np.uint8), weights.astype(np.int32), *scratch, new_rng_state(rng))
    tabu_kernel.improve(state, found, iterations)
    return found


def maximal_sets(run: Run, clash: np.ndarray, weights: np.ndarray, least: int, most: int) -> np.ndarray | None:
    """All that weigh at least `least`. None if there are `most` or more, or if the time ends first."""
    return _listed(run, clash, weights, least, most, rising=False)


def heavier_sets(run: Run, clash: np.ndarray, weights: np.ndarray, least: int) -> np.ndarray | None:
    """Some that weigh at least `least`, with a heaviest set among them if it does. None if the time ends first."""
    return _listed(run, clash, weights, least, KEPT_SETS, rising=True)


def _listed(run: Run, clash: np.ndarray, weights: np.ndarray, least: int, room: int, rising: bool) -> np.ndarray | None:
    """Cells with no weight are left out. Light ones come first, so that the search branches on the heavy ones."""
    order = np.lexsort((clash.sum(axis=1), weights))[np.count_nonzero(weights == 0) :]
    size, words = len(order), len(order) // 64 + 1

    def packed(flags: np.ndarray) -> np.ndarray:
        return np.packbits(np.pad(flags, [(0, 0), (0, 64 * words - size)]), axis=1, bitorder="little").view(np.uint64)

    s = enumeration_kernel.ListingState(
        clash=packed(np.ascontiguousarray(clash[np.ix_(order, order)])),
        weight=weights[order].astype(np.int64),
        candidates=packed(np.ones((size + 2, size), bool)),
        queue=np.zeros((size + 1, size), np.int64),
        limit=np.zeros((size + 1, size), np.int64),
        length=np.full(size + 1, -1),
        held=np.zeros(size + 1, np.int64),
        left=np.zeros(size, np.int64),
        clique=np.zeros(size, np.int64),
        open_cells=np.zeros(words, np.uint64),
        common=np.zeros(words, np.uint64),
        found=np.zeros((room, words), np.uint64),
        now=record(depth=0, least=int(least), rising=int(rising), count=0),
    )
    in_slices(run.part(iteration_limit=None, counted=False), lambda n: enumeration_kernel.advance(s, n), lambda: None)
    if s.now.depth >= 0:
        return None
    sets = np.zeros((min(s.now.count, room), len(weights)), bool)
    sets[:, order] = np.unpackbits(s.found[: len(sets)].view(np.uint8), axis=1, count=size, bitorder="little")
    return sets


def load_kernels(run: Run) -> None:
    """Compile them in this process, where that is not timed, so that a child process finds them in the cache."""
    clash, weights = np.zeros((1, 1), bool), np.ones(1, int)
    improved(clash, clash, weights, 1, np.random.default_rng(0))
    heavier_sets(run, clash, weights, 1)

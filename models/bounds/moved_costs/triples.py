"""The choice of the triples that promise most."""

import random

import numpy as np

from . import kernel
from .dual import MovedTables

SCORING_STEPS = 2 * 10**8  # for one choice, in triples times the cube of the values
MOST_CANDIDATES = 5000
LOWEST_EXPONENT = -60  # of a likelihood


class TripleChoice:
    """The triples of variables that are related two by two, each as the numbers of its three pairs."""

    def __init__(self, dual: MovedTables, seed: int) -> None:
        self._dual = dual
        self._rng = random.Random(seed)
        self._pair_to: list[dict[int, int]] = [{} for _ in dual.state.sizes]  # by variable and later variable
        has_choice = dual.state.sizes > 1
        for pair, (u, v) in enumerate(dual.pairs.tolist()):
            if has_choice[u] and has_choice[v]:
                self._pair_to[u][v] = pair

    def best(self, count: int, temperature: float) -> np.ndarray:
        """Up to so many new triples, of those that promise anything."""
        state = self._dual.state
        candidates = self._candidates(min(MOST_CANDIDATES, SCORING_STEPS // len(state.row) ** 3 + count))
        slack = self._dual.slack()
        likelihood = slack * np.float32(-1 / temperature)
        np.exp(likelihood.clip(LOWEST_EXPONENT, out=likelihood), out=likelihood)
        likelihood /= likelihood.sum(axis=(1, 2), keepdims=True)
        scores = np.zeros(len(candidates))
        kernel.score_triples(state, candidates, slack, likelihood, temperature, state.table.copy(), scores)
        best_first = np.argsort(-scores, kind="stable")[:count]
        return candidates[best_first[scores[best_first] > 1e-3 * temperature]]

    def _candidates(self, count: int) -> np.ndarray:
        """The triples that are not yet taken, or about so many of them at random."""
        taken = set(map(tuple, self._dual.triples.tolist()))
        pairs = [(u, v) for u, later in enumerate(self._pair_to) for v in later]
        self._rng.shuffle(pairs)
        candidates = []
        for u, v in pairs:
            of_u = self._pair_to[u]
            of_v = self._pair_to[v]
            triples = ((of_u[v], of_u[w], of_v[w]) for w in sorted(of_u.keys() & of_v.keys()))
            candidates += [triple for triple in triples if triple not in taken]
            if len(candidates) >= count:
                break
        return np.array(candidates, np.int64).reshape(-1, 3)

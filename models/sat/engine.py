"""CaDiCaL on one formula, in slices. It holds the GIL and knows no clock, so a slice is a number of conflicts."""

import base64
import os
import time
import zlib
from collections.abc import Iterable

import numpy as np
import pysolvers
from pysat.solvers import Cadical195

from freqbench.instances.checking.certificates.clausal.claim import MOST_PROOF_BYTES

FIRST_CONFLICTS = 500
MOST_PROOF_TEXT = 90_000_000  # so that the file stays within what `check` reads


class SlicedSolver:
    """A solver with one formula.

    The formula never changes, since the proof of an incremental solve needs more than unit propagation.
    """

    def __init__(self, blocks: Iterable[np.ndarray], variables: int, seed: int, with_proof: bool) -> None:
        self._solver = Cadical195(with_proof=with_proof)
        self._solver.configure({"seed": seed % 10**9})
        self._variables = variables
        self._conflicts = FIRST_CONFLICTS  # in the last slice
        self._conflicts_per_second = 0.0
        self._proof_fits = with_proof
        for block in blocks:
            for clause in block.tolist():
                self._solver.add_clause(clause)

    def advance(self, seconds: float) -> bool | None:
        """Search for about that long. Returns whether there is a solution, or None if that is still open."""
        affordable = FIRST_CONFLICTS + int(self._conflicts_per_second * seconds)
        self._conflicts = min(2 * self._conflicts, affordable)
        self._solver.conf_budget(self._conflicts)
        began = time.perf_counter()
        answer = self._solver.solve_limited()
        elapsed = max(time.perf_counter() - began, 1e-6)
        self._conflicts_per_second = self._conflicts / elapsed
        self._drop_long_proof()
        return answer

    def _drop_long_proof(self) -> None:
        """Empty the proof's file whenever it is past the limit, since tracing cannot be turned off."""
        file = self._solver.prfile
        if not file:
            return
        pysolvers.flushpr(self._solver.prfp)
        if os.fstat(file.fileno()).st_size > MOST_PROOF_BYTES:
            self._proof_fits = False
            file.seek(0)
            file.truncate()

    def solution(self) -> np.ndarray:
        """Whether each variable is true."""
        literals = np.array(self._solver.get_model(), int)
        is_true = np.zeros(self._variables, bool)
        is_true[literals[literals > 0]] = True
        return is_true

    def proof(self) -> str | None:
        """The proof as a certificate holds it, or None if there is none or it is too long.

        python-sat's `get_proof` would turn it into text, a byte at a time.
        """
        if not self._proof_fits:
            return None
        self._solver.prfile.seek(0)
        compressed = zlib.compress(self._solver.prfile.read(), level=1)
        text = base64.b64encode(compressed).decode()
        return text if len(text) <= MOST_PROOF_TEXT else None

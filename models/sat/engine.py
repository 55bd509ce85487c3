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


class Engine:
    """The formula never changes, since the proof of an incremental solve needs more than unit propagation."""

    def __init__(self, blocks: Iterable[np.ndarray], variables: int, seed: int, with_proof: bool) -> None:
        self._solver, self._variables = Cadical195(with_proof=with_proof), variables
        self._solver.configure({"seed": seed % 10**9})
        self._conflicts, self._rate, self._proof_fits = FIRST_CONFLICTS, 0.0, with_proof
        for block in blocks:
            for clause in block.tolist():
                self._solver.add_clause(clause)

    def advance(self, seconds: float) -> bool | None:
        """Search for about that long. Returns whether there is a solution, or None if that is still open."""
        self._conflicts = min(2 * self._conflicts, FIRST_CONFLICTS + int(self._rate * seconds))
        self._solver.conf_budget(self._conflicts)
        began = time.perf_counter()
        answer = self._solver.solve_limited()
        self._rate = self._conflicts / max(time.perf_counter() - began, 1e-6)
        if file := self._solver.prfile:
            pysolvers.flushpr(self._solver.prfp)
            if os.fstat(file.fileno()).st_size > MOST_PROOF_BYTES:  # tracing cannot be turned off
                self._proof_fits = False
                file.seek(0)
                file.truncate()
        return answer

    def solution(self) -> np.ndarray:
        """By variable, whether it is true."""
        true, literals = np.zeros(self._variables, bool), np.array(self._solver.get_model(), int)
        true[literals[literals > 0]] = True
        return true

    def proof(self) -> str | None:
        """As a certificate holds it, or None if there is none or it is too long.

        python-sat's `get_proof` would turn it into text, a byte at a time.
        """
        if not self._proof_fits:
            return None
        self._solver.prfile.seek(0)
        text = base64.b64encode(zlib.compress(self._solver.prfile.read(), 1)).decode()
        return text if len(text) <= MOST_PROOF_TEXT else None

"""Sampled pieces as a study's instances.

Which candidates are proved in time depends on the machine. So the store keeps what came of each, and a study that
goes on has the pieces that it began with.
"""

import hashlib
import json
import logging
from collections.abc import Callable
from contextlib import closing

from freqbench.harness.sampling.candidates import Candidate, Request, candidates, shortfall
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem

from .design import Job, digest_of
from .environment import environment
from .local import Finished
from .store import Store


def sampled_pieces(request: Request, store: Store) -> list[Problem]:
    def recall(number: int, work: Callable[[], Candidate]) -> Candidate:
        # Without the count, so that a larger one adds to the pieces.
        identity = ["sample", digest_of(request.source), request.cells, request.limits.seed, request.limits.time_limit]
        key = hashlib.sha256(json.dumps([*identity, number]).encode()).hexdigest()[:32]
        while (stored := store.candidate(key)) is None:  # read back, as another study on this store may be first
            outcome, piece, result = work()
            proof = None
            if piece is not None and result is not None:
                digest = digest_of(piece)
                job = Job(f"{key} {digest}", digest, piece, ("auto", None), request.limits)
                proof = Finished(job, result, environment())
            store.add_candidate(key, outcome, proof)
        return Candidate(*stored)

    with closing(candidates(request, recall)) as each:
        tried = list(each)
    pieces = [candidate.piece for candidate in tried if candidate.piece]
    if note := shortfall(request, tried):
        if not pieces:
            raise InputError(note)
        logging.getLogger("freqbench").warning("%s", note)
    return pieces

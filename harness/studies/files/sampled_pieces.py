"""Sampled pieces as a study's instances.

Which candidates are proved in time depends on the machine. So the store keeps what came of each, and a study that
goes on has the pieces that it began with.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from functools import partial

from freqbench.harness.sampling.candidates import Candidate, candidates, shortfall
from freqbench.harness.sampling.request import SampleRequest
from freqbench.harness.studies.environment import environment
from freqbench.harness.studies.jobs import StudyJob, digest_of, key_for
from freqbench.harness.studies.local import Finished
from freqbench.harness.studies.store import Store
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem


def sampled_pieces(request: SampleRequest, store: Store) -> list[Problem]:
    """The pieces that were asked for. Too few give a warning, and none an `InputError`."""
    recall = partial(_stored_candidate, request, store)
    with closing(candidates(request, recall)) as upcoming:
        tried = list(upcoming)
    pieces = [candidate.piece for candidate in tried if candidate.piece]
    note = shortfall(request, tried)
    if note and not pieces:
        raise InputError(note)
    if note:
        logging.getLogger("freqbench").warning("%s", note)
    return pieces


def _stored_candidate(request: SampleRequest, store: Store, number: int, work: Callable[[], Candidate]) -> Candidate:
    """The candidate of that number as the store has it. If the store lacks it, the work is done and stored first."""
    limits = request.limits
    # The key lacks the count, so that a larger one adds to the pieces.
    key = key_for(["sample", digest_of(request.source), request.cells, limits.seed, limits.time_limit, number])
    stored = store.candidate(key)
    while stored is None:
        outcome, piece, result = work()
        proof = None
        if piece is not None and result is not None:
            digest = digest_of(piece)
            job = StudyJob(f"{key} {digest}", digest, piece, ("auto", None), limits)
            proof = Finished(job, result, environment())
        store.add_candidate(key, outcome, proof)
        stored = store.candidate(key)  # read back, as another study on this store may be first
    return Candidate(*stored)

"""Handing a certificate to the checker, which alone says what it proves."""

from contextlib import suppress
from typing import Any

from freqbench.instances.checking.certificates import UnknownRule, verify
from freqbench.instances.checking.certificates.effort import watched_by
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run


def certify(run: Run, certificate: dict[str, Any]) -> None:
    """Record what the checker derives from a certificate. That is nothing if its kind does not know every rule."""
    try:
        proof = verify(run.problem, certificate)
    except UnknownRule:
        return
    evidence = Evidence(proof.words, certificate)
    if proof.bound is None:
        run.findings.refute(proof.method, evidence)
    else:
        run.findings.prove(proof.bound, proof.method, evidence)


class CheckStopped(Exception):
    """The run is over, so the checker's search ends with no result."""


def stop_if_over(run: Run) -> None:
    if run.interrupted():
        raise CheckStopped


def checked_in_time(run: Run, certificate: dict[str, Any]) -> None:
    """The same as `certify`, for a kind whose check is a search. That pauses with the run, and ends with it."""
    from freqbench.instances.kernels import jit  # noqa: F401 - so that compiling the checker is not timed

    with suppress(CheckStopped), watched_by(lambda: stop_if_over(run)):
        certify(run, certificate)

"""Handing a certificate to the checker, which alone says what it proves."""

from contextlib import suppress
from typing import Any

from freqbench.instances.checking.certificates import Proof, UnknownRule, verify
from freqbench.instances.checking.certificates.effort import watched_by
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run


def certify(run: Run, certificate: dict[str, Any]) -> None:
    """Record what the checker derives from a certificate. That is nothing if its kind does not know every rule."""
    try:
        proof = verify(run.problem, certificate)
    except UnknownRule:
        return
    record_proof(run.findings, proof, certificate)


def record_proof(findings: Findings, proof: Proof, certificate: dict[str, Any]) -> None:
    """Record the bound or the refutation that the checker has derived from this certificate."""
    evidence = Evidence(proof.words, certificate)
    if proof.bound is None:
        findings.refute(proof.method, evidence)
    else:
        findings.prove(proof.bound, proof.method, evidence)


class _CheckStopped(Exception):
    """The run is over, so the checker's search ends with no result."""


def checked_in_time(run: Run, certificate: dict[str, Any]) -> int:
    """The same as `certify`, for a long check, which pauses with the run and ends with it. Returns its steps."""
    from freqbench.instances.kernels import jit  # noqa: F401 - so that compiling the checker is not timed

    taken = 0

    def watch(steps: int) -> None:
        nonlocal taken
        taken = steps
        if run.interrupted():
            raise _CheckStopped

    with suppress(_CheckStopped), watched_by(watch):
        certify(run, certificate)
    return taken

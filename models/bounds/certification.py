"""Handing a certificate to the checker, which alone says what it proves."""

from typing import Any

from freqbench.instances.checking.certificates import verify
from freqbench.instances.runtime.findings import Evidence
from freqbench.instances.runtime.method import Run


def certify(run: Run, certificate: dict[str, Any]) -> None:
    """Record what the checker derives from a certificate."""
    proof = verify(run.problem, certificate)
    if proof.bound is None:
        run.findings.refute(proof.method, Evidence(proof.words, certificate))
    else:
        run.findings.prove(proof.bound, proof.method, Evidence(proof.words, certificate))

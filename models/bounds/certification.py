"""Handing a certificate to the checker, which alone says what it proves."""

from typing import Any

from freqbench.instances.checking.certificates import UnknownRule, verify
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

"""What follows a solver's proof: a certificate for it, and failing that a second proof."""

from collections.abc import Callable
from dataclasses import replace

from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.residues import solvers_proof_on_residues

from .checked_searches import certify_by_search
from .second_proofs import confirm_proof
from .solver_certificates import certify_if_cheap, certify_proof

CHECKERS_SHARE = 2 / 3  # of the time left, where a second solver is to get the rest


def strengthen_proof(run: Run, elapsed: float, thorough: bool, confirms: bool) -> None:
    """Strengthen the proof, which has taken `elapsed` seconds.

    With `run.certify` all the time may go to a certificate, and with `thorough` to a second proof. Otherwise each gets
    a little time, the second proof only if the method `confirms`.
    """

    def strengthen(proved: Run) -> None:
        if proved.certify:
            certify_proof(proved)
        else:
            certify_if_cheap(proved, elapsed)
            if thorough:
                certify_by_search(proved, share=CHECKERS_SHARE)
        if thorough or confirms:
            confirm_proof(proved, elapsed, thorough)

    where_it_was_proved(run, strengthen)


def where_it_was_proved(run: Run, strengthen: Callable[[Run], None]) -> None:
    """Call `strengthen` with the run or, if its proof is a solver's on the residues, with a run on those."""
    whole = run.findings
    residues = solvers_proof_on_residues(whole) if whole.closed else None
    if residues is None or not residues.closed:
        strengthen(run)
        return
    strengthen(replace(run, findings=residues))
    if residues.assurance == "certificate":
        certified = residues.snapshot()
        certified.evidence = residues.as_evidence_of_whole(residues.proof, residues.evidence)
        whole.certify(certified)
    else:
        whole.confirmed_by = residues.confirmed_by

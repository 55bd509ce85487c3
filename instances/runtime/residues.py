"""A run on the problem of the residues, which bounds a network that has rules with a modulus.

The checker of certificates states that problem, so what it proves there it proves of the network.
"""

from collections import defaultdict
from typing import Any

from freqbench.instances.checking.certificates.residues import KIND, MOST_RESIDUES, about_residues, problem_of_residues
from freqbench.instances.derived.first_plans.kept_plan import plan_with_residues
from freqbench.instances.pair_model.profiles import periodic_penalties, periodic_rules
from freqbench.instances.pair_model.support import Feature, has_feature
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem

from .evidence import Evidence
from .findings import Findings
from .method import Run


@per_problem
def bounding_modulus(problem: Problem) -> int | None:
    """The modulus whose residues are likely to give the strongest bound, or None if there is none.

    That is the one under which a random plan pays most or, with no such costs, breaks most rules.
    """
    if problem.channels is None:
        return None
    expected = defaultdict[int, float](float)
    for _, _, modulus, cost in periodic_penalties(problem) or [
        step._replace(cost=1) for step in periodic_rules(problem)
    ]:
        if modulus <= MOST_RESIDUES:
            expected[modulus] += cost / modulus
    return max(expected, key=expected.__getitem__, default=None)


@per_problem
def has_only_modular_costs(problem: Problem) -> bool:
    """Whether it pays modular costs and no others, so that only the residues can give a bound."""
    has_other_costs = problem.interference or has_feature(problem, Feature.PENALTIES | Feature.MOVE_COSTS)
    return bool(periodic_penalties(problem)) and not has_other_costs


def residues_of(plan: Plan, modulus: int, residue_problem: Problem) -> Plan:
    """A valid plan of a network as one of its problem of the residues."""
    return {cell.id: [f % modulus for f in plan[cell.id][: cell.demand]] for cell in residue_problem.cells}


class ResidueFindings(Findings):
    """The findings on the problem of the residues. Its bounds go to `whole`, and so do plans that can be filled in."""

    def __init__(self, whole: Findings, modulus: int) -> None:
        super().__init__(problem_of_residues(whole.problem, modulus))
        self.whole = whole
        self.modulus = modulus
        self._followed_value: float | None = None
        self._passed_plan: Plan | None = None
        self.on_change = lambda _: self._pass_on()
        self.follow()

    def follow(self) -> bool:
        """Take the residues of the network's plan if that has changed. It serves as a run's `until`, and is false."""
        if self.whole.value == self._followed_value:
            return False
        known = self.whole.snapshot()
        self._followed_value = known.value
        if known.plan is not None:
            self._passed_plan = residues_of(known.plan, self.modulus, self.problem)
            self.offer(self._passed_plan)
        return False

    def as_findings_of_whole(self, known: Findings) -> Findings:
        """What these findings on the residues prove of the network."""
        proved = Findings(self.whole.problem)
        self._pass_bounds(known, proved)
        return proved

    def _pass_bounds(self, known: Findings, whole: Findings) -> None:
        if known.infeasible:
            whole.refute(known.proof or "", self.as_evidence_of_whole(known.proof, known.evidence))
        elif whole.objective.weighted:
            if known.certified and known.certified.bound:
                bound, proof, evidence = known.certified
                whole.prove(bound, proof, self.as_evidence_of_whole(proof, evidence))
            if known.bound and known.proof:
                whole.prove(known.bound, known.proof, self.as_evidence_of_whole(known.proof, known.evidence))

    def _pass_on(self) -> None:
        self._pass_bounds(self, self.whole)
        if self.plan is not None and self.plan is not self._passed_plan and not self.whole.reaches(self.value):
            self._passed_plan = self.plan
            self._fill_in(self.plan)

    def _fill_in(self, residue_plan: Plan) -> None:
        problem = self.whole.problem
        residues = {}
        for number, cell in enumerate(problem.cells):
            if cell.demand == 1 and residue_plan[cell.id]:
                residues[number] = residue_plan[cell.id][0]
        plan = plan_with_residues(problem, self.modulus, residues)
        if plan is not None:
            self.whole.offer(plan)

    def as_evidence_of_whole(self, proof: str | None, evidence: Evidence | None) -> Evidence:
        """Evidence about the residues as evidence about the network. `solvers_proof_on_residues` undoes this."""
        evidence = evidence or Evidence(f"a search by {proof} shows it")
        words = about_residues(self.modulus, evidence.words)
        outer = {"kind": KIND, "modulus": self.modulus}
        if evidence.certificate:
            return Evidence(words, outer | {"certificate": evidence.certificate})
        return Evidence(words, unchecked=outer | {"certificate": evidence.unchecked})


def on_residues(run: Run, **settings: Any) -> Run | None:
    """A part of the run that works on the problem of the residues, or None if there is no such problem."""
    modulus = bounding_modulus(run.problem)
    if modulus is None:
        return None
    findings = ResidueFindings(run.findings, modulus)
    return run.part(findings=findings, until=findings.follow, **settings)


def solvers_proof_on_residues(whole: Findings) -> ResidueFindings | None:
    """The findings on the residues, if the network's bound or refutation rests on a solver's search there."""
    outer = whole.evidence.unchecked if whole.evidence else None
    if outer is None or outer["kind"] != KIND or whole.proof is None:
        return None
    findings = ResidueFindings(whole, outer["modulus"])
    evidence = Evidence(f"a search by {whole.proof} shows it", unchecked=outer["certificate"])
    if whole.infeasible:
        findings.refute(whole.proof, evidence)
    elif whole.bound is not None:
        findings.prove(whole.bound, whole.proof, evidence)
    return findings

"""The check of one instance's runs, and the verdict on all."""

from dataclasses import dataclass
from typing import Any

from freqbench.harness.engine.results import Result, provers
from freqbench.harness.engine.summaries import Comparison
from freqbench.harness.progress import ProgressBar
from freqbench.harness.studies.comparisons.one_instance import comparison_of
from freqbench.harness.studies.evidence import TrialRuns
from freqbench.harness.text_tables import counted
from freqbench.instances.checking.bounds import BoundVerdict
from freqbench.instances.checking.results import check_result
from freqbench.instances.checking.verdicts import Breach, in_lines
from freqbench.instances.display import Printed, bound_text, number
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings

RECORD = "Times, iterations, and which method found which plan, are the study's own record."


@dataclass(frozen=True)
class StudyVerdict(Printed):
    """What `check_study` found.

    Attributes:
        broken: All that does not follow. The `rule` of each is the file or the run that it is in.
        unverified: The claims that rest on a solver's word, a sentence each.
        notes: What else a reader should know, such as that the study is unfinished.
        missing: The tables and charts that a folder no longer has.
        counts: How many `instances`, `plans`, `certificates` and `tables` were verified. Each file of a table counts.
    """

    broken: tuple[Breach, ...]
    unverified: tuple[str, ...]
    notes: tuple[str, ...]
    missing: tuple[str, ...]
    counts: dict[str, int]

    @property
    def valid(self) -> bool:
        return not self.broken

    def to_dict(self) -> dict[str, Any]:
        broken = [{"place": breach.rule, "message": breach.message} for breach in self.broken]
        lists = {"broken": broken, "unverified": list(self.unverified), "notes": list(self.notes)}
        return {"valid": self.valid, **self.counts, **lists, "missing": list(self.missing)}

    def __str__(self) -> str:
        if not self.valid:
            return "\n".join(["not valid:", *in_lines(self.broken)])
        counts = {name: counted(count, name.removesuffix("s")) for name, count in self.counts.items()}
        heading = "valid: {plans} scored and {certificates} verified, on {instances}".format(**counts)
        if self.counts["tables"]:
            heading += f"; {counted(self.counts['tables'], 'file')} of tables derived again"
        lines = [heading, *self.notes]
        if self.unverified:
            lines += ["These claims rest on a solver's word:", *(f"  {claim}" for claim in self.unverified)]
        else:
            lines.append("No claim rests on a solver's word.")
        if self.missing:
            lines.append(f"No longer in the folder: {', '.join(self.missing)}.")
        return "\n".join([*lines, RECORD])


class Audit:
    """What has been verified so far."""

    def __init__(self, bar: ProgressBar) -> None:
        self.bar = bar
        self.broken: list[Breach] = []
        self.unverified: dict[str, None] = {}
        self.notes: list[str] = []
        self.missing: list[str] = []
        self.counts = dict.fromkeys(("instances", "plans", "certificates", "tables"), 0)

    def verdict(self) -> StudyVerdict:
        return StudyVerdict(
            tuple(self.broken), tuple(self.unverified), tuple(self.notes), tuple(self.missing), self.counts
        )

    def refute(self, place: str, message: str) -> None:
        self.broken.append(Breach(place, (), (), message))

    def check_trial(
        self, problem: Problem, trial: TrialRuns, documents: dict[str, dict[str, Any]]
    ) -> Comparison | None:
        """Verify the documents of an instance's runs, each by its place, and compare the runs if all hold."""
        self.counts["instances"] += 1
        faults_before = len(self.broken)
        certified = Findings(problem)
        if certified.objective.sense == "min":
            certified.prove(0, "trivial bound")
        for place, document in documents.items():
            self._check_run(place, document, certified)
        if len(self.broken) > faults_before:
            return None
        try:
            comparison = comparison_of(problem, trial)
        except Contradiction as contradiction:
            self.refute(trial.reference.instance, str(contradiction))
            return None
        claim = _solvers_word(comparison.reference, certified)
        if claim:
            self.unverified[f"{comparison.instance}: {claim}"] = None
        return comparison

    def _check_run(self, place: str, document: dict[str, Any], certified: Findings) -> None:
        """Verify one run, and add what its certificate proves to `certified`."""
        try:
            verdict = check_result(certified.problem, document, require_certificate=False)
        except InputError as error:
            self.refute(place, str(error))
            return
        for breach in verdict.broken:
            self.refute(place, f"{breach.rule}: {breach.message}")
        self.counts["plans"] += verdict.plan is not None
        if verdict.valid and verdict.bound.explanation:
            self.counts["certificates"] += 1
            _add_bound(certified, verdict.bound)


def _add_bound(certified: Findings, verdict: BoundVerdict) -> None:
    if verdict.bound is None:
        certified.refute("a certificate")
    else:
        certified.prove(verdict.bound, "a certificate")


def _solvers_word(reference: Result, certified: Findings) -> str | None:
    """What the tables state of the instance beyond what its certificates prove, if anything."""
    if certified.infeasible:
        return None
    if reference.status == "infeasible":
        claim = "that there is no plan"
    elif reference.bound is None or _is_proved(reference, certified):
        return None
    elif reference.status == "optimal":
        claim = f"that {number(reference.value)} is optimal"
    else:
        claim = f"the bound {bound_text(reference.bound, reference.sense)}"
    assurance = reference.assurance or reference.bound_assurance
    if assurance == "certificate":
        claim += f", by {reference.proof}, whose certificate was not kept; run the study again for it"
    else:
        claim += f", by {provers(reference)} ({assurance})"
    if certified.bound:
        claim += f". A certificate proves {bound_text(certified.bound, reference.sense)}"
    return claim


def _is_proved(reference: Result, certified: Findings) -> bool:
    """Whether the certificates prove the reference's status, and its bound within the tolerance of "optimal"."""
    stated = reference.value if reference.status == "optimal" else reference.bound
    if certified.bound is None or stated is None:
        return False
    if stated % 1 == 0 and certified.bound % 1 == 0 and reference.bound is not None:
        return not certified.objective.better(certified.bound, reference.bound)
    return not certified.objective.beats(certified.bound, stated)

"""The comparison on one instance: each method's runs against the best plan and the best bound of all runs."""

from collections.abc import Sequence
from dataclasses import replace

from freqbench.harness.engine.attempt import result_of
from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, Summary, against
from freqbench.harness.studies.evidence.records import MethodRuns, TrialRuns
from freqbench.harness.studies.layouts.labels import MethodLayout
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.stated_rules import has_whole_costs
from freqbench.instances.runtime.evidence import STRONGEST_FIRST, Evidence
from freqbench.instances.runtime.findings import Findings


def comparison_of(problem: Problem, trial: TrialRuns) -> Comparison:
    """The instance's rows, under the name that its runs have."""
    if problem.name != trial.reference.instance:
        problem = problem.replace(name=trial.reference.instance)
    comparison = compare(problem, trial.reference, trial.methods, trial.skipped, trial.plans, trial.taken)
    return replace(comparison, published=trial.published)


def compare(
    problem: Problem,
    reference: Result,
    methods: list[MethodRuns],
    skipped: dict[str, str],
    plans: Sequence[Plan] = (),
    taken: Result | None = None,
) -> Comparison:
    """Compare the methods' runs with the reference. Results that clash raise a `Contradiction` here.

    A heuristic or one of `plans` may improve on the reference's plan, and so close its gap. A heuristic's bound is only
    what it was told, and does not count. What is `taken` from files may improve on both.
    """
    exact_runs = [reference, taken] if taken else [reference]
    all_runs = list(exact_runs)
    for method, runs in methods:
        all_runs += runs
        if method["exact"]:
            exact_runs += runs

    findings = Findings(problem)
    for run in all_runs:
        if run.plan is not None:
            findings.offer(run.plan, run.value)
    for plan in plans:
        findings.offer(plan)
    settled = _add_proofs(findings, exact_runs)

    merged = result_of(settled, reference.method, reference.seconds, reference.iterations, reference.seed)
    merged = replace(merged, error=reference.error, late=reference.late)
    merged = replace(merged, trace=reference.trace, turns=reference.turns)
    skipped = dict(skipped)
    summaries = []
    for method, runs in methods:
        if runs:
            summaries.append(_summary(method, runs, settled, merged))
        elif findings.infeasible and not method["exact"]:
            skipped[method["name"]] = "the instance has no valid plan"
    return Comparison(merged, tuple(summaries), skipped)


def _add_proofs(findings: Findings, runs: list[Result]) -> Findings:
    """Add the runs' proofs to the findings, and return the findings to report.

    Those rest on the best assured of the proofs that close the gap. The other proofs are only held against the plans.
    """
    proving_runs = [run for run in runs if run.proof]
    settled = None
    for run in sorted(proving_runs, key=_weakness):
        evidence = None
        if run.explanation:
            evidence = Evidence(run.explanation, was_certified=run.bound_assurance == "certificate")
        if run.status == "infeasible":
            findings.refute(run.proof or "", evidence)
        elif run.bound is not None:
            findings.prove(run.bound, run.proof or "", evidence)
        if settled is None and findings.closed:
            settled = findings.snapshot()
            settled.confirmed_by = run.confirmed_by
    return settled or findings


def _weakness(run: Result) -> int:
    """The rank of what a run's proof rests on. The best assured has 0."""
    return STRONGEST_FIRST.index(run.assurance or run.bound_assurance or "one solver")


def _summary(method: MethodLayout, runs: list[Result], settled: Findings, reference: Result) -> Summary:
    judged_runs = tuple(against(_judged(run, settled), reference) for run in runs)
    hit_rate = None
    if reference.status == "optimal":
        hits = sum(run.status == "optimal" for run in judged_runs)
        hit_rate = hits / len(judged_runs)
    proof_seconds = None
    if method["exact"]:
        proof_seconds = tuple(run.seconds for run in runs if run.status in ("optimal", "infeasible"))
    best_known = reference.value if reference.status == "feasible" else None
    return Summary(method["name"], judged_runs, hit_rate, proof_seconds, best_known)


def _judged(run: Result, settled: Findings) -> Result:
    """The run with the status that the bound of all runs gives its plan."""
    if run.value is None:
        return run
    is_optimal = settled.bound is not None and settled.objective.same(run.value, settled.bound)
    if has_whole_costs(settled.problem) and run.value != settled.value:  # there is no rounding to allow for
        is_optimal = False
    return replace(run, status="optimal" if is_optimal else "feasible", assurance=None, confirmed_by=None)

"""From a study's runs to its report: each heuristic against the best bound that any run has proved."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from ...instances.findings import Evidence, Findings
from ...instances.formats.files import PathLike
from ...instances.problem import Problem
from ..attempt import result_of
from ..results import Comparison, GapReport, Result, Summary
from .store import Store, Stored


def read_store(path: PathLike) -> GapReport:
    """The report of the study last run on this store, as far as it has come."""
    with closing(Store(path, create=False)) as store:
        return assemble(store, store.problem)


def assemble(store: Store, problem_of: Callable[[str], Problem], unstored: Mapping[str, Stored] = {}) -> GapReport:
    comparisons, environments = [], []

    def result(stored: Stored | None, **names: str) -> list[Result]:
        if stored and stored[1] and stored[1] not in environments:
            environments.append(stored[1])
        return [replace(stored[0], **names)] if stored else []  # type: ignore[arg-type]

    for layout in store.layouts():
        name, key = layout["name"], layout["reference"]
        for reference in result(store.reference(layout["digest"], key) or unstored.get(key), instance=name):
            runs = [
                (
                    method,
                    [
                        run
                        for key in method["runs"]
                        for run in result(store.run(key) or unstored.get(key), instance=name, method=method["name"])
                    ],
                )
                for method in layout["methods"]
            ]
            problem = problem_of(layout["digest"])
            named = problem if problem.name == name else problem.replace(name=name)
            comparisons.append(compare(named, reference, runs, layout["skipped"]))
    return GapReport(tuple(comparisons), tuple(environments))


def compare(
    problem: Problem, first: Result, methods: list[tuple[dict[str, Any], list[Result]]], skipped: dict[str, str]
) -> Comparison:
    """A heuristic may improve on the reference's plan, and so close its gap. Results that clash raise here."""
    known = Findings(problem)
    for run in [first, *(run for _, runs in methods for run in runs)]:
        evidence = Evidence(run.explanation) if run.explanation else None
        if run.plan is not None:
            known.offer(run.plan, run.value)
        if run.status == "infeasible" and run.proof:
            known.refute(run.proof, evidence)
        elif run.bound is not None and run.proof:
            known.prove(run.bound, run.proof, evidence)
    merged = result_of(known, first.method, first.seconds, first.iterations, first.seed)
    reference = replace(merged, error=first.error, trace=first.trace)
    if known.infeasible:
        skipped = skipped | {method["name"]: "the instance has no valid plan" for method, runs in methods if not runs}
    summaries = []
    for method, runs in (entry for entry in methods if entry[1]):
        own = tuple(_against(run, reference) for run in runs)
        hits = sum(run.status == "optimal" for run in own) / len(own) if reference.status == "optimal" else None
        proofs = tuple(run.seconds for run in runs if run.status in ("optimal", "infeasible"))
        summaries.append(Summary(method["name"], own, hits, proofs if method["exact"] else None))
    return Comparison(reference, tuple(summaries), skipped)


def _against(run: Result, reference: Result) -> Result:
    run = replace(run, bound=reference.bound, proof=reference.proof, explanation=None)
    return replace(run, status="optimal") if run.gap == 0 else run

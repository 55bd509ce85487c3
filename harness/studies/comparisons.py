"""From a study's runs to its report: each heuristic against the best bound that any run has proved."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from freqbench.harness.engine.attempt import result_of
from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, Published, Summary, against
from freqbench.harness.reports.gap_report import GapReport
from freqbench.instances.errors import first_few
from freqbench.instances.files import PathLike
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import has_whole_costs
from freqbench.instances.runtime.evidence import STRONGEST_FIRST, Evidence
from freqbench.instances.runtime.findings import Findings

from .catalogue import chosen_study
from .layouts.labels import Layout, labelled, shown
from .layouts.published_values import with_published
from .reuse import current_proof, stands
from .store import Store
from .store.rows import Stored, without_late_plan

_LIMITS = ("time_limit", "iterations", "memory_limit")


def read_store(
    path: PathLike,
    *,
    study: int | None = None,
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
) -> GapReport:
    """Report on a study in a store, and run nothing.

    Args:
        path: The SQLite file.
        study: The study's number, as `freqbench report --list` gives it. By default the one last begun, and a warning
            names the others.
        labels: New names for the report, by the name of a method or instance, or by a part that only one name has.
        known: A table of published values, with the columns `instance` and `value`, to show beside ours.

    Returns:
        The report of that study, as far as it has come.

    Raises:
        InputError: The file is missing, is no store, is damaged or is of a later release; or an argument cannot be
            used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
    """
    with closing(Store(path, writable=False)) as store:
        record = store.with_rows(chosen_study(path, store.studies(), study))
        layouts = labelled(record.layouts, labels)
        for layout in layouts:
            if known is not None and "objective" not in layout:  # an earlier release did not note it
                layout["objective"] = store.problem(layout["digest"]).objective
        return ReportBuilder(store, record.rows, store.problem).report(with_published(layouts, known))


def reference_of(store: Store, references: list[Stored], row: str | None) -> Stored | None:
    """The best proof among an instance's references that can be relied on. Or else the study's own row."""
    return current_proof(references) or store.run(row)


class ReportBuilder:
    """`rows` are those of the study's jobs, by their keys. `unstored` has the jobs that were cut short."""

    def __init__(
        self,
        store: Store,
        rows: Mapping[str, str],
        problem_of: Callable[[str], Problem],
        unstored: Mapping[str, Stored] = {},
    ) -> None:
        self._store, self._rows, self._problem_of, self._unstored = store, rows, problem_of, unstored
        self._environments: list[dict[str, Any]] = []
        self._outdated: list[str] = []  # instances
        self._settings: dict[str, Any] = {}
        self._seeds: set[int] = set()

    def report(self, layouts: list[Layout], interrupted: bool = False) -> GapReport:
        comparisons = [self._comparison(layout) for layout in layouts]
        done = sum(len(summary.runs) for each in comparisons if each for summary in each.heuristics)
        planned = sum(
            len(method["runs"])
            for layout, each in zip(layouts, comparisons)
            for method in layout["methods"]
            if each is None or shown(method) not in each.skipped
        )
        finished = done == planned and all(comparisons) and not interrupted
        state = (
            f"Interrupted after {done} of {planned} runs."
            if interrupted
            else f"Unfinished: {done} of {planned} runs done."
        )
        own = (m for layout in layouts for m in layout["methods"] if m.get("own_limits"))
        limits = (f"{shown(method)} has limits of its own: {method['own_limits']}." for method in own)
        notes = [*([] if finished else [state]), *limits, *(layout["note"] for layout in layouts if "note" in layout)]
        if self._outdated:
            notes.append(
                f"The solvers' proofs and bounds for {first_few(self._outdated)} are of another version of freqbench or its "
                "solvers; run the study to make them again."
            )
        settings = {"seeds": sorted(self._seeds)} | dict.fromkeys([*_LIMITS, "exact_time_limit"]) | self._settings
        once_each = tuple(dict.fromkeys(notes))
        return GapReport(tuple(filter(None, comparisons)), tuple(self._environments), once_each, finished, settings)

    def _comparison(self, layout: Layout) -> Comparison | None:
        name, key, references = shown(layout), layout["reference"], self._store.references(layout["digest"])
        first = reference_of(self._store, references, self._rows.get(key)) or self._unstored.get(key)
        if first is None:
            return None
        if first.outdated:
            self._outdated.append(name)
        longest = self._settings.get("exact_time_limit") or 0
        self._settings["exact_time_limit"] = max(longest, (first.limits or {}).get("time_limit") or 0) or None
        runs = [self._runs(method, first) for method in layout["methods"]]
        every = [first, *references, *(run for own in runs for run in own)]
        values = [stored.result.value for stored in every if stored.result.value is not None]
        best = (min if first.result.sense == "min" else max)(values, default=None)
        reference = self._shown(first, best, instance=name)
        methods = [
            (
                method | {"name": shown(method)},
                [self._shown(run, best, instance=name, method=shown(method)) for run in own],
            )
            for method, own in zip(layout["methods"], runs)
        ]
        problem = self._problem_of(layout["digest"])
        named = problem if problem.name == name else problem.replace(name=name)
        plans = [stored.result.plan for stored in references if stored.outdated and stored.result.plan is not None]
        skipped = {layout["labels"].get(method, method): why for method, why in layout["skipped"].items()}
        published = Published(*layout["published"]) if layout.get("published") else None
        return replace(compare(named, reference, methods, skipped, plans), published=published)

    def _runs(self, method: Layout, reference: Stored) -> list[Stored]:
        """Those that are done, and that can stand beside the reference."""
        runs = []
        for key in method["runs"]:
            run = self._store.run(self._rows.get(key)) or self._unstored.get(key)
            if run and (reference.outdated or stands(run, method["exact"], reference.result)):
                runs.append(without_late_plan(run))
        self._seeds.update(run.result.seed for run in runs)
        if runs and runs[0].limits and not method.get("own_limits"):
            self._settings |= {key: runs[0].limits.get(key) for key in _LIMITS}
        return runs

    def _shown(self, stored: Stored, best: float | None, **names: Any) -> Result:
        """Its result under those names. `best` is the best value of any plan for the instance."""
        if stored.environment and stored.environment not in self._environments:
            self._environments.append(stored.environment)
        result, objective = replace(stored.result, **names), OBJECTIVES[stored.result.objective]
        # A solver's bound of release 0.1 may lie past the optimum, by less than the tolerance of "optimal".
        if stored.outdated and best is not None and result.bound is not None and objective.same(best, result.bound):
            return replace(result, bound=best) if objective.better(best, result.bound) else result
        return result


def compare(
    problem: Problem,
    first: Result,
    methods: list[tuple[Layout, list[Result]]],
    skipped: dict[str, str],
    plans: Sequence[Plan] = (),
) -> Comparison:
    """A heuristic or one of `plans` may improve on the reference's plan, and so close its gap.

    Results that clash raise here. A heuristic's bound is only what it was told, and does not count.
    """
    known = Findings(problem)
    for run in (run for run in [first, *(run for _, runs in methods for run in runs)] if run.plan is not None):
        known.offer(run.plan or {}, run.value)
    for plan in plans:
        known.offer(plan)
    proving = [
        run for run in [first, *(run for method, runs in methods if method["exact"] for run in runs)] if run.proof
    ]
    settled = None  # by the best assured of the proofs that close the gap. The others are only held against the plans
    for run in sorted(proving, key=_weakness):
        was_certified = run.bound_assurance == "certificate"
        evidence = Evidence(run.explanation, was_certified=was_certified) if run.explanation else None
        if run.status == "infeasible":
            known.refute(run.proof or "", evidence)
        elif run.bound is not None:
            known.prove(run.bound, run.proof or "", evidence)
        if settled is None and known.closed:
            settled = known.snapshot()
            settled.confirmed_by = run.confirmed_by
    merged = result_of(settled or known, first.method, first.seconds, first.iterations, first.seed)
    reference = replace(merged, error=first.error, trace=first.trace, late=first.late)
    if known.infeasible:
        idle = (method["name"] for method, runs in methods if not runs and not method["exact"])
        skipped = skipped | dict.fromkeys(idle, "the instance has no valid plan")
    summaries, best_known = [], reference.value if reference.status == "feasible" else None
    for method, runs in (entry for entry in methods if entry[1]):
        own = tuple(against(_judged(run, settled or known), reference) for run in runs)
        hits = sum(run.status == "optimal" for run in own) / len(own) if reference.status == "optimal" else None
        proofs = tuple(run.seconds for run in runs if run.status in ("optimal", "infeasible"))
        summaries.append(Summary(method["name"], own, hits, proofs if method["exact"] else None, best_known))
    return Comparison(reference, tuple(summaries), skipped)


def _weakness(run: Result) -> int:
    return STRONGEST_FIRST.index(run.assurance or run.bound_assurance or "one solver")


def _judged(run: Result, known: Findings) -> Result:
    if run.value is None:
        return run
    optimal = known.bound is not None and known.objective.same(run.value, known.bound)
    if has_whole_costs(known.problem) and run.value != known.value:  # where there is no rounding to allow for
        optimal = False
    return replace(run, status="optimal" if optimal else "feasible", assurance=None, confirmed_by=None)

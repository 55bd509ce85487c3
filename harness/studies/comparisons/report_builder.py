"""The report of a study, from its layouts and the runs in its store."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, Published
from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.studies.evidence import StudyEvidence, TrialRuns
from freqbench.harness.studies.layouts.labels import MethodLayout, TrialLayout, shown
from freqbench.harness.studies.reuse import current_proof, stands
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.store.rows import StoredRun, without_late_plan
from freqbench.instances.errors import first_few
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.objectives import OBJECTIVES

from .one_instance import comparison_of

_RUN_LIMITS = ("time_limit", "iterations", "memory_limit")


def reference_of(store: Store, references: list[StoredRun], row: str | None) -> StoredRun | None:
    """The best proof among an instance's references that can be relied on, or else the study's own row."""
    return current_proof(references) or store.run(row)


class ReportBuilder:
    """Builds one report, and gathers on the way what concerns the whole study: its seeds, limits and environments.

    `rows` are those of the study's jobs, and `unstored` has the jobs that were cut short, both by their keys.
    `problem_of` gives the instance with a digest.
    """

    def __init__(
        self,
        store: Store,
        rows: Mapping[str, str],
        problem_of: Callable[[str], Problem],
        unstored: Mapping[str, StoredRun] = {},
    ) -> None:
        self._store = store
        self._rows = rows
        self._problem_of = problem_of
        self._unstored = unstored
        self._environments: list[dict[str, Any]] = []
        self._outdated_instances: list[str] = []
        self._seeds: set[int] = set()
        self._run_limits: dict[str, Any] = dict.fromkeys(_RUN_LIMITS)
        self._exact_time_limit: float = 0  # the longest of any reference

    def report(self, layouts: list[TrialLayout], interrupted: bool = False) -> GapReport:
        trials = []
        comparisons = []
        planned = 0
        for layout in layouts:
            trial = self.runs_of(layout)
            comparison = None
            if trial is not None:
                comparison = comparison_of(self._problem_of(trial.digest), trial)
                trials.append(trial)
                comparisons.append(comparison)
            planned += _planned_runs(layout, comparison)
        done = sum(map(_done_runs, comparisons))
        has_all_references = len(comparisons) == len(layouts)
        finished = done == planned and has_all_references and not interrupted

        notes = []
        if interrupted:
            notes.append(f"Interrupted after {done} of {planned} runs.")
        elif not finished:
            notes.append(f"Unfinished: {done} of {planned} runs done.")
        notes += _notes_on(layouts)
        notes += [_note_on_taken(trial.taken) for trial in trials if trial.taken]
        if self._outdated_instances:
            notes.append(
                f"The solvers' proofs and bounds for {first_few(self._outdated_instances)} are of another version of "
                "freqbench or its solvers; run the study to make them again."
            )
        distinct_notes = tuple(dict.fromkeys(notes))
        settings = {
            "seeds": sorted(self._seeds),
            **self._run_limits,
            "exact_time_limit": self._exact_time_limit or None,
        }
        origin = layouts[0].get("origin", {}) if layouts else {}
        store_folder = Path(self._store.path or ".").absolute().parent
        evidence = StudyEvidence(tuple(trials), self._problem_of, origin, store_folder)
        return GapReport(tuple(comparisons), tuple(self._environments), distinct_notes, finished, settings, evidence)

    def runs_of(self, layout: TrialLayout) -> TrialRuns | None:
        """The runs on one instance, or None if that has no reference yet."""
        name = shown(layout)
        key = layout["reference"]
        references = self._store.references(layout["digest"])
        stored = reference_of(self._store, references, self._rows.get(key))
        reference = stored or self._unstored.get(key)
        if reference is None:
            return None
        self._note_reference(name, reference)

        runs_by_method = [self._runs(method, reference) for method in layout["methods"]]
        all_runs = [reference, *references]
        for runs in runs_by_method:
            all_runs += runs
        best_value = _best_value(all_runs, reference.result.sense)

        reference_result = self._shown_result(reference, best_value, instance=name)
        methods = []
        for method, runs in zip(layout["methods"], runs_by_method):
            label = shown(method)
            results = [self._shown_result(run, best_value, instance=name, method=label) for run in runs]
            methods.append(({"name": label, "spec": method["name"], "exact": method["exact"]}, results))

        taken = self._store.run(layout.get("taken"))
        skipped = {}
        for method_name, reason in layout["skipped"].items():
            label = layout["labels"].get(method_name, method_name)
            skipped[label] = reason
        return TrialRuns(
            source_name=layout["name"],
            digest=layout["digest"],
            reference=reference_result,
            methods=methods,
            skipped=skipped,
            plans=_outdated_plans(references),
            taken=replace(taken.result, instance=name) if taken else None,
            published=Published(*layout["published"]) if layout.get("published") else None,
        )

    def _note_reference(self, instance: str, reference: StoredRun) -> None:
        if reference.outdated:
            self._outdated_instances.append(instance)
        limits = reference.limits or {}
        self._exact_time_limit = max(self._exact_time_limit, limits.get("time_limit") or 0)

    def _runs(self, method: MethodLayout, reference: StoredRun) -> list[StoredRun]:
        """The method's runs that are done, and that can stand beside the reference."""
        runs = []
        for key in method["runs"]:
            row = self._rows.get(key)
            run = self._store.run(row) or self._unstored.get(key)
            if run is None:
                continue
            if reference.outdated or stands(run, method["exact"], reference.result):
                runs.append(without_late_plan(run))
        self._seeds.update(run.result.seed for run in runs)
        limits = runs[0].limits if runs else None
        if limits and not method.get("own_limits"):
            self._run_limits = {name: limits.get(name) for name in _RUN_LIMITS}
        return runs

    def _shown_result(self, stored: StoredRun, best_value: float | None, **names: Any) -> Result:
        """The run's result under those names. `best_value` is that of any plan for the instance."""
        if stored.environment and stored.environment not in self._environments:
            self._environments.append(stored.environment)
        result = replace(stored.result, **names)
        objective = OBJECTIVES[result.objective]
        if not stored.outdated or best_value is None or result.bound is None:
            return result
        # A solver's bound of release 0.1 may lie past the optimum, by less than the tolerance of "optimal".
        if objective.same(best_value, result.bound) and objective.better(best_value, result.bound):
            return replace(result, bound=best_value)
        return result


def _planned_runs(layout: TrialLayout, comparison: Comparison | None) -> int:
    """How many runs a trial should have. A method is skipped too where the reference shows that there is no plan."""
    skipped = {} if comparison is None else comparison.skipped
    methods = [method for method in layout["methods"] if shown(method) not in skipped]
    return sum(len(method["runs"]) for method in methods)


def _done_runs(comparison: Comparison) -> int:
    return sum(len(summary.runs) for summary in comparison.heuristics)


def _notes_on(layouts: list[TrialLayout]) -> list[str]:
    """A sentence for each method with limits of its own, and then the layouts' own notes."""
    notes = []
    for layout in layouts:
        for method in layout["methods"]:
            if method.get("own_limits"):
                notes.append(f"{shown(method)} has limits of its own: {method['own_limits']}.")
    notes += [layout["note"] for layout in layouts if "note" in layout]
    return notes


def _note_on_taken(taken: Result) -> str:
    parts = []
    if taken.plan is not None:
        parts.append("plan")
    if taken.certificate is not None:
        parts.append("bound")
    return f"{taken.instance} also has a checked {' and '.join(parts)}, {taken.method}."


def _best_value(runs: list[StoredRun], sense: str) -> float | None:
    values = [run.result.value for run in runs if run.result.value is not None]
    best_of = min if sense == "min" else max
    return best_of(values, default=None)


def _outdated_plans(references: list[StoredRun]) -> list[Plan]:
    """The plans of the references whose proofs are no longer relied on. A checked plan stays true."""
    plans = []
    for stored in references:
        if stored.outdated and stored.result.plan is not None:
            plans.append(stored.result.plan)
    return plans

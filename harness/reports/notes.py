"""The sentences under a report's tables: how the study was run, and what the figures leave out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from freqbench.harness.engine.results import Result, kind_of_error
from freqbench.harness.engine.summaries import Published, StudyResults, Summary
from freqbench.harness.text_tables import counted
from freqbench.instances.display import bound_text, number
from freqbench.instances.errors import first_few
from freqbench.instances.problem.objectives import OBJECTIVES

from .figures import LATE, NO_PLAN
from .standings import is_comparable, shared_instances

MOST_ERRORS_SHOWN = 3
_QUOTED_OUTPUT = re.compile(r"; (on stderr|it printed|it wrote) .*")
_LIMIT_UNITS = {"time_limit": "s", "iterations": "iterations", "memory_limit": "MB"}
_QUOTA_UNITS = {"cpu_quota": "cores", "memory_quota_gb": "GB"}
_DETAIL_OPENINGS = {"assumed": "assumed that", "waited": "in some runs it waited"}  # by the key in a run's details


def on_setting(report: StudyResults) -> list[str]:
    """A note on the study's seeds and limits, and one on each machine."""
    settings = report.settings
    sentences = []
    if seeds := settings.get("seeds"):
        sentences.append(_seeds_sentence(seeds))
    limits = []
    for key, unit in _LIMIT_UNITS.items():
        if settings.get(key):
            limits.append(f"{number(settings[key])} {unit}")
    if limits:
        sentences.append(f"Limits of a run: {', '.join(limits)}, one thread.")
    if exact_seconds := settings.get("exact_time_limit"):
        sentences.append(f"Each optimum: up to {number(exact_seconds)} s.")

    notes = [" ".join(sentences)] if sentences else []
    notes += dict.fromkeys(map(_machine, report.environments))
    return notes


def _seeds_sentence(seeds: list[int]) -> str:
    first = seeds[0]
    last = seeds[-1]
    if len(seeds) == 1:
        return f"Seed: {first}."
    if len(seeds) > 2 and last - first + 1 == len(seeds):
        return f"Seeds: {first} to {last}."
    return f"Seeds: {', '.join(map(str, seeds))}."


def _machine(environment: dict[str, Any]) -> str:
    quotas = []
    for key, unit in _QUOTA_UNITS.items():
        if environment.get(key):
            quotas.append(f"{environment[key]:g} {unit}")
    quota = f" (under a quota of {' and '.join(quotas)})" if quotas else ""
    cores = counted(environment["cores"], "core")
    template = (
        "Machine: {processor}, {count}, {memory_gb:g} GB{quota}, {system}; freqbench {freqbench}, Python {python}."
    )
    return template.format_map(environment | {"count": cores, "quota": quota})


def on_left_out(report: StudyResults) -> Iterator[str]:
    """A note on the instances that a summary of methods leaves out, if there are any."""
    shared: set[str] = set()
    for comparisons in shared_instances(report).values():
        shared.update(comparison.instance for comparison in comparisons)
    comparable = [comparison.instance for comparison in report.results if is_comparable(comparison)]
    left_out = [instance for instance in comparable if instance not in shared]
    if left_out:
        count = counted(len(left_out), "instance")
        yield f"The summary leaves out {count} that not all methods ran: {first_few(left_out)}."


def on_published(report: StudyResults) -> Iterator[str]:
    """A note on where the published values come from, and one on each that is in doubt."""
    entries = [comparison.published for comparison in report.results if comparison.published]
    if not entries:
        return
    note = "Published: as given to us, and not proved here"
    if any(entry.claims_optimal for entry in entries):
        note += "; (opt.) where its source calls it optimal"
    note += "."
    sources = dict.fromkeys(entry.source for entry in entries if entry.source)
    if sources:
        note += f" Sources: {'; '.join(sources)}."
    yield note
    for comparison in report.results:
        if comparison.published:
            yield from _on_doubts(comparison.published, comparison.reference)


def _on_doubts(entry: Published, reference: Result) -> Iterator[str]:
    name = reference.instance
    if entry.status and not entry.claims_optimal and "best" not in entry.status.lower():
        yield f"{name}: the published value is marked {entry.status!r}."
    if clash := _clash_with_ours(entry, reference):
        yield f"{name}: {number(entry.value)} is published{clash}. Is it the same problem?"


def _clash_with_ours(entry: Published, reference: Result) -> str | None:
    """The words that follow "is published" if our result contradicts the value by more than its rounding."""
    objective = OBJECTIVES[reference.objective]

    def clearly_beats(value: float, other: float) -> bool:
        return objective.beats(value, other) and abs(value - other) > entry.precision

    if reference.status == "infeasible":
        return ", but we prove that there is no plan"
    if reference.bound is not None and clearly_beats(entry.value, reference.bound):
        return f", but we prove that no plan beats {bound_text(reference.bound, reference.sense)}"
    if not entry.claims_optimal or reference.value is None:
        return None
    if clearly_beats(reference.value, entry.value):
        return f" as the optimum, but a checked plan scores {number(reference.value)}"
    return None


def on_runs(report: StudyResults) -> Iterator[str]:
    """Notes on what methods assumed or waited for, and then on each instance's skipped, failed and late runs."""
    yield from dict.fromkeys(_on_details(report))
    quoted: set[tuple[str, str]] = set()
    for comparison in report.results:
        name = comparison.instance
        for method, reason in comparison.skipped.items():
            yield f"{name}: skipped {method}: {reason}."
        for summary in comparison.heuristics:
            yield from _on_failures(name, summary, quoted)
            yield from _on_invalid_and_late(name, summary)
        if comparison.reference.error:
            yield f"{name}: the search for the optimum failed: {comparison.reference.error}"


def _on_details(report: StudyResults) -> Iterator[str]:
    for comparison in report.results:
        for summary in comparison.heuristics:
            for run in summary.runs:
                for key, opening in _DETAIL_OPENINGS.items():
                    if key in run.details:
                        yield f"{summary.method}: {opening} {run.details[key]}."


def _on_failures(instance: str, summary: Summary, quoted: set[tuple[str, str]]) -> Iterator[str]:
    """A note for each of the commonest kinds of failure, with the first error of that kind.

    What a program printed is quoted once for each method and kind. `quoted` has those that were, and is added to.
    """
    failed_runs = [run for run in summary.runs if run.value is None]
    errors = [(run.error or "").partition("\n")[0] for run in failed_runs]
    kinds = [kind_of_error(error) for error in errors]
    for kind, count in Counter(kinds).most_common(MOST_ERRORS_SHOWN):
        error = errors[kinds.index(kind)]
        if (summary.method, kind) in quoted:
            error = _QUOTED_OUTPUT.sub("", error)
        quoted.add((summary.method, kind))
        share = _share_of_runs(count, summary)
        outcome = f"failed in {share}: {error}" if error else f"found no plan in {share}."
        yield f"{NO_PLAN} {instance}: {summary.method} {outcome}"


def _on_invalid_and_late(instance: str, summary: Summary) -> Iterator[str]:
    subject = f"{instance}: {summary.method}"
    faults = [run.details["invalid_plans"] for run in summary.runs if "invalid_plans" in run.details]
    if faults:
        share = _share_of_runs(len(faults), summary)
        yield f"{subject} also gave plans that do not count in {share}; in one, {faults[0]}"
    late_seconds = [run.seconds for run in summary.runs if run.late]
    if late_seconds:
        share = _share_of_runs(len(late_seconds), summary)
        longest = max(late_seconds)
        yield f"{LATE} {subject} passed its time limit in {share}, taking up to {longest:.2f} s."


def _share_of_runs(count: int, summary: Summary) -> str:
    return f"{count} of {len(summary.runs)} runs"

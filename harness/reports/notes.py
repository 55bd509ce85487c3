"""The sentences under a report's tables: how the study was run, and what the figures leave out."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from freqbench.harness.engine.results import Result, kind_of_error
from freqbench.harness.engine.summaries import Comparison, Published, StudyResults
from freqbench.harness.text_tables import counted
from freqbench.instances.display import bound_text, number
from freqbench.instances.errors import some
from freqbench.instances.problem.objectives import OBJECTIVES

from .figures import LATE, NO_PLAN
from .standings import shared_instances

MOST_ERRORS_SHOWN = 3
_QUOTE = re.compile(r"; (on stderr|it printed|it wrote) .*")


def setting(report: StudyResults) -> list[str]:
    """Its limits, seeds and machines."""
    given, parts = report.settings, []
    if seeds := given.get("seeds"):
        consecutive = len(seeds) > 2 and seeds == list(range(seeds[0], seeds[-1] + 1))
        listed = f"{seeds[0]} to {seeds[-1]}" if consecutive else ", ".join(map(str, seeds))
        parts.append(f"Seed{'s' * (len(seeds) > 1)}: {listed}.")
    units = {"time_limit": "s", "iterations": "iterations", "memory_limit": "MB"}
    if limits := [f"{number(given[key])} {unit}" for key, unit in units.items() if given.get(key)]:
        parts.append(f"Limits of a run: {', '.join(limits)}, one thread.")
    if given.get("exact_time_limit"):
        parts.append(f"Each optimum: up to {number(given['exact_time_limit'])} s.")
    return [*filter(None, [" ".join(parts)]), *dict.fromkeys(map(_machine, report.environments))]


def _machine(environment: dict[str, Any]) -> str:
    units = {"cpu_quota": "cores", "memory_quota_gb": "GB"}
    quotas = " and ".join(f"{environment[key]:g} {unit}" for key, unit in units.items() if environment.get(key))
    cores = counted(environment["cores"], "core")
    return (
        "Machine: {processor}, {count}, {memory_gb:g} GB{quota}, {system}; freqbench {freqbench}, Python {python}."
    ).format(**environment, count=cores, quota=quotas and f" (under a quota of {quotas})")


def on_left_out(report: StudyResults) -> Iterator[str]:
    """The instances that a summary of methods leaves out."""
    shared = {comparison.instance for group in shared_instances(report).values() for comparison in group}
    comparable = (each for each in report.results if each.reference.status != "infeasible" and each.heuristics)
    if left_out := [each.instance for each in comparable if each.instance not in shared]:
        yield f"The summary leaves out {counted(len(left_out), 'instance')} that not all methods ran: {some(left_out)}."


def on_published(report: StudyResults) -> Iterator[str]:
    if not (entries := [(each, each.published) for each in report.results if each.published]):
        return
    sources = "; ".join(dict.fromkeys(filter(None, (entry.source for _, entry in entries))))
    claims = "; (opt.) where its source calls it optimal" * any(entry.claims_optimal for _, entry in entries)
    yield f"Published: as given to us, and not proved here{claims}." + f" Sources: {sources}." * bool(sources)
    for comparison, entry in entries:
        ours = comparison.reference
        if entry.status and not entry.claims_optimal and "best" not in entry.status.lower():
            yield f"{ours.instance}: the published value is marked {entry.status!r}."
        if finding := _against_ours(entry, ours):
            yield f"{ours.instance}: {number(entry.value)} is published{finding}. Is it the same problem?"


def _against_ours(entry: Published, ours: Result) -> str | None:
    objective = OBJECTIVES[ours.objective]

    def beats(one: float, two: float) -> bool:
        return objective.beats(one, two) and abs(one - two) > entry.precision

    if ours.status == "infeasible":
        return ", but we prove that there is no plan"
    if ours.bound is not None and beats(entry.value, ours.bound):
        return f", but we prove that no plan beats {bound_text(ours.bound, ours.sense)}"
    if entry.claims_optimal and ours.value is not None and beats(ours.value, entry.value):
        return f" as the optimum, but a checked plan scores {number(ours.value)}"
    return None


def on_runs(report: StudyResults) -> Iterator[str]:
    said = (
        f"{summary.method}: {words} {run.details[key]}."
        for comparison in report.results
        for summary in comparison.heuristics
        for run in summary.runs
        for key, words in (("assumed", "assumed that"), ("waited", "in some runs it waited"))
        if key in run.details
    )
    yield from dict.fromkeys(said)
    quoted: set[tuple[str, str]] = set()
    for comparison in report.results:
        yield from _on_instance(comparison, quoted)


def _on_instance(comparison: Comparison, quoted: set[tuple[str, str]]) -> Iterator[str]:
    """What a program printed is quoted once for each kind of failure. A note gives the first error of its kind."""
    name = comparison.instance
    yield from (f"{name}: skipped {method}: {why}." for method, why in comparison.skipped.items())
    for summary in comparison.heuristics:
        errors = [(run.error or "").partition("\n")[0] for run in summary.runs if run.value is None]
        for kind, count in Counter(map(kind_of_error, errors)).most_common(MOST_ERRORS_SHOWN):
            share, error = f"{count} of {len(summary.runs)} runs", next(e for e in errors if kind_of_error(e) == kind)
            error = _QUOTE.sub("", error) if (summary.method, kind) in quoted else error
            quoted.add((summary.method, kind))
            what = f"failed in {share}: {error}" if error else f"found no plan in {share}."
            yield f"{NO_PLAN} {name}: {summary.method} {what}"
        if mixed := [run.details["invalid_plans"] for run in summary.runs if "invalid_plans" in run.details]:
            share = f"{len(mixed)} of {len(summary.runs)} runs"
            yield f"{name}: {summary.method} also gave plans that do not count in {share}; in one, {mixed[0]}"
        if late := [run.seconds for run in summary.runs if run.late]:
            what = f"passed its time limit in {len(late)} of {len(summary.runs)} runs, taking up to {max(late):.2f} s."
            yield f"{LATE} {name}: {summary.method} {what}"
    if comparison.reference.error:
        yield f"{name}: the search for the optimum failed: {comparison.reference.error}"

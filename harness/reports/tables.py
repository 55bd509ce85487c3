"""A report's four tables: the summary, the mean values by instance, the gaps and the paired tests."""

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults, Summary
from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import bound_text, number

from . import figures, notes
from .report_table import Bold, ReportTable, RowGroup
from .standings import Standing, has_several_objectives, method_names, standings, winners

TO_BEST_KNOWN = "To best known"
TO_BOUNDS = "To bounds"

_SUMMARY_NOTE = "Gaps are over all runs with a proved optimum; SD is their standard deviation. Rank 1 is the best mean."
_BOUNDS_NOTE = f"{TO_BOUNDS}: the mean distance to the bound, where no optimum is proved. The gap may be less."
_GAP_NOTE = "Gap: how far the mean of all runs is from the optimum, or from the bound where no optimum is proved."
_HITS_NOTE = "Hits: runs that reached the optimum. Time: mean of a run, which ends on reaching it."
_BEST_KNOWN_NOTE = f"{TO_BEST_KNOWN}: how far the mean is from the best plan found. Not a gap: that plan is unproved."
_CARRIED_NOTE = (
    "Under blocking, a gap in percent is the share by which a plan carries less traffic than the best could."
)


def tables(report: StudyResults) -> list[ReportTable]:
    """The gap table, and each of the others that has rows. The wide table takes two methods."""
    candidates = [summary_table(report)]
    if len(method_names(report)) > 1:
        candidates.append(wide_table(report))
    candidates += [gap_table(report), paired_test_table(report)]
    return [table for table in candidates if table.name == "gaps" or table.groups[0].rows]


def _has_blocking(report: StudyResults) -> bool:
    return any(comparison.objective == "blocking" for comparison in report.results)


def _has_published(report: StudyResults) -> bool:
    return any(comparison.published for comparison in report.results)


def _summaries(report: StudyResults) -> list[Summary]:
    return [summary for comparison in report.results for summary in comparison.heuristics]


def summary_table(report: StudyResults) -> ReportTable:
    """A row for each objective and method. The columns that it has depend on what is proved."""
    method_standings = standings(report)
    has_objectives = has_several_objectives(report)
    has_bounds = any(standing.instances_with_bound for standing in method_standings)

    name_headings = ["Objective", "Method"] if has_objectives else ["Method"]
    headings = [*name_headings, "Mean gap", "SD", "Worst"]
    if has_bounds:
        headings.append(TO_BOUNDS)
    headings += ["Optima hit", "Failed", "Mean rank", "Time"]
    rows = [_summary_row(standing, headings) for standing in method_standings]

    table_notes = [*report.notes, *notes.on_setting(report), _SUMMARY_NOTE]
    if has_objectives:
        table_notes.append("Methods are compared within each objective.")
    if has_bounds:
        table_notes.append(_BOUNDS_NOTE)
    if any(standing.failed or standing.without_gap for standing in method_standings):
        table_notes.append("A mean is left out (-) if a run has no plan, or misses an optimum or bound of 0.")
    table_notes += notes.on_left_out(report)
    if _has_blocking(report):
        table_notes.append(_CARRIED_NOTE)

    return ReportTable(
        name="summary",
        title="Summary of each method",
        headings=headings,
        groups=[RowGroup(rows)],
        notes=table_notes,
        text_columns=tuple(range(len(name_headings))),
        repeated_columns=len(name_headings),
    )


def _summary_row(standing: Standing, headings: list[str]) -> list[str]:
    hits = f"{standing.hits}/{standing.runs_with_optimum}"
    texts = {
        "Objective": standing.objective,
        "Method": standing.method,
        "Mean gap": percent(standing.mean_gap),
        "SD": percent(standing.gap_spread),
        "Worst": percent(standing.worst_gap),
        TO_BOUNDS: percent(standing.mean_distance_to_bound),
        "Optima hit": hits if standing.runs_with_optimum else "-",
        "Failed": f"{standing.failed}/{standing.runs}",
        "Mean rank": f"{standing.mean_rank:.2f}",
        "Time": f"{standing.seconds:.2f}s",
    }
    return [texts[heading] for heading in headings]


def wide_table(report: StudyResults) -> ReportTable:
    """A row for each instance, and a column of mean values for each method."""
    methods = method_names(report)
    has_published = _has_published(report)
    first_headings = ["Instance", "Optimum"]
    if has_published:
        first_headings.append("Published")

    rows = []
    has_bounds = False
    for comparison in report.results:
        optimum = figures.optimum(comparison.reference)
        has_bounds |= optimum.startswith(("≥", "≤"))
        row = [comparison.instance, optimum]
        if has_published:
            value_text = figures.brief(comparison.objective, _published_value(comparison))
            row.append(figures.published(comparison.published, value_text))
        means = _mean_texts(comparison)
        row += [means.get(method, "") for method in methods]
        rows.append(row)

    return ReportTable(
        name="wide",
        title="Mean values by instance",
        headings=first_headings + methods,
        groups=[RowGroup(rows)],
        notes=[*report.notes, _wide_note(report, has_bounds), *notes.on_published(report)],
        repeated_columns=len(first_headings),
    )


def _published_value(comparison: Comparison) -> float | None:
    return comparison.published.value if comparison.published else None


def _mean_texts(comparison: Comparison) -> dict[str, str]:
    """Each method's mean value on the instance, with the best in bold."""
    best_methods = winners(comparison)
    texts = {}
    for summary in comparison.heuristics:
        text = figures.brief(comparison.objective, summary.mean) + figures.no_plan_mark(summary)
        texts[summary.method] = Bold(text) if summary.method in best_methods else text
    return texts


def _wide_note(report: StudyResults, has_bounds: bool) -> str:
    goals = dict.fromkeys(map(figures.goal, report.results))
    sentences = [f"The mean value over the seeds ({', '.join(goals)}); the best of a row is in bold."]
    if has_bounds:
        sentences.append("≥ or ≤: a bound, as the optimum is not proved.")
    if any(figures.no_plan_mark(summary) for summary in _summaries(report)):
        sentences.append(f"{figures.NO_PLAN}: some runs gave no plan, and the mean is of the others.")
    if _has_blocking(report):
        sentences.append("Under blocking, values are the share of the traffic that is carried.")
    return " ".join(sentences)


def gap_table(report: StudyResults) -> ReportTable:
    """A group for each instance, with a row for each method. Each form names a group's instance in its own way."""
    has_blocking = _has_blocking(report)
    has_unproved = any(summary.best_known is not None for summary in _summaries(report))
    extra_headings = []
    if has_blocking:
        extra_headings.append("Carried")
    if has_unproved:
        extra_headings.append(TO_BEST_KNOWN)
    if _has_published(report):
        extra_headings += ["Published", "To published"]

    groups = []
    for comparison in report.results:
        rows = [_gap_row(comparison, summary, extra_headings) for summary in comparison.heuristics]
        groups.append(RowGroup(rows, comparison))

    table_notes = [*report.notes, *notes.on_runs(report), *notes.on_published(report)]
    if has_unproved:
        table_notes.append(_BEST_KNOWN_NOTE)
    table_notes += [_GAP_NOTE, _HITS_NOTE]
    if has_blocking:
        table_notes.append(_CARRIED_NOTE)
    return ReportTable("gaps", "Gaps", [*figures.GAP_HEADINGS, *extra_headings], groups, table_notes)


def _gap_row(comparison: Comparison, summary: Summary, extra_headings: list[str]) -> list[str]:
    objective = comparison.objective
    mean = figures.whole_mean(summary)
    row = figures.gap_figures(summary)
    if "Carried" in extra_headings:
        if objective == "blocking":
            row.append(carried(summary.mean) + figures.no_plan_mark(summary))
        else:
            row.append("-")
    if TO_BEST_KNOWN in extra_headings:
        row.append(figures.distance(objective, mean, summary.best_known))
    if "Published" in extra_headings:
        published_value = _published_value(comparison)
        row.append(figures.published(comparison.published, number(published_value)))
        row.append(figures.distance(objective, mean, published_value, signed=True))
    return row


def with_instances(table: ReportTable) -> ReportTable:
    """The gap table with columns for the instance, where a form has no other way to show it. Other tables stay."""
    if table.name != "gaps":
        return table
    has_unproved = TO_BEST_KNOWN in table.headings
    extras_start = len(figures.GAP_HEADINGS)
    headings = ["Instance", "Optimum", *figures.GAP_HEADINGS, "Proof"]
    text_columns = tuple(map(headings.index, ("Instance", "Heuristic", "Proof")))
    if has_unproved:
        headings.append("Best known")
    headings += table.headings[extras_start:]

    empty_row = ["-"] * len(table.headings)
    rows = []
    for group in table.groups:
        assert group.comparison is not None
        reference = group.comparison.reference
        instance_texts = [group.comparison.instance, _optimum_or_bound(reference)]
        proof_texts: list[str] = [reference.assurance or "-"]
        if has_unproved:
            best_known = reference.value if reference.status == "feasible" else None
            proof_texts.append(number(best_known))
        for row in group.rows or [empty_row]:
            rows.append(instance_texts + row[:extras_start] + proof_texts + row[extras_start:])
    return table._replace(headings=headings, groups=[RowGroup(rows)], text_columns=text_columns)


def _optimum_or_bound(reference: Result) -> str:
    """The optimum or the bound as a value of the objective, with more digits than `figures.optimum` gives."""
    if reference.status == "optimal":
        return number(reference.value)
    if reference.status == "infeasible":
        return "no plan"
    if reference.bound is None:
        return "-"
    sign = "≥" if reference.sense == "min" else "≤"
    return f"{sign} {bound_text(reference.bound, reference.sense)}"


def paired_test_table(report: StudyResults) -> ReportTable:
    """A row for each two methods, which says whether one is significantly better."""
    from .statistics import FEWEST_INSTANCES, paired_tests  # it needs SciPy

    rows = []
    for test in paired_tests(report):
        counts = f"{test.wins}/{test.ties}/{test.losses}"
        p_values = [f"{test.p:.2g}", f"{test.corrected:.2g}"]
        rows.append([test.one, test.two, test.unit, counts, *p_values, test.better or "-"])
    explanation = (
        "Wilcoxon's signed-rank test on relative differences, exact with ties too, with Holm's correction over the "
        f"whole table. From {FEWEST_INSTANCES} shared instances on, their means are paired. With fewer, runs are "
        "paired by seed, and the verdict holds for these instances only. A run with no plan loses."
    )
    return ReportTable(
        name="tests",
        title="Paired tests",
        headings=["One", "Other", "Paired", "Wins/ties/losses", "p", "Corrected p", "Better at 5%"],
        groups=[RowGroup(rows)],
        notes=[*report.notes, explanation],
        text_columns=(0, 1, 2, 6),
        repeated_columns=2,
    )

"""The gap table for the terminal, and the rows and notes that its other forms share."""

from collections import Counter

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from freqbench.harness.results import Comparison, Result, StudyResults, Summary, provers
from freqbench.harness.text_tables import number
from freqbench.instances.objectives import OBJECTIVES

MOST_ERRORS_SHOWN = 3
NO_PLAN, LATE = "*", "!"  # the marks on a mean that leaves runs out, and on a time past the limit
LEGEND = (
    "Gap: how far the mean is from the optimum, or from the bound where no optimum is proved.\n"
    "Hits: runs that reached the optimum. Time: mean of a run, which ends on reaching it."
)
TO_BEST_KNOWN = "To best known"
NOT_A_GAP = f"{TO_BEST_KNOWN}: how far the mean is from the best plan found. Not a gap: that plan is unproved."


def gap_table(report: StudyResults) -> RenderableType:
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_lines=True)
    table.add_column("Instance", overflow="fold")
    table.add_column("Heuristic", no_wrap=True, max_width=60)
    unproved = has_unproved(report)
    for heading in ["Best", "Mean", "Gap", "Hits", "Time", *[TO_BEST_KNOWN] * unproved]:
        table.add_column(heading, justify="right", no_wrap=True)
    for comparison in report.results:
        rows = [row_of(summary) + [to_best_known(summary)] * unproved for summary in comparison.heuristics]
        table.add_row(_about(comparison), *(Text("\n".join(column)) for column in zip(*rows)))
    return Group(table, Text("\n".join(["", *notes_on(report), LEGEND])))


def _about(comparison: Comparison) -> Text:
    reference, objective = comparison.reference, OBJECTIVES[comparison.objective]
    goal = f"{objective.sense} {objective.name}"
    return Text.assemble((comparison.instance, "bold"), "\n", "\n".join([goal, *reference_lines(reference)]))


def reference_lines(reference: Result) -> list[str]:
    proof = [f"proved by {provers(reference)}", f"({reference.assurance})"]
    if reference.status == "optimal":
        return [f"optimum {number(reference.value)}", *proof]
    if reference.status == "infeasible":
        return ["no valid plan", *proof]
    bound = [] if reference.bound is None else [f"bound {number(reference.bound)}", f"from {reference.proof}"]
    return ["optimum not proved", *bound, f"best plan {number(reference.value)}"]


def _rounded(value: float) -> str:
    return f"{value:.1f}" if abs(value) >= 100 else f"{value:.3g}"


def _share(gap: float) -> str:
    return f"{gap:.1%}" if gap < 1 else f"{gap:,.0%}"


def _distance(mean: float | None, target: float | None, share: float | None) -> str:
    if share == 0:
        return "0"
    if mean is None or target is None:
        return "-"
    return _rounded(abs(mean - target)) + ("" if share is None else f" ({_share(share)})")


def has_unproved(report: StudyResults) -> bool:
    """Whether the table needs the distance to the best plan known."""
    return any(summary.best_known is not None for comparison in report.results for summary in comparison.heuristics)


def to_best_known(summary: Summary) -> str:
    return _distance(summary.mean, summary.best_known, summary.distance_to_best_known)


def row_of(summary: Summary) -> list[str]:
    bound, runs = summary.runs[0].bound, len(summary.runs)
    if bound == 0 and summary.best_known is not None:  # the distance to it would only repeat the mean
        bound = None
    hits = "-" if summary.hit_rate is None else f"{round(summary.hit_rate * runs)}/{runs}"
    return [
        summary.method,
        number(summary.best),
        number(summary.mean) + NO_PLAN * any(run.value is None for run in summary.runs),
        _distance(summary.mean, bound, summary.gap),
        hits,
        f"{summary.seconds:.2f}s" + LATE * any(run.late for run in summary.runs),
    ]


def notes_on(report: StudyResults) -> list[str]:
    """Every form of the table has these under it."""
    own = (note for comparison in report.results for note in _notes_on(comparison))
    return [*report.notes, *own, *[NOT_A_GAP] * has_unproved(report)]


def _notes_on(comparison: Comparison) -> list[str]:
    notes = [f"{comparison.instance}: skipped {method}: {why}." for method, why in comparison.skipped.items()]
    for summary in comparison.heuristics:
        reasons = Counter(run.error and run.error.partition("\n")[0] for run in summary.runs if run.value is None)
        for error, count in reasons.most_common(MOST_ERRORS_SHOWN):
            share = f"{count} of {len(summary.runs)} runs"
            what = f"found no plan in {share}." if error is None else f"failed in {share}: {error}"
            notes.append(f"{NO_PLAN} {comparison.instance}: {summary.method} {what}")
        if late := [run.seconds for run in summary.runs if run.late]:
            what = f"passed its time limit in {len(late)} of {len(summary.runs)} runs, taking up to {max(late):.2f} s."
            notes.append(f"{LATE} {comparison.instance}: {summary.method} {what}")
    if comparison.reference.error:
        notes.append(f"{comparison.instance}: the search for the optimum failed: {comparison.reference.error}")
    return notes

"""A report's tables, as text that no form has marked up yet."""

from collections.abc import Callable
from typing import NamedTuple

from freqbench.harness.engine.summaries import Comparison, StudyResults, Summary
from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import bound_text, number

from . import figures, notes
from .standings import Standing, standings, winners

TO_BEST_KNOWN, TO_BOUNDS = "To best known", "To bounds"
_SUMMARY = "Gaps are over all runs with a proved optimum; SD is their standard deviation. Rank 1 is the best mean."
_GAP = "Gap: how far the mean of all runs is from the optimum, or from the bound where no optimum is proved."
_HITS = "Hits: runs that reached the optimum. Time: mean of a run, which ends on reaching it."
_NOT_A_GAP = f"{TO_BEST_KNOWN}: how far the mean is from the best plan found. Not a gap: that plan is unproved."
_CARRIED = "Under blocking, a gap in percent is the share by which a plan carries less traffic than the best could."


class Bold(str):
    """The best of its row."""


class Group(NamedTuple):
    """Rows that belong together. Those of the gap table are of one instance."""

    rows: list[list[str]]
    comparison: Comparison | None = None


class Table(NamedTuple):
    """`name` is that of its files. Each of the columns at `names` holds text, and the others hold figures.

    If it must be cut into tables of fewer columns, each has the first `fixed`.
    """

    name: str
    title: str
    headings: list[str]
    groups: list[Group]
    notes: list[str]
    names: tuple[int, ...] = (0,)
    fixed: int = 1


def tables(report: StudyResults) -> list[Table]:
    """Those that have rows. A comparison takes two methods."""
    wide = [wide_table(report)] if len(_methods(report)) > 1 else []
    made = [summary_table(report), *wide, gap_table(report), test_table(report)]
    return [table for table in made if table.name == "gaps" or table.groups[0].rows]


def _methods(report: StudyResults) -> list[str]:
    return list(dict.fromkeys(summary.method for each in report.results for summary in each.heuristics))


def _has_blocking(report: StudyResults) -> bool:
    return any(comparison.objective == "blocking" for comparison in report.results)


def summary_table(report: StudyResults) -> Table:
    """A row for each objective and method. The columns that it has depend on what is proved."""
    every = standings(report)
    has_objectives = len({each.objective for each in report.results}) > 1
    has_bounds = any(each.instances_with_bound for each in every)
    columns: dict[str, Callable[[Standing], str]] = {}
    if has_objectives:
        columns["Objective"] = lambda own: own.objective
    columns["Method"] = lambda own: own.method
    columns["Mean gap"] = lambda own: percent(own.mean_gap)
    columns["SD"] = lambda own: percent(own.gap_spread)
    columns["Worst"] = lambda own: percent(own.worst_gap)
    if has_bounds:
        columns[TO_BOUNDS] = lambda own: percent(own.mean_distance_to_bound)
    columns["Optima hit"] = lambda own: f"{own.hits}/{own.runs_with_optimum}" if own.runs_with_optimum else "-"
    columns["Failed"] = lambda own: f"{own.failed}/{own.runs}"
    columns["Mean rank"] = lambda own: f"{own.mean_rank:.2f}"
    columns["Time"] = lambda own: f"{own.seconds:.2f}s"
    said = [*report.notes, *notes.setting(report), _SUMMARY]
    if has_objectives:
        said.append("Methods are compared within each objective.")
    if has_bounds:
        said.append(f"{TO_BOUNDS}: the mean distance to the bound, where no optimum is proved. The gap may be less.")
    if any(each.failed or each.without_gap for each in every):
        said.append("A mean is left out (-) if a run has no plan, or misses an optimum or bound of 0.")
    said += notes.on_left_out(report)
    if _has_blocking(report):
        said.append(_CARRIED)
    rows = [[text(own) for text in columns.values()] for own in every]
    names = (0, 1) if has_objectives else (0,)
    return Table("summary", "Summary of each method", list(columns), [Group(rows)], said, names, fixed=len(names))


def wide_table(report: StudyResults) -> Table:
    methods, known, rows = _methods(report), any(each.published for each in report.results), []
    for each in report.results:
        best, shown = winners(each), {}
        for own in each.heuristics:
            text = figures.brief(each.objective, own.mean) + figures.mark(own)
            shown[own.method] = Bold(text) if own.method in best else text
        published = figures.published(
            each.published, figures.brief(each.objective, each.published and each.published.value)
        )
        rows.append(
            [each.instance, figures.optimum(each.reference), *[published] * known, *(shown.get(m, "") for m in methods)]
        )
    objectives = ", ".join(dict.fromkeys(f"{each.reference.sense} {each.objective}" for each in report.results))
    said = [f"The mean value over the seeds ({objectives}); the best of a row is in bold."]
    said += ["≥ or ≤: a bound, as the optimum is not proved."] * any(row[1][0] in "≥≤" for row in rows)
    failed = any(figures.mark(own) for each in report.results for own in each.heuristics)
    said += [f"{figures.NO_PLAN}: some runs gave no plan, and the mean is of the others."] * failed
    said += ["Under blocking, values are the share of the traffic that is carried."] * _has_blocking(report)
    headings = ["Instance", "Optimum", *["Published"] * known, *methods]
    said = [*report.notes, " ".join(said), *notes.on_published(report)]
    return Table("wide", "Mean values by instance", headings, [Group(rows)], said, fixed=2 + known)


def gap_table(report: StudyResults) -> Table:
    """Each form says in its own way which instance a group is of."""
    unproved = any(own.best_known is not None for each in report.results for own in each.heuristics)
    more: dict[str, Callable[[Comparison, Summary], str]] = {}
    if _has_blocking(report):
        more["Carried"] = lambda each, own: (
            carried(own.mean) + figures.mark(own) if each.objective == "blocking" else "-"
        )
    if unproved:
        more[TO_BEST_KNOWN] = lambda each, own: figures.distance(
            each.objective, figures.whole_mean(own), own.best_known
        )
    if any(each.published for each in report.results):
        more["Published"] = lambda each, _: figures.published(
            each.published, number(each.published and each.published.value)
        )
        more["To published"] = lambda each, own: figures.distance(
            each.objective, figures.whole_mean(own), each.published and each.published.value, signed=True
        )
    groups = [
        Group([figures.row_of(own) + [shown(each, own) for shown in more.values()] for own in each.heuristics], each)
        for each in report.results
    ]
    said = [*report.notes, *notes.on_runs(report), *notes.on_published(report), *[_NOT_A_GAP] * unproved]
    said += [_GAP, _HITS, *[_CARRIED] * _has_blocking(report)]
    return Table("gaps", "Gaps", ["Heuristic", "Best", "Mean", "Gap", "Hits", "Time", *more], groups, said)


def with_instances(table: Table) -> Table:
    """The gap table with columns for the instance, where a form has no other way to show it."""
    if table.name != "gaps":
        return table
    unproved, rows = TO_BEST_KNOWN in table.headings, []
    for own, comparison in table.groups:
        assert comparison is not None
        reference = comparison.reference
        optimum = {"optimal": number(reference.value), "infeasible": "no plan"}.get(reference.status)
        sign = "≥" if reference.sense == "min" else "≤"
        bound = "-" if reference.bound is None else f"{sign} {bound_text(reference.bound, reference.sense)}"
        proof = [
            reference.assurance or "-",
            *[number(reference.value if reference.status == "feasible" else None)] * unproved,
        ]
        for row in own or [["-"] * len(table.headings)]:
            rows.append([comparison.instance, optimum or bound, *row[:6], *proof, *row[6:]])
    headings = ["Instance", "Optimum", *table.headings[:6], "Proof", *["Best known"] * unproved, *table.headings[6:]]
    return table._replace(headings=headings, groups=[Group(rows)], names=(0, 2, 8))


def test_table(report: StudyResults) -> Table:
    from .statistics import FEWEST_INSTANCES, paired_tests  # it needs SciPy

    rows = [
        [t.one, t.two, t.unit, f"{t.wins}/{t.ties}/{t.losses}", f"{t.p:.2g}", f"{t.corrected:.2g}", t.better or "-"]
        for t in paired_tests(report)
    ]
    method = (
        "Wilcoxon's signed-rank test on relative differences, exact with ties too, with Holm's correction over the "
        f"whole table. From {FEWEST_INSTANCES} shared instances on, their means are paired. With fewer, runs are "
        "paired by seed, and the verdict holds for these instances only. A run with no plan loses."
    )
    headings = ["One", "Other", "Paired", "Wins/ties/losses", "p", "Corrected p", "Better at 5%"]
    return Table("tests", "Paired tests", headings, [Group(rows)], [*report.notes, method], names=(0, 1, 2, 6), fixed=2)


def each_note_once(made: list[Table]) -> list[Table]:
    """For a form that shows them all."""
    said: set[str] = set()
    once = []
    for table in made:
        once.append(table._replace(notes=[note for note in table.notes if note not in said]))
        said.update(table.notes)
    return once

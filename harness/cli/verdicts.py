"""What `freqbench check` prints: a valid plan, bound or result in words, and where a plan's cost arises."""

from typing import Any

from .output import show

MOST_RANKED = 10


def about_plan(objective: str, verdict: Any, remark: str = "") -> list[str]:
    """The lines on a valid plan. The remark ends the first."""
    from freqbench.harness.engine.results import describe
    from freqbench.instances.checking.verdicts import in_lines
    from freqbench.instances.display import number

    heading = f"valid: {objective} {number(verdict.value)}{remark}"
    return [heading, *describe(verdict.details), *in_lines(verdict.violated)]


def about_bound(objective: str, verdict: Any) -> list[str]:
    """The lines on a valid bound, or on a valid proof that there is no plan."""
    from freqbench.instances.checking.statements import unverified_lines

    if verdict.infeasible:
        claim = "there is no plan"
    else:
        claim = f"no plan beats {objective} {_bound_figure(objective, verdict.bound)}"
    return [f"valid: {claim}", f"  {verdict.explanation}", *unverified_lines(verdict.unverified)]


def about_result(objective: str, verdict: Any) -> list[str]:
    """The lines on a valid result, which has a plan, a bound or both."""
    from freqbench.instances.checking.statements import unverified_lines

    if verdict.plan is None:
        return about_bound(objective, verdict.bound)
    bound = verdict.bound.bound
    if bound is None:
        return [*about_plan(objective, verdict.plan), *unverified_lines(verdict.unverified)]
    remark = ", which is optimal"
    if not verdict.optimal:
        remark = f", and no plan beats {_bound_figure(objective, bound)}"
    lines = [*about_plan(objective, verdict.plan, remark), f"  {verdict.bound.explanation}"]
    return lines + unverified_lines(verdict.unverified)


def _bound_figure(objective: str, bound: float | None) -> str:
    from freqbench.instances.display import bound_text
    from freqbench.instances.problem.objectives import OBJECTIVES

    return bound_text(bound, OBJECTIVES[objective].sense)


def about_false_figures(objective: str, value: float | None) -> str:
    """The advice on a file whose plan is valid, and whose figures are not."""
    from freqbench.instances.display import number

    return (
        f"The plan itself keeps every rule, with {objective} {number(value)}. If the file was made under another "
        "--objective, --channels, --demand or --current, check it with those."
    )


def about_channel_kind(problem: Any, plan: Any, is_valid: bool) -> list[str]:
    """The counts of a plan's clashes between PCIs or RSIs, or how to read the channels of wide Wi-Fi radios."""
    from freqbench.harness.replanning.retune_tables import has_blocks
    from freqbench.harness.reports.identities import clash_counts, identity_clashes, names_identities

    if names_identities(problem):
        counts = clash_counts(problem, identity_clashes(problem, plan))
        parts = [f"{kind}: {count:,}." for kind, count in counts.items()]
        return [" ".join(parts)]
    if has_blocks(problem) and not is_valid:
        return ["A wide radio is named by the centre of its block: 38 is 36+40, and 42 is 36+40+44+48."]
    return []


def show_shares(problem: Any, cost_shares: Any, is_valid: bool, ranked: bool) -> None:
    """Print what a plan's cost rests on and, if `ranked`, the cells and pairs that cost most."""
    from freqbench.instances.display import number
    from freqbench.instances.problem.fields import channel_word, objective_of

    total = cost_shares.total
    is_weighted = objective_of(problem).weighted
    if total is not None and not is_valid:
        print(f"Its {channel_word(problem)}s as they stand cost {number(total)}.")
    if is_weighted and problem.parameters.estimated_from:
        print(f"The interference is an estimate, from {problem.parameters.estimated_from}.")
    if not ranked:
        return
    if total is None:
        print(f"Under {problem.objective} the value is no sum over cells or pairs, so only broken rules are ranked.")
    kind = problem.parameters.channel_kind
    counts_channels = is_weighted and (kind is None or bool(problem.interference))
    _show_ranking("Radio" if kind == "wifi" else "Cell", cost_shares.cells, total, is_valid, counts_channels)
    _show_ranking("Pair", cost_shares.pairs, total, is_valid, counts_channels)


def _show_ranking(kind: str, ranking: list[Any], total: float | None, is_valid: bool, counts_channels: bool) -> None:
    """Print a table of the first shares, with those columns that say something of this plan."""
    from freqbench.harness.text_tables import percent, plain_table
    from freqbench.instances.display import number

    if not ranking:
        return
    rows = []
    for share in ranking[:MOST_RANKED]:
        row = {kind: " + ".join(share.cells)}
        if not is_valid:
            row["Broken rules"] = str(share.broken)
        if total is not None:
            row["Cost"] = number(share.cost, 4)
        if total:
            row["Of all"] = percent(share.cost / total)
        if counts_channels:
            row["Co-channel"] = str(share.co_channel)
            row["Adjacent"] = str(share.adjacent)
        rows.append(row)
    headings = list(rows[0])
    print()
    show(plain_table(headings, [list(row.values()) for row in rows]))
    if len(ranking) > MOST_RANKED:
        print(f"... and {len(ranking) - MOST_RANKED} more; --json gives them all")

"""A picture of a plan: the cell map or graph, the channel chart, and the rules that it breaks."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from freqbench.harness.reports.canvas import canvas, picture_kind, rendered, short
from freqbench.harness.text_tables import counted
from freqbench.instances.checking.plans import as_plan, check
from freqbench.instances.checking.verdicts import Breach, count_breaches
from freqbench.instances.display import number
from freqbench.instances.files import PathLike, write_bytes
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Plan, Problem

from .channels import draw_channels
from .graph import draw_graph, places_of
from .marks import RED, changed_channels
from .sites import MOST_LABELLED_SITES, draw_sites, sites_of

MOST_RULES = 4


def plot(problem: Problem | PathLike, plan: Mapping[str, Sequence[int]], path: PathLike) -> None:
    """Draw a plan, what it changes, and the rules that it breaks.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name.
        plan: `{cell id: [channels]}`. It need not be valid.
        path: A `.png`, `.svg` or `.pdf` file.

    Raises:
        InputError: An argument cannot be used, or the file cannot be written.
    """
    problem = as_problem(problem)
    draw(problem, {problem.name: as_plan(plan)}, path)


def draw(problem: Problem, plans: Mapping[str, Plan | None], path: PathLike) -> None:
    """A row for each plan, under its title."""
    kind, sites = picture_kind(path), sites_of(problem)
    places = None if sites else places_of(problem)
    height, widths = float(np.clip(1.8 + 0.2 * len(problem.cells), 3.4, 7)), (4.4, 6.6)
    if sites:  # room for the labels of each site's sectors
        side = float(np.clip(2.5 * min(len(sites), MOST_LABELLED_SITES) ** 0.5, 5, 14))
        height, widths = max(height, 0.9 * side), (side, 6.6)
    verdicts = [check(problem, plan or {}) for plan in plans.values()]
    shown = [(v.broken or v.violated) if plan is not None else () for v, plan in zip(verdicts, plans.values())]
    heights = [height + 0.17 * min(len(breaches), MOST_RULES + 1) for breaches in shown]
    with canvas(sum(widths), sum(heights)) as figure:
        panels = figure.subfigures(len(plans), 1, squeeze=False, height_ratios=heights).flat
        for panel, (title, plan), verdict, breaches in zip(panels, plans.items(), verdicts, shown):
            outcome = f"{problem.objective} {number(verdict.value)}" if verdict.valid else "not valid"
            changed = changed_channels(problem, plan or {})
            outcome += f", {counted(len(changed), 'new channel')}" * bool(changed)
            panel.suptitle(f"{short(title, 80)}: {'no plan' if plan is None else outcome}", fontweight="bold")
            left, right = panel.subplots(1, 2, width_ratios=widths)
            if places is None:
                draw_sites(left, problem, sites, plan or {}, changed, breaches)
            else:
                draw_graph(left, problem, places, changed, breaches)
            draw_channels(right, problem, plan or {}, changed, breaches)
            if breaches:
                panel.supxlabel(_rules(breaches), color=RED, fontsize=9)
        write_bytes(path, rendered(figure, kind))


def _rules(breaches: Sequence[Breach]) -> str:
    lines = [short(textwrap.shorten(f"{b.rule}: {b.message}", 150), 150) for b in breaches[:MOST_RULES]]
    if hidden := count_breaches(breaches[MOST_RULES:]):
        lines.append(f"and {hidden} more")
    return "\n".join(lines)

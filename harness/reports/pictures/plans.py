"""A picture of a plan: the cell map or graph, the channel chart, and the rules that it breaks."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from freqbench.harness.reports.canvas import canvas, picture_kind, rendered, shortened
from freqbench.harness.reports.identities import names_identities
from freqbench.harness.text_tables import counted
from freqbench.instances.checking.plans import as_plan, check
from freqbench.instances.checking.verdicts import Breach, count_breaches
from freqbench.instances.display import number
from freqbench.instances.files import PathLike, write_bytes
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import channel_word

from .channels import draw_channels
from .floors import draw_floors, floors_of, floors_size
from .graph import draw_graph, places_of
from .identity_map import draw_identity_map
from .marks import RED, CellChannels, changed_channels
from .sites import MOST_LABELLED_SITES, Sites, draw_sites, sites_of

MOST_RULES_LISTED = 4
LONGEST_RULE = 150  # characters
LONGEST_TITLE = 80

# In inches.
GRAPH_WIDTH = 4.4
CHART_WIDTH = 6.6
NARROWEST_IDENTITY_MAP = 8
IDENTITY_MARGINS = 1.2  # for the title and the legend
RULE_HEIGHT = 0.17


class _PlanPanel(NamedTuple):
    """What the picture shows of one plan."""

    heading: str
    plan: Plan
    changed: CellChannels
    breaches: Sequence[Breach]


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
    """Write a picture with a row for each plan, under its title."""
    kind = picture_kind(path)
    width, height, draw_panel = _layout(problem)
    panels = [_panel(problem, title, plan) for title, plan in plans.items()]
    heights = []
    for panel in panels:
        rule_lines = min(len(panel.breaches), MOST_RULES_LISTED + 1)
        heights.append(height + RULE_HEIGHT * rule_lines)

    with canvas(width, sum(heights)) as figure:
        rows = figure.subfigures(len(panels), 1, squeeze=False, height_ratios=heights).flat
        for row, panel in zip(rows, panels):
            row.suptitle(panel.heading, fontweight="bold")
            draw_panel(row, panel)
            if panel.breaches:
                row.supxlabel(_rules_text(panel.breaches), color=RED, fontsize=9)
        write_bytes(path, rendered(figure, kind))


def _layout(problem: Problem) -> tuple[float, float, Callable[[Any, _PlanPanel], None]]:
    """The width and height of one plan's picture in inches, and the function that draws it into a figure."""
    if problem.parameters.channel_kind == "wifi":
        return *floors_size(floors_of(problem)), partial(_draw_access_points, problem)
    sites = sites_of(problem)
    map_width, map_height = _map_size(problem, sites)
    if sites and names_identities(problem):
        width = max(map_width, NARROWEST_IDENTITY_MAP)
        across, up = np.ptp(list(sites), axis=0)
        height = width * float(np.clip(up / across if across else 1, 0.5, 1))
        return width, height + IDENTITY_MARGINS, partial(_draw_identities, problem, sites)
    places = None if sites else places_of(problem)

    def draw_map_and_chart(figure: Any, panel: _PlanPanel) -> None:
        _, plan, changed, breaches = panel
        map_axes, chart_axes = figure.subplots(1, 2, width_ratios=(map_width, CHART_WIDTH))
        if places is None:
            draw_sites(map_axes, problem, sites, plan, changed, breaches)
        else:
            draw_graph(map_axes, problem, places, changed, breaches)
        draw_channels(chart_axes, problem, plan, changed, breaches)

    return map_width + CHART_WIDTH, map_height, draw_map_and_chart


def _draw_access_points(problem: Problem, figure: Any, panel: _PlanPanel) -> None:
    # The legend needs a figure of its own, or the broken rules would be written over it.
    draw_floors(figure.subfigures(), problem, panel.plan, panel.changed, panel.breaches)


def _draw_identities(problem: Problem, sites: Sites, figure: Any, panel: _PlanPanel) -> None:
    draw_identity_map(figure.subplots(), problem, sites, panel.plan, panel.changed, panel.breaches)


def _panel(problem: Problem, title: str, plan: Plan | None) -> _PlanPanel:
    title = shortened(title, LONGEST_TITLE)
    if plan is None:
        return _PlanPanel(f"{title}: no plan", {}, changed_channels(problem, {}), ())
    verdict = check(problem, plan)
    outcome = f"{problem.objective} {number(verdict.value)}" if verdict.valid else "not valid"
    changed = changed_channels(problem, plan)
    if changed:
        outcome += ", " + counted(len(changed), f"new {channel_word(problem)}")
    return _PlanPanel(f"{title}: {outcome}", plan, changed, verdict.broken or verdict.violated)


def _map_size(problem: Problem, sites: Sites) -> tuple[float, float]:
    """The width and height of the map or graph, in inches. The channel chart beside it is as high."""
    height = float(np.clip(1.8 + 0.2 * len(problem.cells), 3.4, 7))
    if not sites:
        return GRAPH_WIDTH, height
    # A map needs room for the labels of each site's sectors.
    sites_across = min(len(sites), MOST_LABELLED_SITES) ** 0.5
    width = float(np.clip(2.5 * sites_across, 5, 14))
    return width, max(height, 0.9 * width)


def _rules_text(breaches: Sequence[Breach]) -> str:
    """A line for each of the first broken rules, and a count of the others."""
    lines = []
    for breach in breaches[:MOST_RULES_LISTED]:
        line = textwrap.shorten(f"{breach.rule}: {breach.message}", LONGEST_RULE)
        lines.append(shortened(line, LONGEST_RULE))
    if unlisted := count_breaches(breaches[MOST_RULES_LISTED:]):
        lines.append(f"and {unlisted} more")
    return "\n".join(lines)

"""Figures 9, 10 and 13: the blocking while the loads move linearly from one vector to the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from freqbench.harness.engine.results import Result
from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments, limit_series
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, in_every
from freqbench.instances.checking.plans import check
from freqbench.instances.formats.loads import under_loads
from freqbench.instances.problem import Plan, Problem

from .scenarios import (
    LOADS,
    SCENARIOS,
    TARGET,
    WITH_TARGET,
    TzifaScenario,
    carrier_count,
    greedy_plan,
    least_blocking,
    scenario_of,
)

PARTS = 4  # instants from one load vector to the next
FIGURES = dict(zip(SCENARIOS, (9, 10, 13)))
# By scenario: the areas whose load is drawn, and a cell of each.
AREAS = {
    "4x4 centre": {"rim": "r0c0", "centre": "r1c1"},
    "4x4 highway": {"first column": "r0c0", "second column": "r0c1", "last column": "r0c3"},
    "7x7": {"rim": "r0c0", "next ring": "r1c1", "centre": "r3c3"},
}
ACCEPTABLE = Measure("blocking at worst", TARGET, "{:.2%}".format, below=True)


class Instant(NamedTuple):
    """The network at one moment of the move."""

    problem: Problem
    first_plan_blocking: float
    blocking: float
    reconfigured: bool


def _moving_loads(steps: Sequence[Problem]) -> list[dict[str, float]]:
    """The load of each cell at each instant, from the first load vector to the last."""
    loads = [_loads_between(steps[0], steps[1], 0)]
    for earlier, later in pairwise(steps):
        for part in range(1, PARTS + 1):
            loads.append(_loads_between(earlier, later, part))
    return loads


def _loads_between(earlier: Problem, later: Problem, part: int) -> dict[str, float]:
    loads = {}
    for cell, later_cell in zip(earlier.cells, later.cells):
        start = cell.load or 0
        end = later_cell.load or 0
        loads[cell.id] = start + (end - start) * part / PARTS
    return loads


def _blocking(problem: Problem, plan: Plan) -> float:
    return check(problem, plan).value or 0


def instants_of(scenario: TzifaScenario) -> Iterator[Instant]:
    """Follow the loads as they move.

    The plan is made again when its blocking passes the target, and is replaced if the new one blocks less.
    """
    first_plan = greedy_plan(scenario.steps[0])
    plan = first_plan
    problems = under_loads(scenario.steps[0], _moving_loads(scenario.steps))
    for number, problem in enumerate(problems):
        blocking = _blocking(problem, plan)
        reconfigured = False
        if blocking > TARGET:
            new_plan = greedy_plan(problem)
            new_blocking = _blocking(problem, new_plan)
            if new_blocking < blocking:
                plan = new_plan
                blocking = new_blocking
                reconfigured = True
        named = problem.replace(name=f"{scenario.name}, instant {number}")
        yield Instant(named, _blocking(problem, first_plan), blocking, reconfigured)


def transitions(experiments: Experiments) -> Iterator[Section]:
    for name, figure_number in FIGURES.items():
        by_loads = {loads: list(instants_of(scenario_of(name, loads))) for loads in LOADS}
        instants = by_loads[LOADS[0]]
        references = [experiments.reference(instant.problem) for instant in instants]
        carriers = carrier_count(instants[0].problem)
        yield Section(
            f"Figure {figure_number}: blocking as the loads move, {name} on {carriers} carriers",
            ("Instant", "First plan", "With greedy AFA", "Reconfigured", "Optimum"),
            list(_rows(instants, references)),
            [_stays_acceptable(name, by_loads, references)],
            figures=[_figure(name, instants, references)],
        )


def _rows(instants: Sequence[Instant], references: Sequence[Result]) -> Iterator[tuple[str, ...]]:
    for number, (instant, reference) in enumerate(zip(instants, references)):
        yield (
            str(number),
            f"{instant.first_plan_blocking:.3%}",
            f"{instant.blocking:.3%}",
            "yes" if instant.reconfigured else "",
            least_blocking(reference),
        )


def _stays_acceptable(name: str, by_loads: dict[str, list[Instant]], references: Sequence[Result]) -> PaperClaim:
    judgements = {}
    for loads, instants in by_loads.items():
        peak = max(instant.blocking for instant in instants)
        judgements[f"{loads} loads"] = in_every(ACCEPTABLE, {name: Estimate(peak)})
    peak_bound = max(reference.bound or 0 for reference in references)
    peak_value = max(reference.value or 1 for reference in references)
    optimal_peak = between(peak_bound, peak_value)
    judgements[f"{LOADS[0]} loads, optimal plans"] = in_every(ACCEPTABLE, {name: optimal_peak})
    return claim("reconfiguring keeps the blocking acceptable", judgements, WITH_TARGET)


def _figure(name: str, instants: Sequence[Instant], references: Sequence[Result]) -> Figure:
    times = list(range(len(instants)))
    panels = [
        Panel("(a) Load of a cell", "instant", "Erlang", times, _load_series(name, instants)),
        Panel("(b) Blocking", "instant", "percent of the calls", times, _blocking_series(instants, references)),
    ]
    number = FIGURES[name]
    caption = f"Our Figure {number}: {name}, {LOADS[0]} loads."
    return Figure(f"figure-{number}", caption, panels)


def _load_series(name: str, instants: Sequence[Instant]) -> list[Series]:
    load_vectors = []
    for instant in instants:
        load_vectors.append({cell.id: cell.load for cell in instant.problem.cells})
    series = []
    for area, cell_id in AREAS[name].items():
        series.append(Series(area, [loads[cell_id] for loads in load_vectors]))
    return series


def _blocking_series(instants: Sequence[Instant], references: Sequence[Result]) -> list[Series]:
    """The lines of the blocking, in percent."""
    first_plan = [100 * instant.first_plan_blocking for instant in instants]
    with_reconfiguration = [100 * instant.blocking for instant in instants]
    new_plans = [100 * instant.blocking if instant.reconfigured else None for instant in instants]
    limit = limit_series(references)
    least = [None if share is None else 100 * share for share in limit.y]
    return [
        Series("first plan", first_plan),
        Series("with reconfiguration", with_reconfiguration),
        Series("a new plan", new_plans, kind="marks"),
        Series(limit.name, least, kind="limit"),
        Series("target", [100 * TARGET] * len(instants), kind="limit"),
    ]

"""Figures 9, 10 and 13: the blocking while the loads move linearly from one vector to the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from freqbench.harness.engine.results import Result
from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments, limit
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Measure, claim, in_every
from freqbench.instances.checking.plans import check
from freqbench.instances.formats.loads import under_loads
from freqbench.instances.problem import Problem

from .scenarios import LOADS, SCENARIOS, TARGET, WITH_TARGET, Scenario, allocated, least_blocking, scenario

PARTS = 4  # instants from one load vector to the next
FIGURES = dict(zip(SCENARIOS, (9, 10, 13)))
AREAS = dict(
    zip(
        SCENARIOS,
        (
            {"rim": "r0c0", "centre": "r1c1"},
            {"first column": "r0c0", "second column": "r0c1", "last column": "r0c3"},
            {"rim": "r0c0", "next ring": "r1c1", "centre": "r3c3"},
        ),
    )
)


class Instant(NamedTuple):
    problem: Problem
    unchanged: float  # the blocking of the first plan
    blocking: float
    reconfigured: bool


def instants(each: Scenario) -> Iterator[Instant]:
    """The plan is made again when its blocking passes the target, and is replaced if the new one blocks less."""
    loads = [
        {a.id: (a.load or 0) + ((b.load or 0) - (a.load or 0)) * part / PARTS for a, b in zip(one.cells, two.cells)}
        for place, (one, two) in enumerate(pairwise(each.steps))
        for part in range(bool(place), PARTS + 1)
    ]
    first = current = allocated(each.steps[0])
    for number, problem in enumerate(under_loads(each.steps[0], loads)):
        plans = [current, allocated(problem)] if (check(problem, current).value or 0) > TARGET else [current]
        blocking, chosen = min((check(problem, plan).value or 0, place) for place, plan in enumerate(plans))
        current, named = plans[chosen], problem.replace(name=f"{each.name}, instant {number}")
        yield Instant(named, check(problem, first).value or 0, blocking, bool(chosen))


def transitions(experiments: Experiments) -> Iterator[Section]:
    acceptable = Measure("blocking at worst", TARGET, "{:.2%}".format, below=True)
    for name, number in FIGURES.items():
        found = {loads: list(instants(scenario(name, loads))) for loads in LOADS}
        shown = found[LOADS[0]]
        references = [experiments.reference(each.problem) for each in shown]
        rows = [
            (
                str(n),
                f"{each.unchanged:.3%}",
                f"{each.blocking:.3%}",
                "yes" * each.reconfigured,
                least_blocking(reference),
            )
            for n, (each, reference) in enumerate(zip(shown, references))
        ]
        verdicts = {
            f"{loads} loads": in_every(acceptable, {name: Estimate(max(each.blocking for each in own))})
            for loads, own in found.items()
        }
        best = between(max(each.bound or 0 for each in references), max(each.value or 1 for each in references))
        verdicts[f"{LOADS[0]} loads, optimal plans"] = in_every(acceptable, {name: best})
        yield Section(
            f"Figure {number}: blocking as the loads move, {name} on {len(shown[0].problem.channels or ())} carriers",
            ("Instant", "First plan", "With greedy AFA", "Reconfigured", "Optimum"),
            rows,
            [claim("reconfiguring keeps the blocking acceptable", verdicts, WITH_TARGET)],
            figures=[_figure(name, shown, references)],
        )


def _figure(name: str, found: Sequence[Instant], references: Sequence[Result]) -> Figure:
    loads = [{cell.id: cell.load for cell in each.problem.cells} for each in found]
    areas = [Series(area, [own[cell] for own in loads]) for area, cell in AREAS[name].items()]
    least = limit(references)
    blocking = [
        Series("first plan", [100 * each.unchanged for each in found]),
        Series("with reconfiguration", [100 * each.blocking for each in found]),
        Series("a new plan", [100 * each.blocking if each.reconfigured else None for each in found], kind="marks"),
        Series(least.name, [value and 100 * value for value in least.y], kind="limit"),
        Series("target", [100 * TARGET] * len(found), kind="limit"),
    ]
    times = range(len(found))
    panels = [
        Panel("(a) Load of a cell", "instant", "Erlang", list(times), areas),
        Panel("(b) Blocking", "instant", "percent of the calls", list(times), blocking),
    ]
    return Figure(f"figure-{FIGURES[name]}", f"Our Figure {FIGURES[name]}: {name}, {LOADS[0]} loads.", panels)

"""Figures 7, 8 and 12: the unnecessary changes that each phase of the harmonisation leaves."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from freqbench.harness.papers.estimates import Estimate, between, sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Measure, Verdict, claim, in_every, on_average
from freqbench.harness.results import Result
from freqbench.harness.solving import solve
from freqbench.harness.traffic.reconfiguring import harmonisation_of
from freqbench.instances.problem import Problem

from .scenarios import LOADS, SCENARIOS, STAND_INS, Scenario, allocated, scenarios

PHASES = ("No harmonisation", "Network-wide", "Cell level")
FIGURES = dict(zip(SCENARIOS, (7, 8, 12)))
PARTITION = "afa-partition:sets=colouring"
NEAR = 0.25


class Transition(NamedTuple):
    problem: Problem
    unavoidable: int
    unnecessary: list[int]  # after each phase

    def least(self, reference: Result) -> Estimate:
        return between(reference.value, reference.bound) - Estimate(self.unavoidable)


def transitions(each: Scenario, allocate: str = "afa-greedy", seed: int = 0) -> Iterator[Transition]:
    """As in the paper, each load gets the allocation's new counts, even where the old plan would block less."""
    current = allocated(each.steps[0], allocate, seed)
    for step in each.steps[1:]:
        problem = harmonisation_of(step, current, allocated(step, allocate, seed))
        result = solve(problem, "h-trfa")
        phases, current = result.details["phases"], result.plan or {}
        yield Transition(problem, phases[0]["unavoidable"], [phase["unnecessary"] for phase in phases])


def _row(each: Transition, least: Estimate) -> tuple[str, ...]:
    ends = dict.fromkeys(f"{max(0, end):g}" for end in least.interval())
    return each.problem.name, str(each.unavoidable), *map(str, each.unnecessary), " to ".join(ends)


def harmonisation(experiments: Experiments) -> Iterator[Section]:
    found = {
        loads: {
            each.name: [(own, own.least(experiments.reference(own.problem))) for own in transitions(each)]
            for each in scenarios(loads)
        }
        for loads in LOADS
    }

    def judged(
        measure: Measure, lead: Callable[[Transition, Estimate], Estimate], words: str = ""
    ) -> dict[str, Verdict]:
        """A transition with nothing to remove says nothing."""
        return {
            f"{loads} loads{words}": in_every(
                measure,
                {
                    each.problem.name: lead(each, least)
                    for pairs in found[loads].values()
                    for each, least in pairs
                    if each.unnecessary[0] > least.interval()[1]
                },
            )
            for loads in LOADS
        }

    def excess(each: Transition, least: Estimate) -> Estimate:
        return Estimate(each.unnecessary[-1]) - least

    near = judged(
        Measure("left of what can be removed:", NEAR, "{:.0%}".format, below=True),
        lambda each, least: excess(each, least) / (each.unnecessary[0] - least.interval()[1]),
        f", at most {NEAR:.0%} left of what can be removed",
    ) | judged(
        Measure("more changes:", NEAR, "{:.0%}".format, below=True),
        lambda each, least: excess(each, least) / max(1, each.unavoidable + least.interval()[1]),
        f", at most {NEAR:.0%} more changes in all",
    )
    removed = judged(Measure("removed:", 0.5), lambda each, _: Estimate(each.unnecessary[0] - each.unnecessary[-1]))
    yield Section(
        "Figures 7, 8 and 12: unnecessary changes after greedy AFA",
        ("Transition to", "Unavoidable", *PHASES, "Optimum"),
        [_row(*pair) for own in found.values() for pairs in own.values() for pair in pairs],
        [
            claim("harmonisation removes unnecessary changes", removed, STAND_INS),
            claim("the heuristic is not far from the optimum", near, f'{STAND_INS}, and our measure of "not far"'),
        ],
        "A transition in which no change can be removed does not count towards a verdict.",
        [_figure(found[LOADS[0]])],
    )


def _figure(found: dict[str, list[tuple[Transition, Estimate]]]) -> Figure:
    def panel(name: str, pairs: Sequence[tuple[Transition, Estimate]]) -> Panel:
        bars = [
            Series(phase, [each.unnecessary[n] for each, _ in pairs], kind="bars") for n, phase in enumerate(PHASES)
        ]
        least = [max(0, own.interval()[0]) for _, own in pairs]
        line = Series("bound" if any(own.slack for _, own in pairs) else "optimum", least, kind="limit")
        steps = [f"load {step} to {step + 1}" for step in range(1, len(pairs) + 1)]
        return Panel(f"Figure {FIGURES[name]}: {name}", "", "unnecessary changes", steps, [*bars, line])

    caption = f"Our Figures 7, 8 and 12, under the {LOADS[0]} loads."
    return Figure("figures-7-8-12", caption, [panel(name, pairs) for name, pairs in found.items()])


def cell_level(experiments: Experiments) -> Iterator[Section]:
    seeds, rows, partition = experiments.seeds(experiments.runs(20, 100)), [], {}
    greedy: dict[str, Estimate] = {}
    for each in scenarios(LOADS[0]):
        greedy |= {own.problem.name: Estimate(own.unnecessary[1] - own.unnecessary[2]) for own in transitions(each)}
        for runs in zip(*(transitions(each, PARTITION, seed) for seed in seeds)):
            gains = [own.unnecessary[1] - own.unnecessary[2] for own in runs]
            best = runs[gains.index(max(gains))]
            partition[best.problem.name] = sample(gains, step=2)
            row = _row(best, best.least(experiments.reference(best.problem)))
            rows.append((*row, f"{sum(gain > 0 for gain in gains)} of {len(gains)}", f"{fmean(gains):.1f}"))
    more = Measure("removed:", 0.5)
    verdicts = {"after greedy AFA": on_average(more, greedy), f"after {PARTITION}": on_average(more, partition)}
    yield Section(
        f"The cell-level phase after {PARTITION}: the run in which it gains most",
        ("Transition to", "Unavoidable", *PHASES, "Optimum", "Runs in which it acts", "Mean gain"),
        rows,
        [claim("the cell-level phase removes more changes", verdicts, f"{STAND_INS}, and our choice of AFA")],
        "It gives a cell an old carrier that no interfering cell uses. Greedy AFA gives each carrier to a maximal set "
        "of cells, so there is none, and the phase never acts. The classes of a colouring need not be maximal. The "
        "paper allows either AFA, and does not say which it ran.",
    )

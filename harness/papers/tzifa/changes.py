"""Figures 7, 8 and 12: the unnecessary changes that each phase of the harmonisation leaves."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Measure, Verdict, claim, in_every, question
from freqbench.harness.solve_job import solve
from freqbench.harness.traffic.reconfiguration import harmonisation_of
from freqbench.instances.derived.erlang import channels_needed
from freqbench.instances.problem import Plan, Problem

from .scenarios import GRIDS, LOADS, SCENARIOS, STAND_INS, TARGET, Scenario, allocated, grid_of, scenarios

PHASES = ("No harmonisation", "Network-wide", "Cell level")
FIGURES = dict(zip(SCENARIOS, (7, 8, 12)))
NEAR = 0.25
OURS = f"{STAND_INS} and our choice of AFA"
REMOVED = Measure("changes removed:", 0.5)


class Transition(NamedTuple):
    problem: Problem
    unavoidable: int
    unnecessary: list[int]  # after each phase

    def least(self, experiments: Experiments) -> Estimate:
        """The fewest unnecessary changes that any plan has."""
        reference, own = experiments.reference(self.problem, self.unavoidable), self.unavoidable + self.unnecessary[-1]
        ends = (
            max(reference.bound or 0, self.unavoidable),
            own if reference.value is None else min(own, reference.value),
        )
        return between(*ends) - Estimate(self.unavoidable)


Judged = tuple[Transition, Estimate]  # with the fewest unnecessary changes


def _without_spare_carriers(problem: Problem) -> Plan:
    """The greedy plan, in which a cell keeps no more carriers than it needs for the target."""
    plan, per_carrier = allocated(problem), problem.parameters.channels_per_carrier
    needs = {cell.id: math.ceil(channels_needed(cell.load or 0, TARGET) / per_carrier) for cell in problem.cells}
    return {cell: carriers[: needs[cell]] for cell, carriers in plan.items()}


# The loads and the allocation. The first fills the figures.
SETTINGS = {
    "light loads": ("light", allocated),
    "heavy loads": ("heavy", allocated),
    "light loads, no spare carriers": ("light", _without_spare_carriers),
}


def transitions(each: Scenario, allocate: Callable[[Problem], Plan] = allocated) -> Iterator[Transition]:
    """As in the paper, each load gets the allocation's new counts, even where the old plan would block less."""
    current = allocate(each.steps[0])
    for step in each.steps[1:]:
        problem = harmonisation_of(step, current, allocate(step))
        result = solve(problem, "h-trfa")
        phases, current = result.details["phases"], result.plan or {}
        yield Transition(problem, phases[0]["unavoidable"], [phase["unnecessary"] for phase in phases])


def _row(each: Transition, least: Estimate) -> tuple[str, ...]:
    ends = dict.fromkeys(f"{end:g}" for end in least.interval())
    return each.problem.name, str(each.unavoidable), *map(str, each.unnecessary), " to ".join(ends)


def _near(cases: Mapping[str, Sequence[Judged]]) -> dict[str, Verdict]:
    """By two measures. Each divides by the figure that is kindest to the heuristic."""
    wholes: dict[str, Callable[[Transition, Estimate], float]] = {
        "what can be removed": lambda each, least: each.unnecessary[0] - least.interval()[0],
        "the fewest changes in all": lambda each, least: max(1, each.unavoidable + least.interval()[1]),
    }
    excess = Measure("an excess of", NEAR, "{:.0%}".format, below=True)
    return {
        f"{name}, as a share of {what}": in_every(
            excess, {e.problem.name: (Estimate(e.unnecessary[-1]) - least) / whole(e, least) for e, least in own}
        )
        for what, whole in wholes.items()
        for name, own in cases.items()
    }


def harmonisation(experiments: Experiments) -> Iterator[Section]:
    found = {
        setting: {
            each.name: [(own, own.least(experiments)) for own in transitions(each, allocate)]
            for each in scenarios(loads)
        }
        for setting, (loads, allocate) in SETTINGS.items()
    }

    def telling(*grids: str) -> dict[str, list[Judged]]:
        """A transition with nothing to remove says nothing."""
        return {
            setting: [
                (each, least)
                for name, pairs in own.items()
                for each, least in pairs
                if grid_of(name) in grids and each.unnecessary[0] > least.interval()[0]
            ]
            for setting, own in found.items()
        }

    every, near = telling(*GRIDS), f"the heuristic is not far from the optimum, read as an excess under {NEAR:.0%}"
    removed = {
        name: in_every(REMOVED, {e.problem.name: Estimate(e.unnecessary[0] - e.unnecessary[-1]) for e, _ in own})
        for name, own in every.items()
    }
    in_cells = {
        name: in_every(REMOVED, {name: Estimate(sum(e.unnecessary[1] - e.unnecessary[2] for e, _ in own))})
        for name, own in every.items()
    }
    *greedy, without_spare = ([_row(*pair) for pairs in own.values() for pair in pairs] for own in found.values())
    headings = ("Transition to", "Unavoidable", *PHASES, "Optimum")
    yield Section(
        "Figures 7, 8 and 12: unnecessary changes after greedy AFA",
        headings,
        [row for rows in greedy for row in rows],
        [
            claim("harmonisation removes unnecessary changes", removed, OURS),
            *(claim(f"on the {grid} grid {near}", _near(telling(grid)), f"that limit, {OURS}") for grid in GRIDS),
        ],
        "A transition in which no change can be removed does not count towards a verdict. The paper could not compute "
        "the optimum on the 7x7 grid. The next table has the reading with no spare carriers.",
        [_figure(next(iter(found.values())))],
    )
    yield Section(
        "Where the cell-level phase acts: unnecessary changes when cells give back their spare carriers",
        headings,
        without_spare,
        [question("the cell-level phase removes more changes", in_cells, OURS)],
        "That phase gives a cell an old carrier that no interfering cell uses. Greedy AFA gives each carrier to a "
        "maximal set of cells, so there is none, and the phase never acts. Here each cell keeps only the carriers that "
        f"it needs for {TARGET:.0%} blocking. The paper allows any AFA, and does not say which it ran.",
    )


def _figure(found: Mapping[str, Sequence[Judged]]) -> Figure:
    def panel(name: str, pairs: Sequence[Judged]) -> Panel:
        bars = [
            Series(phase, [each.unnecessary[n] for each, _ in pairs], kind="bars") for n, phase in enumerate(PHASES)
        ]
        least = [own.interval()[0] for _, own in pairs]
        line = Series("bound" if any(own.slack for _, own in pairs) else "optimum", least, kind="limit")
        steps = [f"load {step} to {step + 1}" for step in range(1, len(pairs) + 1)]
        return Panel(f"Figure {FIGURES[name]}: {name}", "", "unnecessary changes", steps, [*bars, line])

    caption = f"Our Figures 7, 8 and 12, under the {LOADS[0]} loads."
    return Figure("figures-7-8-12", caption, [panel(name, pairs) for name, pairs in found.items()])

"""Figures 7, 8 and 12: the unnecessary changes that each phase of the harmonisation leaves."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, in_every, question
from freqbench.harness.solve_job import solve
from freqbench.harness.traffic.reconfiguration import harmonisation_of
from freqbench.instances.derived.erlang import channels_needed
from freqbench.instances.problem import Plan, Problem

from .scenarios import GRIDS, LOADS, SCENARIOS, STAND_INS, TARGET, TzifaScenario, greedy_plan, grid_of, scenarios_under

PHASES = ("No harmonisation", "Network-wide", "Cell level")
FIGURES = dict(zip(SCENARIOS, (7, 8, 12)))
MOST_NEAR_EXCESS = 0.25
OURS = f"{STAND_INS} and our choice of AFA"
REMOVED = Measure("changes removed:", 0.5)
EXCESS = Measure("an excess of", MOST_NEAR_EXCESS, "{:.0%}".format, below=True)

# The readings. The first fills the figures.
LIGHT = "light loads"
HEAVY = "heavy loads"
NO_SPARE = "light loads, no spare carriers"

Allocator = Callable[[Problem], Plan]


class Transition(NamedTuple):
    """The changes that the heuristic makes from one load vector to the next."""

    problem: Problem
    unavoidable: int
    unnecessary: list[int]  # after each phase


class SolvedTransition(NamedTuple):
    """A transition, with the fewest unnecessary changes that any plan has."""

    transition: Transition
    least: Estimate

    @property
    def most_removable(self) -> float:
        """The unnecessary changes before harmonisation, less the bound on the fewest."""
        lowest, _ = self.least.interval()
        return self.transition.unnecessary[0] - lowest

    @property
    def best_known_total(self) -> float:
        """All changes of the best plan known, or 1 if it has none."""
        _, highest = self.least.interval()
        return max(1, self.transition.unavoidable + highest)


ByScenario = dict[str, list[SolvedTransition]]


def _without_spare_carriers(problem: Problem) -> Plan:
    """The greedy plan, in which a cell keeps no more carriers than it needs for the target."""
    per_carrier = problem.parameters.channels_per_carrier
    needs = {}
    for cell in problem.cells:
        channels = channels_needed(cell.load or 0, TARGET)
        needs[cell.id] = math.ceil(channels / per_carrier)
    plan = greedy_plan(problem)
    return {cell: carriers[: needs[cell]] for cell, carriers in plan.items()}


def transitions(scenario: TzifaScenario, allocate: Allocator = greedy_plan) -> Iterator[Transition]:
    """Harmonise the plan for each load vector with the one before.

    As in the paper, each load gets the allocation's new counts, even where the old plan would block less.
    """
    current = allocate(scenario.steps[0])
    for step in scenario.steps[1:]:
        problem = harmonisation_of(step, current, allocate(step))
        result = solve(problem, "h-trfa")
        current = result.plan or {}
        phases = result.details["phases"]
        unnecessary = [phase["unnecessary"] for phase in phases]
        yield Transition(problem, phases[0]["unavoidable"], unnecessary)


def _solved(experiments: Experiments, transition: Transition) -> SolvedTransition:
    unavoidable = transition.unavoidable
    reference = experiments.reference(transition.problem, trivial=unavoidable)
    lowest = max(reference.bound or 0, unavoidable)
    highest: float = unavoidable + transition.unnecessary[-1]
    if reference.value is not None:
        highest = min(highest, reference.value)
    return SolvedTransition(transition, between(lowest, highest) - Estimate(unavoidable))


def _solve_scenarios(experiments: Experiments, loads: str, allocate: Allocator) -> ByScenario:
    solved = {}
    for scenario in scenarios_under(loads):
        solved[scenario.name] = [_solved(experiments, transition) for transition in transitions(scenario, allocate)]
    return solved


def harmonisation(experiments: Experiments) -> Iterator[Section]:
    readings = {
        LIGHT: _solve_scenarios(experiments, "light", greedy_plan),
        HEAVY: _solve_scenarios(experiments, "heavy", greedy_plan),
        NO_SPARE: _solve_scenarios(experiments, "light", _without_spare_carriers),
    }
    headings = ("Transition to", "Unavoidable", *PHASES, "Optimum")
    near_optimum = [_is_near_optimum(readings, grid) for grid in GRIDS]
    yield Section(
        "Figures 7, 8 and 12: unnecessary changes after greedy AFA",
        headings,
        _rows(readings[LIGHT]) + _rows(readings[HEAVY]),
        [_removes_changes(readings), *near_optimum],
        "A transition in which no change can be removed does not count towards a verdict. The paper could not compute "
        "the optimum on the 7x7 grid. The next table has the reading with no spare carriers.",
        [_figure(readings[LIGHT])],
    )
    yield Section(
        "Where the cell-level phase acts: unnecessary changes when cells give back their spare carriers",
        headings,
        _rows(readings[NO_SPARE]),
        [_cell_level_removes_more(readings)],
        "That phase gives a cell an old carrier that no interfering cell uses. Greedy AFA gives each carrier to a "
        "maximal set of cells, so there is none, and the phase never acts. Here each cell keeps only the carriers that "
        f"it needs for {TARGET:.0%} blocking. The paper allows any AFA, and does not say which it ran.",
    )


def _rows(by_scenario: ByScenario) -> list[tuple[str, ...]]:
    rows = []
    for transition, least in chain.from_iterable(by_scenario.values()):
        distinct_ends = dict.fromkeys(f"{end:g}" for end in least.interval())
        row = (
            transition.problem.name,
            str(transition.unavoidable),
            *map(str, transition.unnecessary),
            " to ".join(distinct_ends),
        )
        rows.append(row)
    return rows


def _with_removable_changes(by_scenario: ByScenario, grids: Sequence[str] = GRIDS) -> list[SolvedTransition]:
    """The transitions on these grids that count towards a verdict. One with nothing to remove says nothing."""
    cases = []
    for name, solved_transitions in by_scenario.items():
        if grid_of(name) in grids:
            cases += [solved for solved in solved_transitions if solved.most_removable > 0]
    return cases


def _removes_changes(readings: Mapping[str, ByScenario]) -> PaperClaim:
    judgements = {}
    for reading, by_scenario in readings.items():
        removed = {}
        for transition, _ in _with_removable_changes(by_scenario):
            at_first, *_, at_last = transition.unnecessary
            removed[transition.problem.name] = Estimate(at_first - at_last)
        judgements[reading] = in_every(REMOVED, removed)
    return claim("harmonisation removes unnecessary changes", judgements, OURS)


def _cell_level_removes_more(readings: Mapping[str, ByScenario]) -> PaperClaim:
    judgements = {}
    for reading, by_scenario in readings.items():
        removed = 0
        for transition, _ in _with_removable_changes(by_scenario):
            _, after_network_wide, after_cell_level = transition.unnecessary
            removed += after_network_wide - after_cell_level
        judgements[reading] = in_every(REMOVED, {reading: Estimate(removed)})
    return question("the cell-level phase removes more changes", judgements, OURS)


def _is_near_optimum(readings: Mapping[str, ByScenario], grid: str) -> PaperClaim:
    """The claim on one grid, by two measures. Each divides by the figure that is kindest to the heuristic."""
    by_removable = {}
    by_total = {}
    for reading, by_scenario in readings.items():
        shares_of_removable = {}
        shares_of_total = {}
        for solved in _with_removable_changes(by_scenario, [grid]):
            name = solved.transition.problem.name
            excess = Estimate(solved.transition.unnecessary[-1]) - solved.least
            shares_of_removable[name] = excess / solved.most_removable
            shares_of_total[name] = excess / solved.best_known_total
        by_removable[f"{reading}, as a share of what can be removed"] = in_every(EXCESS, shares_of_removable)
        by_total[f"{reading}, as a share of the fewest changes in all"] = in_every(EXCESS, shares_of_total)
    return claim(
        f"on the {grid} grid the heuristic is not far from the optimum, read as an excess under {MOST_NEAR_EXCESS:.0%}",
        by_removable | by_total,
        f"that limit, {OURS}",
    )


def _figure(by_scenario: ByScenario) -> Figure:
    panels = [_panel(name, solved_transitions) for name, solved_transitions in by_scenario.items()]
    return Figure("figures-7-8-12", f"Our Figures 7, 8 and 12, under the {LOADS[0]} loads.", panels)


def _panel(name: str, solved_transitions: Sequence[SolvedTransition]) -> Panel:
    series = []
    for place, phase in enumerate(PHASES):
        unnecessary = [transition.unnecessary[place] for transition, _ in solved_transitions]
        series.append(Series(phase, unnecessary, kind="bars"))
    bounds = [least.interval()[0] for _, least in solved_transitions]
    has_gap = any(least.slack for _, least in solved_transitions)
    series.append(Series("bound" if has_gap else "optimum", bounds, kind="limit"))
    labels = [f"load {step} to {step + 1}" for step, _ in enumerate(solved_transitions, 1)]
    return Panel(f"Figure {FIGURES[name]}: {name}", "", "unnecessary changes", labels, series)

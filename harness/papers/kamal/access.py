"""Figures 2 and 3: fixed against dynamic access, and the plan for the most uneven traffic."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from statistics import fmean
from typing import NamedTuple

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, values
from freqbench.harness.papers.estimates import between, sample
from freqbench.harness.papers.experiments import Experiments, limit_series
from freqbench.harness.papers.sections import CellMap, Figure, Panel, Section, mean_series, with_spread
from freqbench.harness.papers.verdicts import Judgement, Measure, PaperClaim, claim, in_every, question
from freqbench.harness.text_tables import percent
from freqbench.instances.checking.plans import check
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.objectives import OBJECTIVES

from .readings import CAPS, OURS, SIGMAS, STARTS, KamalReading, best_reward, capped_network, dsa_tabu

MOST_PAID_BY_A_USER = 10
CENTRAL_CELL = "c0"
GAIN = Measure("a gain of")
FALL = Measure("a fall of")


class PlanShape(NamedTuple):
    """The numbers of blocks by which Figure 3 is described."""

    at_centre: int
    at_centre_alone: int
    most_elsewhere: int


PUBLISHED_SHAPE = PlanShape(3, 2, 1)


class Rewards(NamedTuple):
    """The rewards under both kinds of access, [sigma, run].

    Fixed access keeps the plan of the run with that number under even traffic.
    """

    fixed: np.ndarray
    dynamic: np.ndarray


RewardsByReading = Mapping[KamalReading, Rewards]
ReferencesByCap = Mapping[int, Sequence[Result]]  # one for each sigma


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(quick=20, full=100)


def _run_each_start(experiments: Experiments, problems: Sequence[Problem]) -> tuple[Comparison, ...]:
    methods = [dsa_tabu(start) for start in STARTS]
    return experiments.run(problems, methods, runs_of(experiments))


def access(experiments: Experiments) -> Iterator[Section]:
    references = {}
    rewards = {}
    for cap in CAPS:
        problems = [capped_network(sigma, cap) for sigma in SIGMAS]
        comparisons = _run_each_start(experiments, problems)
        references[cap] = [comparison.reference for comparison in comparisons]
        for place, start in enumerate(STARTS):
            rewards[KamalReading(cap, start)] = _rewards(problems, comparisons, place)
    headings = []
    for start in STARTS:
        headings += [f"Fixed, {start}", f"Dynamic, {start}", f"Gap, {start}"]
    yield Section(
        "Figure 2: mean reward ± SD under fixed and dynamic access",
        ("Sigma", "Cap", "Optimum", *headings),
        list(_reward_rows(rewards, references)),
        _claims(rewards, references),
        "In a random start, a cell has any set of blocks, or one block. The gap is that of dynamic access.",
        [_figure(rewards, references)],
    )


def _rewards(problems: Sequence[Problem], comparisons: Sequence[Comparison], method_place: int) -> Rewards:
    summaries = [comparison.heuristics[method_place] for comparison in comparisons]
    plans_for_even_traffic = [run.plan or {} for run in summaries[0].runs]
    fixed = []
    for problem in problems:
        fixed.append([check(problem, plan).value for plan in plans_for_even_traffic])
    dynamic = [values(summary) for summary in summaries]
    return Rewards(np.array(fixed, float), np.array(dynamic))


def _reward_rows(rewards: RewardsByReading, references: ReferencesByCap) -> Iterator[tuple[str, ...]]:
    for cap in CAPS:
        for place, sigma in enumerate(SIGMAS):
            reference = references[cap][place]
            row = [f"{sigma:g}", f"{cap} dB", best_reward(reference)]
            for start in STARTS:
                fixed, dynamic = rewards[KamalReading(cap, start)]
                gap = OBJECTIVES[reference.objective].gap(dynamic[place].mean(), reference.bound)
                row.append(with_spread(fixed[place].tolist()))
                row.append(with_spread(dynamic[place].tolist()))
                row.append(percent(gap))
            yield tuple(row)


def _claims(rewards: RewardsByReading, references: ReferencesByCap) -> list[PaperClaim]:
    uneven_names = [f"sigma {sigma:g}" for sigma in SIGMAS[1:]]
    step_names = [f"{lower:g} to {higher:g}" for lower, higher in pairwise(SIGMAS)]
    dynamic_gains = {}
    fixed_falls = {}
    dynamic_falls = {}
    for reading, (fixed, dynamic) in rewards.items():
        gains = dynamic - fixed
        dynamic_gains[reading.name] = _in_every_row(GAIN, uneven_names, gains[1:])
        fixed_falls[reading.name] = _in_every_row(FALL, step_names, -np.diff(fixed, axis=0))
        dynamic_falls[reading.name] = _in_every_row(FALL, step_names, -np.diff(dynamic, axis=0))
    optimum_falls = {}
    for cap, by_sigma in references.items():
        optima = [between(reference.value, reference.bound) for reference in by_sigma]
        falls = [before - after for before, after in pairwise(optima)]
        optimum_falls[f"{cap} dB"] = in_every(FALL, dict(zip(step_names, falls)))
    return [
        claim("dynamic access earns more than fixed under all uneven traffic", dynamic_gains, OURS),
        claim("under fixed access, the reward falls as sigma grows", fixed_falls, OURS),
        claim("under dynamic access, the reward falls as sigma grows", dynamic_falls, OURS),
        question("the optimal reward falls as sigma grows", optimum_falls, "our cap on the CIR"),
    ]


def _in_every_row(measure: Measure, names: Sequence[str], differences: np.ndarray) -> Judgement:
    """Judge differences of reward, [case, run]."""
    cases = {name: sample(row, step=MOST_PAID_BY_A_USER) for name, row in zip(names, differences)}
    return in_every(measure, cases)


def _figure(rewards: RewardsByReading, references: ReferencesByCap) -> Figure:
    panels = []
    for cap in CAPS:
        series = []
        for kind, start in product(("dynamic", "fixed"), STARTS):
            by_sigma = getattr(rewards[KamalReading(cap, start)], kind)
            name = f"{kind}, {STARTS[start]}"
            series.append(mean_series(name, by_sigma.tolist()))
        series.append(limit_series(references[cap]))
        title = f"CIR capped at {cap} dB"
        panels.append(Panel(title, "sigma", "reward", list(SIGMAS), series))
    caption = "Our Figure 2: the mean reward of dsa-tabu, with one standard deviation, and the optimum."
    return Figure("figure-2", caption, panels)


def assignment(experiments: Experiments) -> Iterator[Section]:
    sigma = max(SIGMAS)
    problems = [capped_network(sigma, cap) for cap in CAPS]
    comparisons = _run_each_start(experiments, problems)
    rows = [("Paper", "", *map(str, PUBLISHED_SHAPE), "")]
    judgements = {}
    maps = []
    for cap, problem, comparison in zip(CAPS, problems, comparisons):
        reference = comparison.reference
        proved = reference.status == "optimal"
        name = f"Optimum at {cap} dB" if proved else f"Best plan known at {cap} dB"
        shape = _shape_of(reference.plan)
        reward = f"{reference.value or 0:.1f}"
        share_alike = f"{_share_with_published_shape(comparison):.0%}"
        rows.append((name, reward, *map(str, shape), share_alike))
        holds = shape == PUBLISHED_SHAPE if proved else None
        evidence = "the centre has {} blocks, {} of them alone, and no other cell more than {}".format(*shape)
        judgements[f"{cap} dB"] = Judgement(holds, evidence)
        maps.append(_cell_map(name, problem, reference.plan or {}))
    text = "an optimal plan has the paper's shape: three blocks at the centre, two of them its own, and one elsewhere"
    yield Section(
        f"Figure 3: the plan for sigma {sigma:g}",
        ("Plan", "Reward", "At the centre", "There alone", "Most in another cell", "Runs with the paper's shape"),
        rows,
        [question(text, judgements, "our cap on the CIR")],
        figures=[Figure("figure-3", "Our Figure 3: the blocks of each cell.", maps)],
    )


def _shape_of(plan: Plan | None) -> PlanShape:
    others = dict(plan or {})
    centre = set(others.pop(CENTRAL_CELL, ()))
    return PlanShape(
        at_centre=len(centre),
        at_centre_alone=len(centre.difference(*others.values())),
        most_elsewhere=max(map(len, others.values()), default=0),
    )


def _share_with_published_shape(comparison: Comparison) -> float:
    shapes = []
    for summary in comparison.heuristics:
        shapes += [_shape_of(run.plan) for run in summary.runs]
    return fmean(shape == PUBLISHED_SHAPE for shape in shapes)


def _cell_map(title: str, problem: Problem, plan: Plan) -> CellMap:
    hexagons = []
    for cell in problem.cells:
        blocks = plan.get(cell.id, [])
        hexagons.append((cell.x or 0, cell.y or 0, blocks))
    return CellMap(title, hexagons)

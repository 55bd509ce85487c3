"""Figures 2 and 3: fixed against dynamic access, and the plan for the most uneven traffic."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, values
from freqbench.harness.papers.estimates import Estimate, between, sample
from freqbench.harness.papers.experiments import Experiments, limit
from freqbench.harness.papers.sections import CellMap, Figure, Panel, Section, means, with_spread
from freqbench.harness.papers.verdicts import Claim, Measure, Verdict, claim, in_every, question
from freqbench.harness.text_tables import percent
from freqbench.instances.checking.plans import check
from freqbench.instances.problem import Plan
from freqbench.instances.problem.objectives import OBJECTIVES

from .readings import CAPS, OURS, SIGMAS, STARTS, Setting, best_reward, method, network

PUBLISHED_SHAPE = (3, 2, 1)
STEP = 10  # what one user can pay at most


class Rewards(NamedTuple):
    """[sigma, run]. Fixed access keeps the plan of the run with that number under even traffic."""

    fixed: np.ndarray
    dynamic: np.ndarray


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(20, 100)


def _results(experiments: Experiments, cap: int) -> tuple[Comparison, ...]:
    return experiments.run([network(sigma, cap) for sigma in SIGMAS], list(map(method, STARTS)), runs_of(experiments))


def _rewards(results: Sequence[Comparison], setting: Setting) -> Rewards:
    summaries = [each.heuristics[list(STARTS).index(setting.start)] for each in results]
    problems = [network(sigma, setting.cap) for sigma in SIGMAS]
    fixed = [[check(problem, run.plan or {}).value for run in summaries[0].runs] for problem in problems]
    return Rewards(np.array(fixed, float), np.array(list(map(values, summaries))))


def access(experiments: Experiments) -> Iterator[Section]:
    results = {cap: _results(experiments, cap) for cap in CAPS}
    references = {cap: [each.reference for each in own] for cap, own in results.items()}
    settings = [Setting(cap, start) for cap in CAPS for start in STARTS]
    rewards = {setting: _rewards(results[setting.cap], setting) for setting in settings}

    def figures(own: Rewards, place: int, reference: Result) -> tuple[str, ...]:
        gap = OBJECTIVES[reference.objective].gap(own.dynamic[place].mean(), reference.bound)
        return with_spread(own.fixed[place].tolist()), with_spread(own.dynamic[place].tolist()), percent(gap)

    rows = [
        (
            f"{sigma:g}",
            f"{cap} dB",
            best_reward(reference),
            *(text for start in STARTS for text in figures(rewards[Setting(cap, start)], place, reference)),
        )
        for cap in CAPS
        for place, (sigma, reference) in enumerate(zip(SIGMAS, references[cap]))
    ]
    yield Section(
        "Figure 2: mean reward ± SD under fixed and dynamic access",
        ("Sigma", "Cap", "Optimum", *(f"{what}, {start}" for start in STARTS for what in ("Fixed", "Dynamic", "Gap"))),
        rows,
        _claims(rewards, references),
        "In a random start, a cell has any set of blocks, or one block. The gap is that of dynamic access.",
        [_figure(rewards, references)],
    )


def _claims(rewards: Mapping[Setting, Rewards], references: Mapping[int, Sequence[Result]]) -> list[Claim]:
    uneven, steps = [f"sigma {sigma:g}" for sigma in list(SIGMAS)[1:]], [f"{a:g} to {b:g}" for a, b in pairwise(SIGMAS)]
    gain, fall = Measure("a gain of"), Measure("a fall of")

    def judged(measure: Measure, names: list[str], lead: Callable[[Rewards], np.ndarray]) -> dict[str, Verdict]:
        return {
            setting.name: in_every(measure, {name: sample(row, STEP) for name, row in zip(names, lead(own))})
            for setting, own in rewards.items()
        }

    def falls(own: Sequence[Result]) -> dict[str, Estimate]:
        return dict(zip(steps, (a - b for a, b in pairwise(between(each.value, each.bound) for each in own))))

    return [
        claim(
            "dynamic access earns more than fixed under all uneven traffic",
            judged(gain, uneven, lambda own: (own.dynamic - own.fixed)[1:]),
            OURS,
        ),
        claim(
            "under fixed access, the reward falls as sigma grows",
            judged(fall, steps, lambda own: -np.diff(own.fixed, axis=0)),
            OURS,
        ),
        claim(
            "under dynamic access, the reward falls as sigma grows",
            judged(fall, steps, lambda own: -np.diff(own.dynamic, axis=0)),
            OURS,
        ),
        question(
            "the optimal reward falls as sigma grows",
            {f"{cap} dB": in_every(fall, falls(own)) for cap, own in references.items()},
            "our cap on the CIR",
        ),
    ]


def _figure(rewards: Mapping[Setting, Rewards], references: Mapping[int, Sequence[Result]]) -> Figure:
    def panel(cap: int) -> Panel:
        series = [
            means(f"{kind}, {STARTS[start]}", getattr(rewards[Setting(cap, start)], kind).tolist())
            for kind in ("dynamic", "fixed")
            for start in STARTS
        ]
        return Panel(f"CIR capped at {cap} dB", "sigma", "reward", list(SIGMAS), [*series, limit(references[cap])])

    caption = "Our Figure 2: the mean reward of dsa-tabu, with one standard deviation, and the optimum."
    return Figure("figure-2", caption, list(map(panel, CAPS)))


def _shape(plan: Plan | None) -> tuple[int, int, int]:
    """The blocks of the central cell, those of them that it has alone, and the most that another cell has."""
    others = dict(plan or {})
    centre = set(others.pop("c0", ()))
    return len(centre), len(centre.difference(*others.values())), max(map(len, others.values()), default=0)


def assignment(experiments: Experiments) -> Iterator[Section]:
    problems = [network(max(SIGMAS), cap) for cap in CAPS]
    results = experiments.run(problems, list(map(method, STARTS)), runs_of(experiments))
    rows, verdicts, maps = [("Paper", "", *map(str, PUBLISHED_SHAPE), "")], {}, []
    for cap, problem, each in zip(CAPS, problems, results):
        runs, proved = [run for summary in each.heuristics for run in summary.runs], each.reference.status == "optimal"
        name, shape = f"{'Optimum' if proved else 'Best plan known'} at {cap} dB", _shape(each.reference.plan)
        alike = fmean(_shape(run.plan) == PUBLISHED_SHAPE for run in runs)
        rows.append((name, f"{each.reference.value or 0:.1f}", *map(str, shape), f"{alike:.0%}"))
        evidence = "the centre has {} blocks, {} of them alone, and no other cell more than {}".format(*shape)
        verdicts[f"{cap} dB"] = Verdict(shape == PUBLISHED_SHAPE if proved else None, evidence)
        plan = each.reference.plan or {}
        maps.append(CellMap(name, [(cell.x or 0, cell.y or 0, plan.get(cell.id, [])) for cell in problem.cells]))
    text = "an optimal plan has the paper's shape: three blocks at the centre, two of them its own, and one elsewhere"
    yield Section(
        f"Figure 3: the plan for sigma {max(SIGMAS):g}",
        ("Plan", "Reward", "At the centre", "There alone", "Most in another cell", "Runs with the paper's shape"),
        rows,
        [question(text, verdicts, "our cap on the CIR")],
        figures=[Figure("figure-3", "Our Figure 3: the blocks of each cell.", maps)],
    )

"""Table 4: planning for every period against planning for the second busy hour."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from freqbench.harness.engine.summaries import Comparison
from freqbench.harness.papers.estimates import sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Section, with_spread
from freqbench.harness.papers.verdicts import Judgement, Measure, claim, in_every, question
from freqbench.instances.checking.plans import check
from freqbench.instances.derived.busy_hour import second_busy_hour
from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Problem

from .published_values import LOST, THRESHOLDS
from .runs import generations_of, gts, least_cost, our_choices

CRITERIA = {"F1": "total", "F2": "worst period", "F3": "worst station"}
GAIN = Measure("a gain of", form="{:.1%}".format)
RISING_NETWORK = "B_63_1"  # its traffic rises everywhere at once


class NetworkGains(NamedTuple):
    """What planning for every period gains on one network."""

    rows: list[tuple[str, ...]]
    judgement: Judgement
    optimum: str


def busy_hour(experiments: Experiments) -> Iterator[Section]:
    migrating_network = experiments.size(quick="B_63_2", full="D")
    migrating = _gains_on(experiments, migrating_network)
    rising = _gains_on(experiments, RISING_NETWORK)
    published_headings = [f"Paper, {threshold} FER" for threshold in THRESHOLDS]
    yield Section(
        "Table 4: planning for the second busy hour, and for every period; mean ± SD",
        ("Criterion", "Second busy hour", "Every period", "Gain", *published_headings),
        migrating.rows + rising.rows,
        [
            claim(
                "planning for every period is better on each criterion",
                migrating.judgement,
                f"{our_choices(experiments)}; in {migrating_network} the traffic moves across the network",
            ),
            question(
                f"it is also where traffic rises everywhere at once, on {RISING_NETWORK}",
                rising.judgement,
                our_choices(experiments),
            ),
        ],
        "We measure interference. The paper's gains are in lost traffic on D, from its simulator, and compare one plan "
        f"with one other. The optimum of F1 + F2 + F3 is {migrating.optimum} and {rising.optimum}.",
    )


def _gains_on(experiments: Experiments, name: str) -> NetworkGains:
    problem = read(name)
    static_problem = second_busy_hour(problem).replace(name=f"{name}, second busy hour")
    method = f"{gts(generations_of(experiments))},population=8"
    runs = experiments.runs(quick=10, full=10)
    static, dynamic = experiments.run([static_problem, problem], [method], runs)
    static_scores = _scores_over_all_periods(problem, static)
    dynamic_scores = _scores_over_all_periods(problem, dynamic)
    rows: list[tuple[str, ...]] = []
    gains = {}
    if static_scores and dynamic_scores:
        for criterion, meaning in CRITERIA.items():
            before = [scores[criterion] for scores in static_scores]
            after = [scores[criterion] for scores in dynamic_scores]
            gains[criterion] = (sample(before) - sample(after)) / fmean(before)
            row = (
                f"{name}: {criterion}, {meaning}",
                with_spread(before, ",.0f"),
                with_spread(after, ",.0f"),
                GAIN.shown(gains[criterion]),
                *_published_gains(criterion),
            )
            rows.append(row)
    optimum = f"{least_cost(dynamic.reference)} on {name}"
    return NetworkGains(rows, in_every(GAIN, gains), optimum)


def _scores_over_all_periods(problem: Problem, comparison: Comparison) -> list[dict[str, Any]]:
    """The criteria of each run that has a plan."""
    (summary,) = comparison.heuristics
    return [check(problem, run.plan).details for run in summary.runs if run.plan]


def _published_gains(criterion: str) -> list[str]:
    return [f"{1 - dynamic / classical:.1%}" for classical, dynamic in LOST[criterion]]

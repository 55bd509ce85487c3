"""Comparing heuristics across a study: quality ratios and paired tests."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults
from freqbench.instances.problem.objectives import OBJECTIVES

FEWEST_INSTANCES = 6  # with fewer pairs, Wilcoxon's test cannot reach 5%
MOST_EXACT_PAIRS = 500  # with more, the signs are drawn at random
RESAMPLES = 99_999
NO_PLAN_PENALTY = 2.0  # two values differ by at most twice the larger of them


class PairedTest(NamedTuple):
    """The test of the methods `one` and `two`. `wins` and `losses` are those of `one`.

    `unit` says what was paired. `corrected` is `p` after Holm's correction, and `better` is None unless that is
    significant.
    """

    one: str
    two: str
    unit: str
    wins: int
    ties: int
    losses: int
    p: float
    corrected: float
    better: str | None


def quality_ratios(comparisons: Iterable[Comparison]) -> dict[str, list[float]]:
    """Each method's ratios: 1 plus a run's relative distance from the best plan known, or infinite if it has none."""
    ratios: dict[str, list[float]] = defaultdict(list)
    for comparison in comparisons:
        best_known = comparison.reference.value
        if best_known is None:
            continue
        for summary in comparison.heuristics:
            ratios[summary.method] += [_quality_ratio(run, best_known) for run in summary.runs]
    return ratios


def _quality_ratio(run: Result, best_known: float) -> float:
    gap = OBJECTIVES[run.objective].loss(run.value, best_known)
    return math.inf if gap is None else 1 + gap


def _advantage(run: Result, other: Result) -> float:
    """How much better a run is than another, relative to the larger value, so that instances weigh alike.

    No plan is worse than any.
    """
    if run.value is None:
        return 0.0 if other.value is None else -NO_PLAN_PENALTY
    if other.value is None:
        return NO_PLAN_PENALTY
    objective = OBJECTIVES[run.objective]
    if objective.same(run.value, other.value):
        return 0.0
    larger = max(abs(run.value), abs(other.value))
    return objective.sign * (other.value - run.value) / larger


def signed_rank_test(differences: Sequence[float]) -> tuple[int, float]:
    """Twice the sum of the signed ranks, and the share of all choices of signs that give a sum as far from 0.

    SciPy's test turns to a normal approximation once there are ties, which is too bold for a few pairs.
    """
    unequal = np.array([difference for difference in differences if difference])
    # The ranks are doubled, as a tie's mean rank may be a half.
    ranks = (2 * stats.rankdata(abs(unequal))).astype(np.int64)
    lead = int(ranks @ np.sign(unequal))
    if len(ranks) <= MOST_EXACT_PAIRS:
        return lead, _exact_p_value(ranks, lead)
    return lead, _sampled_p_value(ranks, lead)


def _exact_p_value(ranks: np.ndarray, lead: int) -> float:
    total = int(ranks.sum())
    chances = np.zeros(total + 1)  # of each sum of the positive ranks
    chances[0] = 1.0
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    leads = 2 * np.arange(total + 1) - total
    is_as_far = abs(leads) >= abs(lead)
    return min(1.0, float(chances[is_as_far].sum()))


def _sampled_p_value(ranks: np.ndarray, lead: int) -> float:
    rng = np.random.default_rng(0)
    positive_sums = np.zeros(RESAMPLES, np.int64)
    distinct_ranks, counts = np.unique(ranks, return_counts=True)
    for rank, count in zip(distinct_ranks, counts):
        if count > 1:
            positive_sums += rank * rng.binomial(count, 0.5, RESAMPLES)
        else:
            positive_sums += rank * rng.integers(2, size=RESAMPLES)
    leads = 2 * positive_sums - int(ranks.sum())
    is_as_far = abs(leads) >= abs(lead)
    return (1 + int(is_as_far.sum())) / (1 + RESAMPLES)


def paired_tests(report: StudyResults, level: float = 0.05) -> list[PairedTest]:
    """Wilcoxon's signed-rank test for each two heuristics, with Holm's correction over all of the tests."""
    tests = []
    for (one, two), advantages in _advantages(report).items():
        tests.append(_uncorrected_test(one, two, advantages))
    tests.sort(key=lambda test: test.p)

    corrected_tests = []
    corrected = 0.0
    for place, test in enumerate(tests):
        scaled = test.p * (len(tests) - place)
        corrected = min(1.0, max(corrected, scaled))
        better = test.better if corrected <= level else None
        corrected_tests.append(test._replace(corrected=corrected, better=better))
    return corrected_tests


def _advantages(report: StudyResults) -> dict[tuple[str, str], list[list[float]]]:
    """The advantages of one method over another: a list for each instance, with one for each seed that both ran."""
    by_methods = defaultdict(list)
    for comparison in report.results:
        for one, two in combinations(comparison.heuristics, 2):
            rivals = {run.seed: run for run in two.runs}
            paired_runs = [run for run in one.runs if run.seed in rivals]
            advantages = [_advantage(run, rivals[run.seed]) for run in paired_runs]
            if advantages:
                by_methods[one.method, two.method].append(advantages)
    return by_methods


def _uncorrected_test(one: str, two: str, by_instance: list[list[float]]) -> PairedTest:
    """The test before Holm's correction. Its `better` is the method that leads, by however little."""
    if len(by_instance) >= FEWEST_INSTANCES:
        unit = "instances"
        differences = [fmean(advantages) for advantages in by_instance]
    else:
        unit = "runs"
        differences = list(chain.from_iterable(by_instance))
    differences = [round(difference, 12) for difference in differences]  # so that rounding breaks no tie
    wins = sum(difference > 0 for difference in differences)
    losses = sum(difference < 0 for difference in differences)
    ties = len(differences) - wins - losses
    lead, p_value = signed_rank_test(differences)
    leader = two if lead < 0 else one
    return PairedTest(one, two, unit, wins, ties, losses, p_value, corrected=1.0, better=leader)

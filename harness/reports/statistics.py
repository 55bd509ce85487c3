"""Comparing heuristics across a study: quality ratios and paired tests."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults
from freqbench.instances.problem.objectives import OBJECTIVES

FEWEST_INSTANCES = 6  # with fewer pairs, Wilcoxon's test cannot reach 5%
MOST_EXACT_PAIRS, RESAMPLES = 500, 99_999


class PairedTest(NamedTuple):
    """`unit` says what was paired. `wins` and `losses` are those of `one`."""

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
    """For each run, 1 plus its relative distance from the best plan known; infinite if it has none."""
    ratios: dict[str, list[float]] = defaultdict(list)
    for comparison in (each for each in comparisons if each.reference.value is not None):
        for summary in comparison.heuristics:
            gaps = (OBJECTIVES[run.objective].loss(run.value, comparison.reference.value) for run in summary.runs)
            ratios[summary.method] += [math.inf if gap is None else 1 + gap for gap in gaps]
    return ratios


def _advantage(one: Result, two: Result) -> float:
    """Relative to the larger value, so that instances weigh alike. No plan is worse than any."""
    if one.value is None or two.value is None:
        return 2.0 * ((two.value is None) - (one.value is None))
    objective = OBJECTIVES[one.objective]
    if objective.same(one.value, two.value):
        return 0.0
    return objective.sign * (two.value - one.value) / max(abs(one.value), abs(two.value))


def signed_rank_test(differences: Sequence[float]) -> tuple[int, float]:
    """Twice the sum of the signed ranks, and the share of all choices of signs that give a sum as far from 0.

    SciPy's test turns to a normal approximation once there are ties, which is too bold for a few pairs.
    """
    unequal = np.array([difference for difference in differences if difference])
    ranks = (2 * stats.rankdata(abs(unequal))).astype(np.int64)  # doubled, as a tie's mean rank may be a half
    lead, total = int(ranks @ np.sign(unequal)), int(ranks.sum())
    if len(ranks) <= MOST_EXACT_PAIRS:
        chances = np.r_[1.0, np.zeros(total)]  # of each sum of the positive ranks
        for rank in ranks:
            chances[rank:] += chances[:-rank].copy()
            chances /= 2
        return lead, min(1.0, float(chances[abs(2 * np.arange(total + 1) - total) >= abs(lead)].sum()))
    rng, positive = np.random.default_rng(0), np.zeros(RESAMPLES, np.int64)
    for rank, count in zip(*np.unique(ranks, return_counts=True)):
        positive += rank * (rng.binomial(count, 0.5, RESAMPLES) if count > 1 else rng.integers(2, size=RESAMPLES))
    return lead, (1 + int((abs(2 * positive - total) >= abs(lead)).sum())) / (1 + RESAMPLES)


def paired_tests(report: StudyResults, level: float = 0.05) -> list[PairedTest]:
    """Wilcoxon's signed-rank test for each two heuristics, with Holm's correction over all of the tests."""
    by_instance = defaultdict(list)
    for comparison in report.results:
        for one, two in combinations(comparison.heuristics, 2):
            others = {run.seed: run for run in two.runs}
            if own := [_advantage(run, others[run.seed]) for run in one.runs if run.seed in others]:
                by_instance[one.method, two.method].append(own)
    tests = []
    for names, lists in by_instance.items():
        whole = len(lists) >= FEWEST_INSTANCES
        pairs = [fmean(own) for own in lists] if whole else [each for own in lists for each in own]
        pairs = [round(pair, 12) for pair in pairs]  # so that rounding breaks no tie
        wins, losses = sum(pair > 0 for pair in pairs), sum(pair < 0 for pair in pairs)
        lead, p = signed_rank_test(pairs)
        counts = wins, len(pairs) - wins - losses, losses
        tests.append(PairedTest(*names, "instances" if whole else "runs", *counts, p, 1.0, names[lead < 0]))
    corrected, highest = [], 0.0
    for place, test in enumerate(sorted(tests, key=lambda test: test.p)):
        highest = min(1.0, max(highest, test.p * (len(tests) - place)))
        corrected.append(test._replace(corrected=highest, better=test.better if highest <= level else None))
    return corrected

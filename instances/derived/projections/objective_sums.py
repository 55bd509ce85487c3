"""The costs between cells as the sums that a back end minimises under `interference` and `robust`.

    penalties + w1 * total + w2 * max over periods + w3 * max over stations

A back end counts the pairs of channels in each `DistanceRange`, and multiplies them by these costs.
"""

from collections import defaultdict
from typing import NamedTuple

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.profiles import penalty_steps, periodic_penalties
from freqbench.instances.problem import Problem


class DistanceRange(NamedTuple):
    """The pairs of a channel of cell `a` and one of cell `b` whose distance is at least `low` and below `high`."""

    a: int
    b: int
    low: int
    high: int


class EqualResidues(NamedTuple):
    """The pairs of a channel of cell `a` and one of cell `b` that are equal modulo the modulus."""

    a: int
    b: int
    modulus: int


class PricedRange(NamedTuple):
    """What each pair of channels in a range costs."""

    cost: float
    pairs: DistanceRange


class PricedResidues(NamedTuple):
    """What each pair of channels with equal residues costs."""

    cost: float
    pairs: EqualResidues


class ObjectiveSums(NamedTuple):
    """The value is the sum of the first three lists, and for each of `maxima` the largest of its sums."""

    penalties: list[PricedRange]
    modular: list[PricedResidues]
    interference: list[PricedRange]
    maxima: list[list[list[PricedRange]]]


def objective_sums(problem: Problem) -> ObjectiveSums:
    """The problem's sums, without the interference that separations rule out. Move costs are not among them."""
    model = pair_model(problem)
    net = model.net
    interference = model.interference
    total_weight, period_weight, station_weight = interference.criteria
    total = []
    by_period = defaultdict(list)
    by_station = defaultdict(list)
    entries = zip(interference.source.tolist(), interference.target.tolist(), interference.damage.tolist())
    for a, b, damage_by_band in entries:
        if not net.demand[a] or not net.demand[b]:
            continue
        for (low, high), damages in zip(interference.bands, damage_by_band):
            if not any(damages) or high <= net.neighbours[a].get(b, 0):
                continue
            pairs = DistanceRange(a, b, low, high)
            total.append(PricedRange(total_weight * sum(damages), pairs))
            by_station[a].append(PricedRange(station_weight * sum(damages), pairs))
            for period, damage in enumerate(damages):
                by_period[period].append(PricedRange(period_weight * damage, pairs))
    maxima = []
    if total and period_weight:
        maxima.append(list(by_period.values()))
    if total and station_weight:
        maxima.append(list(by_station.values()))
    penalties = []
    for step in penalty_steps(problem):
        pairs = DistanceRange(step.one, step.two, step.low, step.high)
        penalties.append(PricedRange(step.cost, pairs))
    modular = [
        PricedResidues(cost, EqualResidues(a, b, modulus)) for a, b, modulus, cost in periodic_penalties(problem)
    ]
    return ObjectiveSums(penalties, modular, total, maxima)

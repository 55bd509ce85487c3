"""Cutting a very wide spectrum down to the channels that a replanning can need."""

from bisect import bisect_left

from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.support import Feature, has_feature
from freqbench.instances.problem import Problem

from .restatements import restated

WIDE_SPECTRUM = 1024  # channels. Up to this, tables over all of them are small
_REACHING_ANY_CHANNEL = Feature.EQUALITIES | Feature.MODULI | Feature.FORBIDDEN_DISTANCES


def with_fewer_channels(problem: Problem) -> Problem:
    """A problem with the same least interference under every limit on the changes, and no plan that is not valid here.

    It keeps the channels that cells hold or are confined to, and one clear channel for each transceiver. A clear
    channel is blocked nowhere, and out of reach of every other that is kept. So a transceiver on a dropped channel can
    move to a clear one of its own, at no cost and with no further change. If there are too few, nothing is cut.
    """
    channels = problem.channels or ()
    if len(channels) <= WIDE_SPECTRUM or has_feature(problem, _REACHING_ANY_CHANNEL):
        return problem
    named: set[int] = set()
    blocked: set[int] = set()
    for cell in problem.cells:
        named.update(cell.current or (), cell.allowed or (), cell.allowed_bcch or (), cell.allowed_tch or ())
        blocked.update(cell.blocked)
    transceivers = sum(cell.demand for cell in problem.cells)
    ascending = sorted(named)
    reach = longest_reach(problem)
    clear: list[int] = []
    for channel in channels:
        if channel in blocked or (clear and channel - clear[-1] < reach):
            continue
        first_in_reach = bisect_left(ascending, channel - reach + 1)
        first_beyond = bisect_left(ascending, channel + reach)
        if first_in_reach == first_beyond:
            clear.append(channel)
        if len(clear) >= max(transceivers, 1):
            kept = named.intersection(channels).union(clear)
            return restated(problem, channels=tuple(sorted(kept)))
    return problem

"""`channelwise` as a method, and which problems it takes."""

import logging
from collections.abc import Sequence
from itertools import product

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.support import COSTS, Feature, Support, has_feature
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem, usable_channels
from freqbench.instances.runtime.method import Method, Run

from .early_ends import TooLarge

MOST_GROUPS = 62  # the bits of a class, and of the code for what demand is left
MOST_CHANNELS = 128
MOST_DISTANCES = 256
MOST_CELLS = 2000  # before the easy ones are removed


@per_problem
def obstacle(problem: Problem) -> str | None:
    """Why the problem is too large or otherwise unfit for the method; None if it fits."""
    from freqbench.models.presolve.reduction import independent_parts  # NumPy loads on use

    net = network(problem)
    if len(net) > MOST_CELLS:
        return f"it takes {MOST_GROUPS} cells that depend on each other, and {MOST_CELLS:,} in all"
    if problem.objective == "robust" and has_feature(problem, Feature.WIDE_ADJACENCY):
        return "under robust it takes no adjacent_distance above 1"
    parts, _ = independent_parts(problem)
    if not parts:
        return None
    channels = usable_channels(problem) or ()
    if len(channels) > MOST_CHANNELS:
        return f"it takes {MOST_CHANNELS} channels at most, not {len(channels):,}"
    if _count_distances(channels, longest_reach(problem)) > MOST_DISTANCES:
        return f"its separations tell over {MOST_DISTANCES} distances between channels apart"
    for cells in parts:
        if _count_demand_codes(net, cells) > 1 << MOST_GROUPS:
            return (
                f"{len(cells)} cells depend on each other. It takes {MOST_GROUPS} with one transceiver each, "
                "39 with two, 31 with three, and so on"
            )
    return None


def _count_distances(channels: Sequence[int], reach: int) -> int:
    """How many different distances below the reach two of the channels can have."""
    distances = {abs(f - g) for f, g in product(channels, repeat=2)}
    return sum(distance < reach for distance in distances)


def _count_demand_codes(net: Network, cells: list[int]) -> int:
    """The number of ways in which the groups of these cells can have demand left."""
    codes = 1
    for cell in cells:
        for size, _ in net.groups(cell):
            codes *= size + 1
    return codes


def search_channelwise(run: Run) -> list[str]:
    """Solve part by part. Returns what there was too much of, for each part that it gave up with an open gap."""
    with CLOCK.paused():
        from freqbench.models.presolve.reduction import add_components

        from .hints import joined_evidence
        from .thresholds import NAME, solve

    reasons = []
    findings_of_parts = []

    def solve_part(part: Run) -> None:
        findings_of_parts.append(part.findings)
        try:
            solve(part)
        except TooLarge as reason:
            if not part.findings.closed:
                reasons.append(str(reason))

    add_components(run, solve_part, NAME, lambda: joined_evidence(part.evidence for part in findings_of_parts))
    return reasons


def _run(run: Run, _: object) -> None:
    reasons = search_channelwise(run)
    if reasons:
        logging.getLogger("freqbench").warning("%s: channelwise gives up, as %s", run.problem.name, reasons[0])


CHANNELWISE = Method(
    "channelwise",
    "Exact: our branch and bound, channel by channel; for small networks under costs",
    Support(
        ("violations", "interference", "robust"),
        Feature.ROLE_SEPARATIONS | Feature.ROLE_POOLS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE | COSTS,
    ),
    _run,
    obstacle=obstacle,
    exact=True,
    confirms=True,
)

"""`channelwise` as a method, and which problems it takes."""

import logging
import math

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import network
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
    from freqbench.models.presolve.reduction import independent_parts  # NumPy loads on use

    net, channels, reach = network(problem), usable_channels(problem) or (), longest_reach(problem)
    if len(net) > MOST_CELLS:
        return f"it takes {MOST_GROUPS} cells that depend on each other, and {MOST_CELLS:,} in all"
    if problem.objective == "robust" and has_feature(problem, Feature.WIDE_ADJACENCY):
        return "under robust it takes no adjacent_distance above 1"
    parts = independent_parts(problem)[0]
    if parts and len(channels) > MOST_CHANNELS:
        return f"it takes {MOST_CHANNELS} channels at most, not {len(channels):,}"
    if parts and len({f - g for f in channels for g in channels if 0 <= f - g < reach}) > MOST_DISTANCES:
        return f"its separations tell over {MOST_DISTANCES} distances between channels apart"
    for cells in parts:
        if math.prod(size + 1 for cell in cells for size, _ in net.groups(cell)) > 1 << MOST_GROUPS:
            return (
                f"{len(cells)} cells depend on each other. It takes {MOST_GROUPS} with one transceiver each, "
                "39 with two, 31 with three, and so on"
            )
    return None


def search_channelwise(run: Run) -> list[str]:
    """Returns what there was too much of, for each part that it gave up with its gap still open."""
    with CLOCK.paused():
        from freqbench.models.presolve.reduction import add_components

        from .thresholds import NAME, solve

    reasons = []

    def solve_part(part: Run) -> None:
        try:
            solve(part)
        except TooLarge as reason:
            if not part.findings.closed:
                reasons.append(str(reason))

    add_components(run, solve_part, NAME)
    return reasons


def _run(run: Run, _: object) -> None:
    for reason in search_channelwise(run)[:1]:
        logging.getLogger("freqbench").warning("%s: channelwise gives up, as %s", run.problem.name, reason)


CHANNELWISE = Method(
    "channelwise",
    "Exact: our branch and bound, channel by channel; for small networks under costs",
    Support(
        ("violations", "interference", "robust"),
        Feature.ROLE_SEPARATIONS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE | COSTS,
    ),
    _run,
    obstacle=obstacle,
    exact=True,
    confirms=True,
)

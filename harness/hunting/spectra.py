"""The channels of a random instance: which there are, and which a cell may not use."""

import random
from collections.abc import Collection

from freqbench.instances.derived.first_plans.first_fit import first_fit, highest
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

# Their point is to make do with few channels, so these are few whatever rules are asked for.
FEW_CHANNEL_OBJECTIVES = ("blocking", "reward", "violations")
SPARE_CHANNELS = 4  # for a rule that `ample_channels` does not allow for


def first_fit_span(problem: Problem) -> int:
    return highest(first_fit(problem) or {})


def blocked_runs(rng: random.Random, span: int) -> tuple[int, ...]:
    """Up to two runs of neighbouring channels, which start among those that a plan of this span would use."""
    run_count = rng.choice([0, 1, 1, 2])
    starts = [rng.randint(1, max(1, span)) for _ in range(run_count)]
    blocked: set[int] = set()
    for start in starts:
        length = rng.randint(1, 3)
        blocked.update(range(start, start + length))
    return tuple(blocked)


def ample_channels(problem: Problem) -> int:
    """A number of channels with which first fit finds a plan in any order."""
    net = network(problem)
    handover_distance = max(problem.parameters.handover_separation)
    needs = []
    for cell, neighbours in enumerate(net.neighbours):
        ruled_out = len(problem.cells[cell].blocked)
        ruled_out += _channels_ruled_out(net.demand[cell], net.co_cell[cell])
        for other, distance in neighbours.items():
            ruled_out += _channels_ruled_out(net.demand[other], max(distance, handover_distance))
        for a, b in net.roles:
            other = b if cell == a else a
            if cell in (a, b) and other not in neighbours:
                ruled_out += _channels_ruled_out(net.demand[other], handover_distance)
        needs.append(ruled_out)
    return max(needs)


def _channels_ruled_out(transceivers: int, distance: int) -> int:
    """The most channels that lie nearer than `distance` to those of some transceivers."""
    return transceivers * (2 * distance - 1)


def draw_spectrum(
    rng: random.Random,
    problem: Problem,
    objective: str,
    *,
    rules: Collection[str],
    drawn: Collection[str],
    needs_spare: bool,
) -> int | list[int] | None:
    """The `channels` of an instance: their number, their list, or None for no end to them.

    `rules` are the kinds of rule that were asked for, and `drawn` those that this instance gets. `needs_spare` says
    that it will get a relation that `ample_channels` does not allow for.
    """
    span = first_fit_span(problem)
    count = _draw_count(rng, problem, objective, span)
    wants_few = objective in FEW_CHANNEL_OBJECTIVES
    if "spectrum" in drawn:
        if rng.random() >= 0.4:
            return _scattered_channels(rng, count)
        if wants_few:
            return count
        return max(1, span - rng.randint(0, 1))
    if objective == "span":
        if needs_spare or "current" in drawn:
            return ample_channels(problem) + SPARE_CHANNELS
        return None
    if wants_few or "spectrum" in rules:
        return count
    spare = SPARE_CHANNELS if needs_spare else 0
    return ample_channels(problem) + spare


def _draw_count(rng: random.Random, problem: Problem, objective: str, span: int) -> int:
    """A number of channels that leaves little to spare, or under FEW_CHANNEL_OBJECTIVES may well be too low."""
    highest_demand = max(cell.demand for cell in problem.cells)
    # All four are drawn under every objective. To skip one would change the instances of a seed.
    few = {
        "blocking": rng.randint(2, 6),
        "reward": rng.randint(2, 5),
        "violations": max(highest_demand, span - rng.randint(0, 3)),
    }
    enough = span + rng.randint(0, 2)
    return few.get(objective, enough)


def _scattered_channels(rng: random.Random, count: int) -> list[int]:
    """A list of so many channels, from a band that may have holes and need not start at 1."""
    start = rng.choice([0, 1, 1, 2, 5])
    holes = rng.randint(0, count)
    band = range(start, start + count + holes)
    return rng.sample(band, count)

"""The rules between two cells that a plan breaks, in words. Those beside the separations are checked here too."""

from collections.abc import Iterator
from itertools import product

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.arfcns import as_stated, plan_by_frequency
from freqbench.instances.problem.fields import channel_word, has_bcch

from .separations import CO_SITE, CONFUSION, Clash, Pair, UnlistedClashes
from .verdicts import Breach

COLLISION = "collision"  # the name of a broken separation between two PCIs
MODULAR_SEPARATION = "modular separation"


def _breach(problem: Problem, rule: str, cells: Pair, channels: tuple[int, int], demand: str) -> Breach:
    """The breach of two channels, which count as in `plan_by_frequency`. `demand` is what the rule asks of them."""
    a, b = cells
    f, g = (as_stated(problem, channel) for channel in channels)
    word = channel_word(problem)
    return Breach(rule, cells, (f, g), f"cell {a} on {word} {f} and cell {b} on {word} {g} {demand}")


def pair_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """The breaches of the rules that are hard under every objective. A new hard relation adds its own here."""
    plan = plan_by_frequency(problem, plan)
    yield from _equality_breaches(problem, plan)
    yield from _modular_breaches(problem, plan)
    yield from _distance_breaches(problem, plan)


def _equality_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    for a, b, distance in problem.equalities:
        for f, g in product(plan[a], plan[b]):
            if abs(f - g) != distance:
                yield _breach(problem, "equality", (a, b), (f, g), f"must be exactly {distance} apart")


def _modular_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """A breach for each row and each channel of its first cell whose residue the second cell has too."""
    for a, b, modulus in problem.modular_separations:
        by_residue = {g % modulus: g for g in plan[b]}
        for f in plan[a]:
            if f % modulus in by_residue:
                channels = (f, by_residue[f % modulus])
                yield _breach(problem, MODULAR_SEPARATION, (a, b), channels, f"must differ modulo {modulus}")


def _distance_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """A breach for each row whose farthest two channels are too far apart."""
    for a, b, distance in problem.max_distances:
        if not plan[a] or not plan[b]:
            continue
        upwards = (min(plan[a]), max(plan[b]))
        downwards = (max(plan[a]), min(plan[b]))
        f, g = max(upwards, downwards, key=lambda ends: abs(ends[0] - ends[1]))
        if abs(f - g) > distance:
            yield _breach(problem, "greatest distance", (a, b), (f, g), f"must be at most {distance} apart")


def breaches_of(problem: Problem, clash: Clash | UnlistedClashes) -> Iterator[Breach]:
    """The breaches of a separation."""
    if isinstance(clash, UnlistedClashes):
        message = f"at site {clash.site}, {clash.pairs:,} more pairs of channels must be {clash.distance} apart"
        yield Breach(CO_SITE, (), (), message, clash.pairs)
        return
    rule = clash.rule
    demand = f"must be {clash.distance} apart"
    if rule == CONFUSION:
        subject = "their BCCHs " if has_bcch(problem) else ""
        demand = f"are neighbours of one cell, and {subject}must differ"
    elif rule == "separation" and clash.distance == 1 and problem.parameters.channel_kind == "pci":
        rule = COLLISION
        demand = "must differ"
    for near in clash.near:
        yield _breach(problem, rule, clash.cells, (clash.channel, near), demand)

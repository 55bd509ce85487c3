"""`brute`: every plan in turn, scored by the checker. It is the reference for the other methods.

The only plans it skips are those in which two cells placed so far already break a hard separation.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from freqbench.instances.checking.plans import check
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem import Plan
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.validation import MAX_CHANNEL
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run

FEW_PLANS = 3000
FEW_CHANNELS = 40
FEW_CELLS = 12

CellChannels = tuple[int, ...]


def has_few_plans(known: Findings) -> bool:
    """Whether brute force ends within about a second."""
    net = network(known.problem)
    channel_count = len(useful_channels(known.problem, known.plan))
    if channel_count > FEW_CHANNELS or len(net) > FEW_CELLS:
        return False
    plan_count = 1
    for least, most in zip(net.demand, net.most):
        sizes = range(least, most + 1)
        choice_count = sum(math.comb(channel_count, size) for size in sizes)
        plan_count *= max(1, choice_count)
    return plan_count <= FEW_PLANS


def _clear_channels(net: Network, placed: list[CellChannels], cell: int, channels: list[int]) -> list[int]:
    """The channels that keep the cell's separations from the cells before it."""
    for other, separation in net.neighbours[cell].items():
        if other < cell:
            for g in placed[other]:
                channels = [f for f in channels if abs(f - g) >= separation]
    return channels


def _choices(run: Run, net: Network, placed: list[CellChannels], channels: Sequence[int]) -> Iterator[CellChannels]:
    """Each choice of channels for the first cell that is not placed."""
    cell = len(placed)
    is_hard = run.findings.objective.hard_separations
    usable = net.allowed(cell, channels)
    if is_hard:
        usable = _clear_channels(net, placed, cell, usable)
    co_cell = net.co_cell[cell]
    first_matters = bool(net.roles) or cell in net.ordered
    for size in range(net.demand[cell], net.most[cell] + 1):
        for choice in combinations(usable, size):
            if run.over():
                return
            gaps = (g - f for f, g in pairwise(choice))
            if is_hard and any(gap < co_cell for gap in gaps):
                continue
            yield choice
            if first_matters:  # any of them may be the BCCH
                for first in range(1, size):
                    others = choice[:first] + choice[first + 1 :]
                    yield (choice[first], *others)


def _plans(run: Run, channels: Sequence[int]) -> Iterator[Plan]:
    """Each plan on these channels, depth first."""
    net = network(run.problem)
    placed: list[CellChannels] = []
    stack = [_choices(run, net, placed, channels)]
    while stack:
        del placed[len(stack) - 1 :]
        choice = next(stack[-1], None)
        if choice is None:
            stack.pop()
            continue
        placed.append(choice)
        if len(placed) == len(net):
            run.count(1)
            yield net.plan(placed)
        else:
            stack.append(_choices(run, net, placed, channels))


def _solve_span(run: Run) -> None:
    """Allow one more channel at a time; the first plan to appear is optimal."""
    spectrum = usable_channels(run.problem) or range(1, MAX_CHANNEL + 1)
    for width in range(len(spectrum) + 1):
        highest = spectrum[width - 1] if width else 0
        run.findings.prove(highest, "brute")
        for plan in _plans(run, spectrum[:width]):
            if check(run.problem, plan).valid:
                run.findings.offer(plan)
                return
        if run.over():
            return
    if usable_channels(run.problem):
        run.findings.refute("brute")


def _solve(run: Run, _: object) -> None:
    if run.problem.objective == "span":
        _solve_span(run)
        return
    findings = run.findings
    if not offer_every_plan(run):
        return
    if findings.value is None:
        findings.refute("brute")
    else:
        findings.prove(findings.value, "brute")


def offer_every_plan(run: Run) -> bool:
    """Offer each valid plan that may be among the best. Returns whether there was time for all."""
    is_span = run.problem.objective == "span"
    channels = useful_channels(run.problem, run.findings.plan) if is_span else usable_channels(run.problem)
    for plan in _plans(run, channels or ()):
        verdict = check(run.problem, plan)
        if verdict.valid:
            run.findings.offer(plan, verdict)
    return not run.over()


BRUTE = Method("brute", "Exact: tries every plan; for a handful of cells", ANY_PROBLEM, _solve, exact=True)

"""`brute`: every plan in turn, scored by the checker. It is the reference for the other methods.

The only plans it skips are those in which two cells placed so far already break a hard separation.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, pairwise

from freqbench.instances.checking.plans import check
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem import Plan
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.validation import MAX_CHANNEL
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run

FEW_PLANS = 3000


def has_few_plans(known: Findings) -> bool:
    """Whether brute force ends within about a second."""
    net, channels, plans = network(known.problem), len(useful_channels(known.problem, known.plan)), 1
    if channels > 40 or len(net) > 12:
        return False
    for least, most in zip(net.demand, net.most):
        plans *= max(1, sum(math.comb(channels, size) for size in range(least, most + 1)))
    return plans <= FEW_PLANS


def _plans(run: Run, channels: Sequence[int]) -> Iterator[Plan]:
    net, hard = network(run.problem), run.findings.objective.hard_separations
    held: list[tuple[int, ...]] = []

    def choices(cell: int) -> Iterator[tuple[int, ...]]:
        taken = [(g, apart) for other, apart in net.neighbours[cell].items() if other < cell for g in held[other]]
        usable = [f for f in net.allowed(cell, channels) if not hard or all(abs(f - g) >= s for g, s in taken)]
        sizes = range(net.demand[cell], net.most[cell] + 1)
        for choice in chain.from_iterable(combinations(usable, size) for size in sizes):
            if run.over():
                return
            if hard and any(g - f < net.co_cell[cell] for f, g in pairwise(choice)):
                continue
            yield choice
            for first in range(
                1, len(choice) if net.roles or cell in net.ordered else 0
            ):  # any of them may be the BCCH
                yield (choice[first], *choice[:first], *choice[first + 1 :])

    stack = [choices(0)]
    while stack:
        del held[len(stack) - 1 :]
        choice = next(stack[-1], None)
        if choice is None:
            stack.pop()
            continue
        held.append(choice)
        if len(held) == len(net):
            run.count(1)
            yield net.plan(held)
        else:
            stack.append(choices(len(held)))


def _lowest_span(run: Run) -> None:
    """Allow one more channel at a time; the first plan to appear is optimal."""
    spectrum = usable_channels(run.problem) or range(1, MAX_CHANNEL + 1)
    for width in range(len(spectrum) + 1):
        run.findings.prove(spectrum[width - 1] if width else 0, "brute")
        for plan in _plans(run, spectrum[:width]):
            if check(run.problem, plan).valid:
                return run.findings.offer(plan)
        if run.over():
            return
    if usable_channels(run.problem):
        run.findings.refute("brute")


def _run(run: Run, _: object) -> None:
    findings = run.findings
    if run.problem.objective == "span":
        return _lowest_span(run)
    for plan in _plans(run, usable_channels(run.problem) or ()):
        value = check(run.problem, plan).value
        if value is not None:
            findings.offer(plan, value)
    if run.over():
        return
    if findings.value is None:
        findings.refute("brute")
    else:
        findings.prove(findings.value, "brute")


BRUTE = Method("brute", "Exact: tries every plan; for a handful of cells", ANY_PROBLEM, _run, exact=True)

"""Solving `reward`: a bound for each number of blocks, then an integer program on the sets that it leaves."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Plan
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.models.patterns.master import Classes, Column, channel_classes

from .capacities import Sharing
from .cuts import Cut
from .relaxation import MOST_CELLS, Relaxation, SetRelaxation

PROOF = "sharing bound"
FIRST_SETS = 150
GROUP = 14


class RestrictedMaster(NamedTuple):
    """The integer program: n[i] blocks of a class on the set masks[i], with `blocks` in all at most."""

    sharing: Sharing
    classes: Classes
    blocks: int
    columns: list[Column]
    masks: list[int]
    cuts: list[Cut]

    def covers(self) -> bool:
        return len({cell for column in self.columns for cell in column.cells}) == self.sharing.size

    def plan(self, run: Run, counts: list[int]) -> Plan:
        return network(run.problem).plan(self.classes.assign(self.sharing.size, zip(self.columns, counts)))


# Offers the plans it finds, and returns a lower bound on minus the reward, with all `blocks` paid for.
IntegerProgram = Callable[[Run, RestrictedMaster], float]


class _UpperBounds:
    """For each number of blocks, the most that a plan with just so many can earn, and what proved that."""

    def __init__(self, run: Run, sharing: Sharing) -> None:
        self.run, self.price = run, sharing.price
        counts = range(1, len(usable_channels(run.problem) or ()) + 1)
        undisturbed = (sharing.worth @ -np.expm1(-blocks * sharing.alone) * (1 + 1e-12) for blocks in counts)
        self.reward = {blocks: float(earned) - blocks * self.price for blocks, earned in zip(counts, undisturbed)}

    def is_open(self, blocks: int) -> bool:
        return self.reward[blocks] > -math.inf and not self.run.findings.reaches(self.reward[blocks])

    def lower(self, blocks: int, reward: float, proof: str) -> None:
        self.reward[blocks] = min(self.reward[blocks], reward)
        if (bound := max(self.reward.values())) == -math.inf:
            self.run.findings.refute(proof)
        else:
            self.run.findings.prove(bound, proof)

    def to_beat(self, blocks: int) -> float:
        """The revenue that so many blocks must bring to improve on the best plan."""
        value = self.run.findings.value
        return -math.inf if value is None else value + blocks * self.price


def bound_in_groups(run: Run) -> None:
    """For a network too large to list its sets: compact groups of cells, each as if alone."""
    whole = Sharing(run.problem)
    upper = _UpperBounds(run, whole)
    upper.lower(1, math.inf, PROOF)
    parts = [Sharing(run.problem, cells) for cells in _groups(whole)]
    for blocks in sorted(upper.reward, key=lambda blocks: -upper.reward[blocks]):
        for part in parts:
            if run.interrupted() or not upper.is_open(blocks):
                break
            if relaxation := SetRelaxation(part).relax(blocks, run.interrupted):
                saved = max(0, part.worth @ -np.expm1(-blocks * part.alone) - relaxation.bound)
                upper.lower(blocks, upper.reward[blocks] - float(saved), PROOF)


def _groups(sharing: Sharing) -> list[list[int]]:
    left, groups = list(range(sharing.size)), []
    size = math.ceil(len(left) / math.ceil(len(left) / GROUP))
    while left:
        group = [left.pop(int(sharing.gain[np.ix_(left, left)].sum(axis=0).argmin()))]
        while left and len(group) < size:
            group.append(left.pop(int(sharing.gain[np.ix_(group, left)].sum(axis=0).argmax())))
        groups.append(group)
    return groups


def solve_by_sets(run: Run, backend: str, integer_program: IntegerProgram | None) -> None:
    """With no integer program, wide separations, fixed channels or many cells it only bounds."""
    if len(run.problem.cells) > MOST_CELLS:
        return bound_in_groups(run)
    sharing, classes = Sharing(run.problem), channel_classes(run.problem)
    upper, linear = _UpperBounds(run, sharing), SetRelaxation(sharing)
    upper.lower(1, math.inf, PROOF)
    relaxations: dict[int, Relaxation | None] = {}
    sizes: dict[int, int] = {}
    spent: set[int] = set()
    exact = network(run.problem).co_channel_only() and not beyond_separations(run.problem)
    while not run.interrupted():
        waiting = [blocks for blocks in upper.reward if upper.is_open(blocks) and blocks not in spent]
        if not waiting:
            return
        blocks = max(waiting, key=upper.reward.__getitem__)
        cost = blocks * sharing.price
        if blocks not in relaxations:
            relaxations[blocks] = relaxation = linear.relax(blocks, run.interrupted, upper.to_beat(blocks))
            upper.lower(blocks, relaxation.bound - cost if relaxation else math.inf, PROOF)
        elif integer_program and (relaxation := relaxations[blocks]) and exact:
            sizes[blocks] = 3 * sizes[blocks] if blocks in sizes else FIRST_SETS
            masks, loss = _cheapest(relaxation, sizes[blocks], relaxation.bound - upper.to_beat(blocks))
            lower_bound = integer_program(run, _restricted_master(sharing, classes, blocks, masks, relaxation.cuts))
            if len(masks) < sizes[blocks]:
                spent.add(blocks)
            upper.lower(blocks, max(-lower_bound, relaxation.bound - loss - cost), backend)
        else:
            spent.add(blocks)


def _cheapest(relaxation: Relaxation, size: int, slack: float) -> tuple[list[int], float]:
    """Up to `size` sets that lose no more than `slack`, and the least that any other loses."""
    order = np.argsort(relaxation.loss, kind="stable")[: size + 1]
    losses = np.r_[relaxation.loss[order], np.inf]
    taken = min(size, int(np.count_nonzero(np.isfinite(losses) & (losses <= slack))))
    return order[:taken].tolist(), float(losses[taken])


def _restricted_master(
    sharing: Sharing, classes: Classes, blocks: int, masks: list[int], cuts: list[Cut]
) -> RestrictedMaster:
    fitting = [
        (Column(group, tuple(np.flatnonzero(members).tolist())), mask)
        for mask, members in zip(masks, sharing.members(masks))
        for group, allowed in enumerate(classes.allowed)
        if allowed[members].all()
    ]
    return RestrictedMaster(
        sharing, classes, blocks, [column for column, _ in fitting], [mask for _, mask in fitting], cuts
    )

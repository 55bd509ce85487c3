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
from freqbench.models.patterns.master import ChannelClasses, PatternColumn, channel_classes

from .capacities import Sharing
from .cuts import Cut
from .relaxation import MOST_CELLS, RevenueBound, SetRelaxation

PROOF = "sharing bound"
FIRST_SETS = 150  # in the first integer program for a number of blocks
MORE_SETS = 3  # their factor from one program to the next
GROUP = 14  # cells at most, where a network is bounded in groups


class RestrictedMaster(NamedTuple):
    """The integer program: n[i] blocks of a class on the set masks[i], with `blocks` in all at most."""

    sharing: Sharing
    classes: ChannelClasses
    blocks: int
    columns: list[PatternColumn]
    masks: list[int]
    cuts: list[Cut]

    def covers(self) -> bool:
        """Whether each cell is in some column."""
        covered: set[int] = set()
        for column in self.columns:
            covered.update(column.cells)
        return len(covered) == self.sharing.size

    def plan(self, run: Run, counts: list[int]) -> Plan:
        held = self.classes.assign(self.sharing.size, zip(self.columns, counts))
        return network(run.problem).plan(held)


# Offers the plans it finds, and returns a lower bound on minus the reward, with all `blocks` paid for.
IntegerProgram = Callable[[Run, RestrictedMaster], float]


class _UpperBounds:
    """The most that a plan can earn, by its exact number of blocks. The highest of these is the run's bound."""

    def __init__(self, run: Run, sharing: Sharing) -> None:
        self.run = run
        self.price = sharing.price
        self.reward = {}
        offered = len(usable_channels(run.problem) or ())
        for blocks in range(1, offered + 1):
            revenue = sharing.undisturbed_revenue(blocks) * (1 + 1e-12)
            self.reward[blocks] = revenue - blocks * self.price

    def is_open(self, blocks: int) -> bool:
        """Whether a plan with so many blocks could still beat the best one."""
        reward = self.reward[blocks]
        return reward > -math.inf and not self.run.findings.reaches(reward)

    def lower(self, blocks: int, reward: float, proof: str) -> None:
        self.reward[blocks] = min(self.reward[blocks], reward)
        self.report(proof)

    def report(self, proof: str) -> None:
        bound = max(self.reward.values())
        if bound == -math.inf:
            self.run.findings.refute(proof)
        else:
            self.run.findings.prove(bound, proof)

    def to_beat(self, blocks: int) -> float:
        """The revenue that so many blocks must bring to improve on the best plan."""
        value = self.run.findings.value
        return -math.inf if value is None else value + blocks * self.price


def bound_in_groups(run: Run) -> None:
    """Bound a network that is too large to list its sets, by compact groups of cells, each as if alone."""
    whole = Sharing(run.problem)
    upper = _UpperBounds(run, whole)
    upper.report(PROOF)
    parts = [Sharing(run.problem, cells) for cells in _groups(whole)]
    for blocks in sorted(upper.reward, key=lambda blocks: -upper.reward[blocks]):
        for part in parts:
            if run.interrupted() or not upper.is_open(blocks):
                break
            relaxation = SetRelaxation(part).relax(blocks, run.interrupted)
            if relaxation:
                lost = max(0, part.undisturbed_revenue(blocks) - relaxation.bound)
                upper.lower(blocks, upper.reward[blocks] - float(lost), PROOF)


def _groups(sharing: Sharing) -> list[list[int]]:
    """Groups of even size. Each starts at the quietest cell left, and grows by the one that it disturbs most."""
    left = list(range(sharing.size))
    count = math.ceil(len(left) / GROUP)
    size = math.ceil(len(left) / count)

    def noise_from(cells: list[int]) -> np.ndarray:
        return sharing.gain[np.ix_(cells, left)].sum(axis=0)

    groups = []
    while left:
        quietest = int(noise_from(left).argmin())
        group = [left.pop(quietest)]
        while left and len(group) < size:
            nearest = int(noise_from(group).argmax())
            group.append(left.pop(nearest))
        groups.append(group)
    return groups


def solve_by_sets(run: Run, backend: str, integer_program: IntegerProgram | None) -> None:
    """Work on the number of blocks with the highest bound, again and again.

    With no integer program, wide separations, fixed channels or many cells it only bounds.
    """
    problem = run.problem
    if len(problem.cells) > MOST_CELLS:
        bound_in_groups(run)
        return
    sharing = Sharing(problem)
    classes = channel_classes(problem)
    upper = _UpperBounds(run, sharing)
    linear = SetRelaxation(sharing)
    upper.report(PROOF)
    relaxations: dict[int, RevenueBound | None] = {}
    next_size = dict.fromkeys(upper.reward, FIRST_SETS)
    exhausted: set[int] = set()
    is_exact = network(problem).co_channel_only() and not beyond_separations(problem)
    while not run.interrupted():
        waiting = [blocks for blocks in upper.reward if upper.is_open(blocks) and blocks not in exhausted]
        if not waiting:
            return
        blocks = max(waiting, key=upper.reward.__getitem__)
        cost = blocks * sharing.price
        if blocks not in relaxations:
            relaxation = linear.relax(blocks, run.interrupted, upper.to_beat(blocks))
            relaxations[blocks] = relaxation
            upper.lower(blocks, relaxation.bound - cost if relaxation else math.inf, PROOF)
            continue
        relaxation = relaxations[blocks]
        if not (integer_program and relaxation and is_exact):
            exhausted.add(blocks)
            continue
        size = next_size[blocks]
        next_size[blocks] *= MORE_SETS
        slack = relaxation.bound - upper.to_beat(blocks)
        masks, loss = _cheapest(relaxation, size, slack)
        master = _restricted_master(sharing, classes, blocks, masks, relaxation.cuts)
        on_these_sets = -integer_program(run, master)
        with_another_set = relaxation.bound - loss - cost
        if len(masks) < size:
            exhausted.add(blocks)
        upper.lower(blocks, max(on_these_sets, with_another_set), backend)


def _cheapest(relaxation: RevenueBound, size: int, slack: float) -> tuple[list[int], float]:
    """Up to `size` sets that lose no more than `slack`, and the least that any other loses."""
    order = np.argsort(relaxation.loss, kind="stable")[: size + 1]
    losses = np.r_[relaxation.loss[order], np.inf]
    is_affordable = np.isfinite(losses) & (losses <= slack)
    taken = min(size, int(np.count_nonzero(is_affordable)))
    return order[:taken].tolist(), float(losses[taken])


def _restricted_master(
    sharing: Sharing, classes: ChannelClasses, blocks: int, masks: list[int], cuts: list[Cut]
) -> RestrictedMaster:
    """The integer program, with a column for each set and each class that all its cells may use."""
    columns = []
    column_masks = []
    for mask, members in zip(masks, sharing.members(masks)):
        cells = tuple(np.flatnonzero(members).tolist())
        for group, allowed in enumerate(classes.allowed):
            if allowed[members].all():
                columns.append(PatternColumn(group, cells))
                column_masks.append(mask)
    return RestrictedMaster(sharing, classes, blocks, columns, column_masks, cuts)

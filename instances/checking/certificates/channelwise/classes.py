"""The classes that a plan below a limit can have.

Give each group a price, and let a class's reduced cost be what it pays on one channel, less the prices of its groups. A
plan then costs at least the prices of all demands, plus the reduced costs of its classes. None of those is below the
least, so none can be far above it.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.checking.certificates.effort import StepCount, require_at_most

from . import classes_kernel
from .classes_kernel import COUNT, DEPTH, LIMIT, Enumeration
from .hints import MOST_CLASS_COSTS, MOST_CLASSES, UNREACHABLE
from .tables import PartCosts

STEPS_AT_ONCE = 10_000_000


class ClassList(NamedTuple):
    """Classes, each as a number with a bit for each of its groups, and as a list of those groups."""

    masks: np.ndarray
    first: np.ndarray  # by class, and one more: where its groups start in the next
    members: np.ndarray

    @classmethod
    def of(cls, masks: np.ndarray) -> "ClassList":
        bits = np.unpackbits(masks.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, bitorder="little")
        owners, members = np.nonzero(bits)
        first = np.searchsorted(owners, np.arange(len(masks) + 1))
        return cls(masks, first, members.astype(np.uint8))

    @property
    def widest(self) -> int:
        """The most groups in one class."""
        return int(np.diff(self.first).max())

    def combined(self, by_group: np.ndarray, operation: np.ufunc = np.add) -> np.ndarray:
        """The sum, for each class, of its groups' numbers, or their union as sets of bits."""
        numbers = np.zeros(len(self.masks), np.int64)
        is_filled = self.masks != 0
        numbers[is_filled] = operation.reduceat(by_group[self.members], self.first[:-1][is_filled])
        return numbers


def possible_classes(costs: PartCosts, prices: np.ndarray, limit: int, work: StepCount) -> ClassList:
    """All classes of the plans that cost less than the limit."""
    group_count = len(costs.groups)
    reduced_alone = costs.alone.min(axis=1) - prices
    # By group, the least reduced cost of a class of this and later groups. Each helps to find the next.
    floors = np.zeros(group_count + 1, np.int64)
    for group in reversed(range(group_count)):
        floors[group] = -UNREACHABLE
        enumeration = _enumerate(costs, reduced_alone, floors, group, floors[group + 1], 0, work)
        floors[group] = enumeration.counters[LIMIT]

    other_channels = (len(costs.channels) - 1) * int(floors[0])
    highest = limit - int(prices @ costs.demand) - other_channels
    room = min(MOST_CLASSES, MOST_CLASS_COSTS // max(len(costs.channels), len(costs.pairs)))
    enumeration = _enumerate(costs, reduced_alone, floors, 0, highest, room, work)
    listed = enumeration.masks[: enumeration.counters[COUNT]]
    return ClassList.of(np.r_[0, listed])  # the empty class may always stand


def _enumerate(
    costs: PartCosts, alone: np.ndarray, floors: np.ndarray, first_group: int, limit: int, room: int, work: StepCount
) -> Enumeration:
    """List the classes of these and later groups with a reduced cost below the limit.

    With no room it lists none, and lowers the limit to each that it meets.
    """
    depths = len(alone) + 1
    enumeration = Enumeration(
        together=costs.pairs[0],
        target=costs.target,
        floors=floors,
        added=np.tile(alone, (depths, 1)),
        next_group=np.full(depths, first_group, np.int64),
        mask=np.zeros(depths, np.int64),
        cost=np.zeros(depths, np.int64),
        masks=np.zeros(room and room + 1, np.int64),
        counters=np.array([0, 0, limit], np.int64),
    )
    while enumeration.counters[DEPTH] >= 0:
        work.add(classes_kernel.enumerate_classes(enumeration, STEPS_AT_ONCE))
        require_at_most(enumeration.counters[COUNT], room, "classes")
    return enumeration

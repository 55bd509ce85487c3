"""The Hamiltonian-path certificate (Smith and Hurley; Allen, Smith and Hurley), as a dual solution over cells.

In order of channel, the transceivers of some cells form a path whose steps are at least their separations.
Each transceiver touches two steps, the two ends one. Fewer steps lie within a group of cells than it has
transceivers. So if every step from a to b is at least

    (potential[a] + potential[b] - the weights of the groups that hold both) / scale,

adding that up along the path bounds its length.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .rules import (
    MOST_PAIRS,
    Proof,
    Refused,
    Rules,
    Scale,
    Signed,
    Whole,
    listed,
    pair_count,
    require_few_steps,
    shared_weights,
)


@with_config(CHECKED)
@dataclass(frozen=True)
class Group:
    cells: tuple[Name, ...]
    weight: Whole


@with_config(CHECKED)
@dataclass(frozen=True)
class Path:
    potentials: dict[Name, Signed]
    groups: tuple[Group, ...]
    scale: Scale


def path(rules: Rules, given: Path) -> Proof:
    cells, potential = rules.named(given.potentials), given.potentials
    groups = [(rules.named(group.cells), group.weight) for group in given.groups]
    if not all(map(rules.demand, cells)) or not all(cell in potential for members, _ in groups for cell in members):
        raise Refused("every cell of a path needs a demand and a potential")
    if sum(map(rules.demand, cells)) < 2:
        raise Refused("a path needs two transceivers")
    require_few_steps(pair_count(len(cells)), MOST_PAIRS)
    require_few_steps(sum(pair_count(len(members)) for members, _ in groups))
    # All cells make one more group, of no weight, so that every pair is met.
    for a, reliefs in shared_weights([(cells, 0), *groups]):
        for b, relief in reliefs.items():
            is_step = a != b or rules.demand(a) > 1
            if is_step and potential[a] + potential[b] - relief > rules.apart(a, b) * given.scale:
                raise Refused(f"the potentials of cells {a} and {b} pass their separation")
    ends = sorted(potential[cell] for cell in cells for _ in range(min(2, rules.demand(cell))))[-2:]
    length = sum(2 * rules.demand(cell) * potential[cell] for cell in cells) - sum(ends)
    length -= sum(weight * (sum(map(rules.demand, members)) - 1) for members, weight in groups)
    width = math.ceil(Fraction(length, given.scale)) + 1
    words = f"in whatever order the channels of {listed(cells)} come, their separations take {width} channels in a row"
    return rules.conclude_width(width, "path bound", words)

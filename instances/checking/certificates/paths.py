"""The Hamiltonian-path certificate (Smith and Hurley; Allen, Smith and Hurley), as a dual solution over cells.

In order of channel, the transceivers of some cells form a path whose steps are at least their separations.
Each transceiver touches two steps, the two ends one. Fewer steps lie within a group of cells than it has
transceivers. So if every step from a to b is at least

    (potential[a] + potential[b] - the weights of the groups that hold both) / scale,

adding that up along the path bounds its length.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .effort import MOST_PAIRS, WeightedGroup, pair_count, require_few_steps, shared_weights
from .rules import Proof, Refused, Scale, Signed, StatedRules, Whole, listed


@with_config(CHECKED)
@dataclass(frozen=True)
class PathGroup:
    cells: tuple[Name, ...]
    weight: Whole


@with_config(CHECKED)
@dataclass(frozen=True)
class PathDual:
    potentials: dict[Name, Signed]
    groups: tuple[PathGroup, ...]
    scale: Scale


def _require_long_steps(rules: StatedRules, certificate: PathDual, groups: Sequence[WeightedGroup]) -> None:
    """Refuse unless every step is at least as long as the potentials and the groups say."""
    potential = certificate.potentials
    all_cells = (list(potential), 0)  # one more group, of no weight, so that every pair is met
    for a, reliefs in shared_weights([all_cells, *groups]):
        for b, relief in reliefs.items():
            is_step = a != b or rules.demand(a) > 1
            least_step = potential[a] + potential[b] - relief
            if is_step and least_step > rules.apart(a, b) * certificate.scale:
                raise Refused(f"the potentials of cells {a} and {b} pass their separation")


def path(rules: StatedRules, certificate: PathDual) -> Proof:
    cells = rules.named(certificate.potentials)
    potential = certificate.potentials
    groups = [(rules.named(group.cells), group.weight) for group in certificate.groups]
    in_groups = {cell for members, _ in groups for cell in members}
    if not all(map(rules.demand, cells)) or not in_groups <= potential.keys():
        raise Refused("every cell of a path needs a demand and a potential")
    if sum(map(rules.demand, cells)) < 2:
        raise Refused("a path needs two transceivers")
    require_few_steps(pair_count(len(cells)), MOST_PAIRS)
    require_few_steps(sum(pair_count(len(members)) for members, _ in groups))
    _require_long_steps(rules, certificate, groups)
    length = 0
    possible_ends = []
    for cell in cells:
        demand = rules.demand(cell)
        length += 2 * demand * potential[cell]
        possible_ends += [potential[cell]] * min(2, demand)
    dearest_ends = sorted(possible_ends)[-2:]
    length -= sum(dearest_ends)
    for members, weight in groups:
        most_steps_within = sum(map(rules.demand, members)) - 1
        length -= weight * most_steps_within
    width = math.ceil(Fraction(length, certificate.scale)) + 1
    words = f"in whatever order the channels of {listed(cells)} come, their separations take {width} channels in a row"
    return rules.conclude_width(width, "path bound", words)

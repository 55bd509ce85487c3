"""Mycielski's construction as a bound (Hebrard and Katsirelos, "Constraint and Satisfiability Reasoning for Graph
Coloring"). It starts from a clique, and each step adds cells that need one more channel.

A step gives each cell so far a shadow that interferes with all its neighbours so far, and names an apex that
interferes with every shadow. In any plan, let each cell that shares the apex's channel take its shadow's. The cells so
far then still keep their rules, and do without that channel.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .effort import MOST_PAIRS, pair_count, require_few_steps
from .rules import Proof, Refused, StatedRules, listed

MOST_STEPS = 50


@with_config(CHECKED)
@dataclass(frozen=True)
class MycielskiStep:
    apex: Name
    shadows: dict[Name, Name]


@with_config(CHECKED)
@dataclass(frozen=True)
class Mycielski:
    clique: tuple[Name, ...]
    steps: Annotated[tuple[MycielskiStep, ...], Field(max_length=MOST_STEPS)]


def mycielski(rules: StatedRules, certificate: Mycielski) -> Proof:
    """The number of channels that the construction needs. It looks at one channel of each cell."""
    cells = set(rules.named(certificate.clique))
    rules.require_apart(certificate.clique, 1)
    require_few_steps(pair_count(len(certificate.clique)), MOST_PAIRS)
    pairs = set(combinations(certificate.clique, 2))
    for step in certificate.steps:
        lacking = cells - step.shadows.keys()
        if lacking:
            raise Refused(f"cell {min(lacking)} has no shadow under the apex {step.apex}")
        new_pairs = {(step.shadows[cell], step.apex) for cell in cells}
        for a, b in pairs:
            new_pairs.add((step.shadows[a], b))
            new_pairs.add((step.shadows[b], a))
        for pair in sorted(new_pairs - pairs):
            rules.require_apart(rules.named(pair), 1)
        cells = cells.union(*new_pairs)
        pairs |= new_pairs
    idle = [cell for cell in cells if not rules.demand(cell)]
    if idle:
        raise Refused(f"cell {min(idle)} needs no channel")
    step_count = len(certificate.steps)
    count = len(certificate.clique) + step_count
    steps = "1 step" if step_count == 1 else f"{step_count} steps"
    words = (
        f"{listed(certificate.clique)} all interfere, and {steps} of Mycielski's construction "
        f"on them, with {len(cells)} cells in all, need {count} channels"
    )
    return rules.conclude_count(count, "Mycielski bound", words)

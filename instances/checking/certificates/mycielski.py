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

from .rules import MOST_PAIRS, Proof, Refused, Rules, listed, pair_count, require_few_steps

MOST_STEPS = 50


@with_config(CHECKED)
@dataclass(frozen=True)
class Step:
    apex: Name
    shadows: dict[Name, Name]


@with_config(CHECKED)
@dataclass(frozen=True)
class Mycielski:
    clique: tuple[Name, ...]
    steps: Annotated[tuple[Step, ...], Field(max_length=MOST_STEPS)]


def mycielski(rules: Rules, given: Mycielski) -> Proof:
    """It looks at one channel of each cell."""
    cells = set(rules.named(given.clique))
    rules.require_apart(given.clique, 1)
    require_few_steps(pair_count(len(given.clique)), MOST_PAIRS)
    pairs = set(combinations(given.clique, 2))
    for step in given.steps:
        if lacking := cells - step.shadows.keys():
            raise Refused(f"cell {min(lacking)} has no shadow under the apex {step.apex}")
        new = {(step.shadows[one], two) for a, b in pairs for one, two in ((a, b), (b, a))}
        new |= {(step.shadows[cell], step.apex) for cell in cells}
        for pair in sorted(new - pairs):
            rules.require_apart(rules.named(pair), 1)
        cells, pairs = cells.union(*new), pairs | new
    if idle := [cell for cell in cells if not rules.demand(cell)]:
        raise Refused(f"cell {min(idle)} needs no channel")
    count, steps = len(given.clique) + len(given.steps), len(given.steps)
    words = (
        f"{listed(given.clique)} all interfere, and {steps} step{'s' * (steps != 1)} of Mycielski's construction "
        f"on them, with {len(cells)} cells in all, need {count} channels"
    )
    return rules.conclude_count(count, "Mycielski bound", words)

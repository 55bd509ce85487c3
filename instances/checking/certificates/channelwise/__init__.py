"""The certificate of a search under costs. It holds only hints, and the checker makes the search itself.

A class is the set of groups of transceivers on one channel, and a plan is a class for each channel. For each part of
the network, the checker finds the least cost of any plan, unless that is at least the part's `target`:

1. `classes.py` lists the classes that a plan below the target can have.
2. `graph.py` finds the steps from channel to channel that such a plan can take.
3. `tallies.py` bounds what the later channels cost, given the demand that is left.
4. `search.py` tries all sequences of steps that remain.

Each stage is right for any hints. Poor ones only leave more to search. The parts share no cell, so their bounds add up.
It imports `whole_costs`, and nothing of the method `channelwise`. Numba loads only when there is a search to make.
"""

from decimal import Decimal
from fractions import Fraction

from freqbench.instances.checking.certificates.effort import StepCount, require_at_most
from freqbench.instances.checking.certificates.rules import Proof, Refused, StatedRules
from freqbench.instances.checking.certificates.whole_costs import PairSteps, Unit, in_decimals

from .hints import FREE_STEPS, MOST_CELLS, MOST_CHANNELS, MOST_STEPS, STEP_FACTOR, Channelwise

__all__ = ["PROOF", "Channelwise", "channelwise"]

PROOF = "checked search"


def channelwise(rules: StatedRules, certificate: Channelwise) -> Proof:
    """What the searches of the certificate's parts prove together."""
    from .search import least_cost
    from .tables import PartCosts

    rules.require_objective("violations", "interference", "robust")
    parts = certificate.parts
    if rules.objective.name == "robust" and len(parts) > 1:
        raise Refused("under robust, the costs of parts do not add up")
    cells = rules.named(cell for part in parts for cell in part.cells)
    require_at_most(len(cells), MOST_CELLS, "cells")
    require_at_most(len(rules.spectrum), MOST_CHANNELS, "channels")

    work = StepCount(min(MOST_STEPS, FREE_STEPS + STEP_FACTOR * certificate.steps))
    steps = PairSteps(rules, [part.cells for part in parts], work)
    bound = Fraction(0)
    rounded_to = []
    for part in parts:
        unit = Unit(part.exponent, part.target)
        costs = PartCosts(rules, steps, part, unit)
        work.add(costs.steps)
        bound += least_cost(costs, part, work) * unit.size
        if unit.has_rounded:
            rounded_to.append(part.exponent)
    return Proof(in_decimals(bound), PROOF, _in_words(len(cells), bound, max(rounded_to, default=None)))


def _in_words(cell_count: int, bound: Fraction, rounded_to: int | None) -> str:
    figure = (Decimal(bound.numerator) / bound.denominator).normalize()
    text = f"{figure:f}" if abs(figure.adjusted()) < 16 else f"{figure:e}"
    words = f"a search in whole numbers finds no plan for {cell_count} cells that costs less than {text}"
    if rounded_to is None:
        return f"{words}; no cost was rounded"
    return f"{words}; costs were rounded down to multiples of 1e{rounded_to}"

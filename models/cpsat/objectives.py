"""Each objective's part of the CP-SAT model. A function adds its constraints and returns what to minimise."""

import itertools
from collections.abc import Callable
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from ..cliques import heavy_clique
from .assignment import Assignment


def _in_use(x: Assignment) -> list[Any]:
    """A literal for each channel, true if any cell uses it. A heavy clique takes it once at most."""
    x.meet_demands()
    x.keep_separations()
    clique = heavy_clique(x.net.neighbours, x.net.demand)
    in_use = [x.model.new_bool_var("") for _ in x.channels]
    for index, literal in enumerate(in_use):
        x.model.add_bool_and([~row[index] for row in x.uses]).only_enforce_if(~literal)
        x.model.add_at_most_one([~literal, *(x.uses[cell][index] for cell in clique)])
    # Implied by the rows above, but clause learning would take exponentially long to count it.
    x.model.add(LinearExpr.sum(in_use) >= sum(x.net.demand[cell] for cell in clique))
    return in_use


def span(x: Assignment) -> Any:
    """min sum of (f - previous f) * reached[f], where uses[c, f] => reached[f] => reached[previous f]."""
    reached = _in_use(x)
    for lower, higher in itertools.pairwise(reached):
        x.model.add_implication(higher, lower)
    return LinearExpr.weighted_sum(reached, [f - before for before, f in zip([0, *x.channels], x.channels)])


def order(x: Assignment) -> Any:
    """min sum of in_use[f], where uses[c, f] => in_use[f]."""
    return LinearExpr.sum(_in_use(x))


def violations(x: Assignment) -> Any:
    """min sum of clash literals, where uses[a, f] and uses[b, g] => clash, for f and g too close.

    A cell with one transceiver is on one channel, so one literal serves all its channels.
    """
    x.meet_demands()
    several = [demand > 1 for demand in x.net.demand]
    own = [(cell, cell, distance) for cell, distance in enumerate(x.net.co_cell) if several[cell]]
    clashes: dict[tuple[int, int, int, int], Any] = {}
    for a, b, distance in [*own, *x.net.pairs()]:
        for i in range(len(x.channels)):
            for j in x.near(i, distance):
                if a != b or i < j:
                    key = (a, i * several[a], b, j * several[b])
                    if key not in clashes:
                        clashes[key] = x.model.new_bool_var("")
                    x.model.add_bool_or(~x.uses[a][i], ~x.uses[b][j], clashes[key])
    return LinearExpr.sum(list(clashes.values()))


BUILDERS: dict[str, Callable[[Assignment], Any]] = {"span": span, "order": order, "violations": violations}

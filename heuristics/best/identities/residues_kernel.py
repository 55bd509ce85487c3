"""Anneals of the residues alone. A cell has a *class*, its value modulo all moduli, and may *keep* today's value.

A cell that keeps its value has that value's class. Two cells whose values of today clash are *rivals*, and one of them
at most keeps its value. A move gives a cell the cheapest class of some residue modulo the base. If a rule forbids that,
the cell at the rule's other end takes the first one's residue in exchange.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel_with_short_loops, signed, unsigned
from freqbench.instances.kernels.rng import below, uniform

from .links import NOWHERE
from .values_kernel import follow_the_limit

HOPELESS = 20  # a loss of so many temperatures is never taken


class ResidueLinks(NamedTuple):
    """Links by cell, as in `Adjacency`, each with the number of its modulus and its cost."""

    start: np.ndarray
    other: np.ndarray
    period: np.ndarray
    cost: np.ndarray


class ResidueState(NamedTuple):
    """The classes of all cells, with tables of what each residue would cost and break."""

    costs: ResidueLinks
    rules: ResidueLinks
    rivals: ResidueLinks
    column: np.ndarray  # [modulus, class]: the tables' column for its residue
    paid: np.ndarray  # [cell, column]: the costs to the other cells
    breaks: np.ndarray  # [cell, column]: the number of broken rules
    closed: np.ndarray  # [cell, class]
    home: np.ndarray  # the class of today's value, or NOWHERE if the cell cannot keep it
    move_costs: np.ndarray
    held: np.ndarray  # by cell: its class
    keeps: np.ndarray
    kept_rivals: np.ndarray  # by cell: how many of its rivals keep their values
    saved_class: np.ndarray  # these two hold the plan with which `merge` compares
    saved_keeps: np.ndarray
    region: np.ndarray  # the first `now.region_size` entries are the cells that may move
    queue: np.ndarray  # scratch
    is_seen: np.ndarray  # scratch, and false between calls
    rng: np.ndarray
    now: Any  # see `new_residue_state`


@inline
def _sum_over_moduli(state: ResidueState, table: np.ndarray, cell: int, held: int) -> Any:
    total = table[unsigned(cell), unsigned(state.column[0, unsigned(held)])]
    for modulus in range(1, len(state.column)):
        total += table[unsigned(cell), unsigned(state.column[modulus, unsigned(held)])]
    return total


@inline
def _shift(state: ResidueState, links: ResidueLinks, table: np.ndarray, cell: int, old: int, new: int) -> None:
    for entry in range(links.start[cell], links.start[cell + 1]):
        other = unsigned(links.other[entry])
        period = unsigned(links.period[entry])
        table[other, unsigned(state.column[period, unsigned(old)])] -= links.cost[entry]
        table[other, unsigned(state.column[period, unsigned(new)])] += links.cost[entry]


@inline
def set_class(state: ResidueState, cell: int, new: int, keeps: bool) -> None:
    """Give the cell a class and say whether it keeps its value. The tables and the totals follow."""
    now = state.now
    old = state.held[cell]
    if new != old:
        now.cost += _sum_over_moduli(state, state.paid, cell, new) - _sum_over_moduli(state, state.paid, cell, old)
        now.broken += _sum_over_moduli(state, state.breaks, cell, new) - _sum_over_moduli(
            state, state.breaks, cell, old
        )
        _shift(state, state.costs, state.paid, cell, old, new)
        _shift(state, state.rules, state.breaks, cell, old, new)
        state.held[cell] = new
    if keeps != state.keeps[cell]:
        step = 1 if keeps else -1
        now.changes -= step
        now.cost -= step * state.move_costs[cell]
        for entry in range(state.rivals.start[cell], state.rivals.start[cell + 1]):
            state.kept_rivals[unsigned(state.rivals.other[entry])] += step
        state.keeps[cell] = keeps


@inline
def may_keep(state: ResidueState, cell: int, held: int) -> bool:
    return held == state.home[unsigned(cell)] and state.kept_rivals[unsigned(cell)] == 0


@inline
def _price_of(state: ResidueState, cell: int, held: int, keeps: bool) -> float:
    paid = _sum_over_moduli(state, state.paid, cell, held)
    return paid if keeps else paid + state.now.price + state.move_costs[unsigned(cell)]


@inline
def _cheapest_class(state: ResidueState, cell: int, residue: int) -> int:
    """The cell's cheapest open class that has this residue modulo the base, or NOWHERE."""
    classes = state.closed.shape[1]
    if classes == state.now.base_modulus:
        return NOWHERE if state.closed[unsigned(cell), unsigned(residue)] else residue
    chosen = NOWHERE
    least = np.inf
    for held in range(residue, classes, state.now.base_modulus):
        price = _price_of(state, cell, held, may_keep(state, cell, held))
        if price < least and not state.closed[unsigned(cell), unsigned(held)]:
            least = price
            chosen = held
    return chosen


@inline
def _loss(state: ResidueState, cell: int, new: int) -> float:
    present = _price_of(state, cell, state.held[unsigned(cell)], state.keeps[unsigned(cell)])
    return _price_of(state, cell, new, may_keep(state, cell, new)) - present


@inline
def _added_changes(state: ResidueState, cell: int, new: int) -> int:
    return signed(state.keeps[cell]) - signed(may_keep(state, cell, new))


@inline
def _is_taken(state: ResidueState, loss: float) -> bool:
    temperature = state.now.temperature
    if loss <= 0:
        return True
    return loss < HOPELESS * temperature and uniform(state.rng) < math.exp(-loss / temperature)


@inline
def _in_the_way(state: ResidueState, cell: int, new: int) -> int:
    """A cell with which this one would break a rule in the new class."""
    rules = state.rules
    for entry in range(rules.start[cell], rules.start[cell + 1]):
        other = signed(rules.other[entry])
        period = rules.period[entry]
        if state.column[period, state.held[other]] == state.column[period, new]:
            return other
    return NOWHERE


@inline
def _take_over(state: ResidueState, cell: int) -> None:
    """Let the cell keep its value in place of the one rival that does."""
    for entry in range(state.rivals.start[cell], state.rivals.start[cell + 1]):
        rival = signed(state.rivals.other[entry])
        if state.keeps[rival] and state.move_costs[rival] <= state.move_costs[cell]:
            set_class(state, rival, state.held[rival], False)
            set_class(state, cell, state.held[cell], True)
            return


@inline
def _try_a_move(state: ResidueState, cell: int) -> None:
    now = state.now
    old = state.held[unsigned(cell)]
    new = _cheapest_class(state, cell, below(state.rng, now.base_modulus))
    if new == NOWHERE:
        return
    if new == old and state.keeps[unsigned(cell)] == may_keep(state, cell, new):
        if old == state.home[unsigned(cell)] and state.kept_rivals[unsigned(cell)] == 1:
            _take_over(state, cell)
        return
    loss = _loss(state, cell, new)
    added_breaks = _sum_over_moduli(state, state.breaks, cell, new) - _sum_over_moduli(state, state.breaks, cell, old)
    if added_breaks <= 0:
        is_wanted = added_breaks < 0 or _is_taken(state, loss)
        if is_wanted and now.changes + _added_changes(state, cell, new) <= now.most_changes:
            set_class(state, cell, new, may_keep(state, cell, new))
        return
    if added_breaks > 1:
        return
    other = _in_the_way(state, cell, new)
    others_new = _cheapest_class(state, other, state.column[now.base_number, old] - state.column[now.base_number, 0])
    if others_new == NOWHERE or _sum_over_moduli(state, state.breaks, other, others_new) > 1:
        return
    changes = now.changes + _added_changes(state, cell, new) + _added_changes(state, other, others_new)
    if changes <= now.most_changes and _is_taken(state, loss + _loss(state, other, others_new)):
        set_class(state, cell, new, may_keep(state, cell, new))
        set_class(state, other, others_new, may_keep(state, other, others_new))


@kernel_with_short_loops
def anneal(state: ResidueState, sweeps: int) -> int:
    """Make so many sweeps over the region. The price of a change falls with the temperature, or follows the limit."""
    now = state.now
    for _ in range(sweeps):
        for entry in range(now.region_size):
            _try_a_move(state, state.region[entry])
        now.temperature *= now.cooling
        if now.follows_limit:
            follow_the_limit(now)
        else:
            now.price *= now.cooling
    return sweeps

"""The path bound over channel patterns: a linear program on the walks of its certificate.

    min sum of x[move]
    no more leaves a state than enters it, but for one walk that starts in state 0
    the moves that serve a cell add up to its demand

The states multiply with each cell's reach, so reach is given a step at a time, where it raises the bound.
"""

import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.checking.certificates.channel_patterns import moves_by_state
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.derived.dense_parts import tight_cliques
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.runtime.method import Run
from freqbench.models.lp import LinearProgram

from .certification import certify

MOST_CLIQUES = 6
MOST_CELLS = 40
MOST_MOVES = 15_000
LONGEST_UNIFORM_REACH = 12
TRIED_CELLS = 4  # for a longer reach, in each step
LARGEST_DENOMINATOR = 200
FINE_SCALE = 10**9
FINE_MARGIN = 1000  # on that scale, for the solver's tolerance

Reach = dict[str, int]  # by the name of each cell of a clique


def prove(run: Run) -> None:
    net = network(run.problem)
    cliques = tight_cliques(net)[:MOST_CLIQUES]
    starts = [_best_uniform_reach(run, net, clique[:MOST_CELLS]) for clique in cliques]
    if not starts:
        return
    width, reach = max(starts, key=lambda start: start[0])
    longest = _longest_reach(net, [net.ids.index(name) for name in reach])
    rules = rules_of(run.problem)
    while not run.interrupted():
        extendable = [name for name in reach if reach[name] < longest[name]]
        extendable.sort(key=lambda name: -rules.demand(name))
        for name in extendable[:TRIED_CELLS]:
            longer_reach = reach | {name: longest[name]}
            new_width = _solve(run, longer_reach)
            if new_width > width + 1e-6:
                width = new_width
                reach = longer_reach
                break
        else:
            return


def _longest_reach(net: Network, clique: list[int]) -> Reach:
    """Each cell's widest separation within the clique. A longer reach would gain nothing."""
    reach = {}
    for a in clique:
        co_cell = net.co_cell[a] if net.demand[a] > 1 else 1
        separations = [net.neighbours[a].get(b, 0) for b in clique]
        reach[net.ids[a]] = max(co_cell, *separations)
    return reach


def _best_uniform_reach(run: Run, net: Network, clique: list[int]) -> tuple[float, Reach]:
    """The same reach for all, after its bound: as far as the widest separation of two cells, or as the states allow."""
    longest = _longest_reach(net, clique)
    best_width = 0.0
    best_reach = dict.fromkeys(longest, 1)
    pairs = product(clique, repeat=2)
    widest = max(net.neighbours[a].get(b, 2) for a, b in pairs)
    for limit in range(2, min(widest, LONGEST_UNIFORM_REACH) + 1):
        reach = {name: min(distance, limit) for name, distance in longest.items()}
        width = _solve(run, reach)
        if not width:
            break
        best_width = width
        best_reach = reach
    return best_width, best_reach


def _solve(run: Run, reach: Reach) -> float:
    """Certify the linear program's bound and return its value: 0 if it is too large, or there is no time."""
    rules = rules_of(run.problem)
    if run.interrupted():
        return 0
    try:
        moves = moves_by_state(rules, reach, MOST_MOVES)
    except Refused:
        return 0
    if not moves:
        return 0
    # The rows of the cells come first, and then those of the states.
    cell_count = len(reach)
    columns = []
    for state, moves_of_state in enumerate(moves):
        for served_cells, next_state in moves_of_state:
            column = Counter([*served_cells, cell_count + next_state])
            column[cell_count + state] -= 1
            columns.append(column)
    demands = [rules.demand(name) for name in reach]
    balances = [-1] + [0] * (len(moves) - 1)
    lp = LinearProgram()
    lp.add_rows(demands + balances)
    lp.add_listed_columns([1] * len(columns), columns)
    solved = lp.solve()
    if solved is None:
        return 0
    amounts, duals = solved
    _certify_weights(run, reach, duals[:cell_count].tolist())
    return float(amounts.sum())


def _certify_weights(run: Run, reach: Reach, weights: list[float]) -> None:
    """Offer the weights as plain fractions, which may be a little too large, and then finely rounded down."""
    fractions = [Fraction(weight).limit_denominator(LARGEST_DENOMINATOR) for weight in weights]
    plain_scale = math.lcm(*(fraction.denominator for fraction in fractions))
    plain_weights = [int(fraction * plain_scale) for fraction in fractions]
    fine_weights = [int(weight * FINE_SCALE) for weight in weights]
    for whole_weights, scale in ((plain_weights, plain_scale), (fine_weights, FINE_SCALE + FINE_MARGIN)):
        by_name = dict(zip(reach, whole_weights))
        with suppress(Refused):
            certify(run, {"kind": "channel-patterns", "weights": by_name, "reach": reach, "scale": scale})

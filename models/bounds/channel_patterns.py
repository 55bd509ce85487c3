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

Reach = dict[str, int]


def prove(run: Run) -> None:
    net = network(run.problem)
    starts = [_uniform(run, net, clique[:MOST_CELLS]) for clique in tight_cliques(net)[:MOST_CLIQUES]]
    if not starts:
        return
    width, reach = max(starts, key=lambda start: start[0])
    longest = _longest(net, [net.ids.index(name) for name in reach])
    while not run.interrupted():
        waiting = sorted((c for c in reach if reach[c] < longest[c]), key=lambda c: -rules_of(run.problem).demand(c))
        for longer in (reach | {cell: longest[cell]} for cell in waiting[:4]):
            if (better := _solve(run, longer)) > width + 1e-6:
                width, reach = better, longer
                break
        else:
            return


def _longest(net: Network, clique: list[int]) -> Reach:
    rows = (
        [net.co_cell[a] if net.demand[a] > 1 else 1, *(net.neighbours[a].get(b, 0) for b in clique)] for a in clique
    )
    return {net.ids[cell]: max(row) for cell, row in zip(clique, rows)}


def _uniform(run: Run, net: Network, clique: list[int]) -> tuple[float, Reach]:
    """The same reach for all: as far as the widest separation between two cells, or as the states allow."""
    longest, best = _longest(net, clique), (0.0, dict.fromkeys((net.ids[cell] for cell in clique), 1))
    widest = max(net.neighbours[a].get(b, 2) for a in clique for b in clique)
    for limit in range(2, min(widest, 12) + 1):
        reach = {name: min(own, limit) for name, own in longest.items()}
        if not (width := _solve(run, reach)):
            break
        best = width, reach
    return best


def _solve(run: Run, reach: Reach) -> float:
    """Certify the linear program's bound and return its value: 0 if it is too large, or there is no time."""
    rules = rules_of(run.problem)
    try:
        moves = [] if run.interrupted() else moves_by_state(rules, reach, MOST_MOVES)
    except Refused:
        moves = []
    if not moves:
        return 0
    columns = []
    for state, own in enumerate(moves, len(reach)):
        for taking, following in own:
            columns.append(column := Counter([*taking, len(reach) + following]))
            column[state] -= 1
    lp = LinearProgram()
    lp.add_rows([*map(rules.demand, reach), -1, *[0] * (len(moves) - 1)])
    lp.add_listed_columns([1] * len(columns), columns)
    if (solved := lp.solve()) is None:
        return 0
    weights = solved[1][: len(reach)].tolist()
    plain = [Fraction(weight).limit_denominator(200) for weight in weights]
    scale = math.lcm(*(weight.denominator for weight in plain))
    for whole, cost in (([int(w * scale) for w in plain], scale), ([int(w * 1e9) for w in weights], 10**9 + 1000)):
        with suppress(Refused):  # the plain fractions may be a little too large
            certify(
                run, {"kind": "channel-patterns", "weights": dict(zip(reach, whole)), "reach": reach, "scale": cost}
            )
    return float(solved[0].sum())

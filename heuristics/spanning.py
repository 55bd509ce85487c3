"""Our search for `span` on all but plain colouring: several searches take turns, and one that gains gets more.

Constraint weighting is the strongest on most networks. High demands add the search over orders, the tabu search
and periodic plans. An effort is a number of iterations of about a microsecond each.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ..instances.method import Run
from ..instances.network import network
from ..instances.spectrum import first_fit
from . import ordering, tabu, weighting
from .slices import growing_rounds

HIGH_DEMAND, ORDERS_LEAD, WEIGHTS_TRAIL = 4, 15, 35  # transceivers to a cell
LEAST_SHARE, MOST_SHARE = 0.15, 2.0
LONGEST = 3_000_000


class _Tabu:
    def __init__(self, run: Run) -> None:
        self.search = tabu.TableSearch(run, tabu.Options(4, 0.4))

    def attempt(self, goal: float, effort: int) -> None:
        board = self.search.board
        if not board.confine(board.channels < goal):
            return board.run.count(1)
        board.load(board.indices(board.run.findings.plan))
        self.search.attempt(effort)


def _players(run: Run) -> list[tuple[Callable[[], Any], float]]:
    """Each with the least share of the effort that it keeps. It is set up, and so compiled, when its turn comes."""
    problem, net = run.problem, network(run.problem)
    demand = sum(net.demand) / len(net)
    players: list[tuple[Callable[[], Any], float]] = []
    if demand >= HIGH_DEMAND and run.findings.plan:
        if ordering.suits(problem):
            players.append((partial(ordering.Orderer, run), 1 if demand >= ORDERS_LEAD else LEAST_SHARE))
        players += [(partial(weighting.Repeater, run, times), LEAST_SHARE) for times in weighting.repeats(problem)]
        players.append((partial(_Tabu, run), LEAST_SHARE))
    if weighting.suits(problem):
        players.append((partial(weighting.Weigher, run), LEAST_SHARE if demand >= WEIGHTS_TRAIL else 1))
    return [(cache(player), least) for player, least in players]


def search(run: Run) -> None:
    findings = run.findings
    if findings.plan is None and (plan := first_fit(run.problem)):
        findings.offer(plan)
    if findings.value == 0 or not (players := _players(run)):
        return tabu.search(run, tabu.Options())
    shares = [1.0] * len(players)
    for length in growing_rounds(run, 100 * sum(network(run.problem).demand)):
        for turn, (player, least) in enumerate(players):
            before, gaining = findings.value, True
            while gaining and not run.over():
                goal = findings.value
                player().attempt(goal, int(min(length, LONGEST) * shares[turn]) + 1)
                gaining = findings.value != goal
            change = 0.6 if findings.value == before else 2
            shares[turn] = min(max(shares[turn] * change, least), MOST_SHARE)

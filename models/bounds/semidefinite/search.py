"""The semidefinite search: a bound for the cells that are not easy, and the checker's search through its gap.

It suits co-channel costs on a few channels, as the residues of PCIs have them.
"""

import math
from contextlib import suppress
from typing import Any

from freqbench.instances.checking.certificates import TooMuchToCheck, cut_search, verify
from freqbench.instances.checking.certificates.effort import watched_by
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.bounds.certification import checked_in_time
from freqbench.models.presolve.reduction import independent_parts

from .cycles import prove as prove_semidefinite

# The bound gets the costs times 2 ** -FINER_BITS. With whole costs it would stop at the next whole value.
FINER_BITS = 10
BOUND_SHARE = 0.12  # of the time
WIDEST_GAP = 6  # in mean costs. Each further one makes the search about fifty times as long
# The trials that choose the first cell.
MOST_FIRST_CELLS = 70
TRIAL_SHARES = (0.2, 0.35, 0.5, 0.6)  # of the gap
MOST_TRIAL_STEPS = 3e8
PATIENCE = 3  # a trial ends once it is so many times as long as the shortest


def prove(run: Run) -> None:
    problem = run.problem
    parts, _ = independent_parts(problem)
    core = [cell for cells in parts for cell in cells if problem.cells[cell].demand]
    if not 1 < len(core) <= cut_search.MOST_CELLS:
        return
    hard_cells = restricted(problem, core)
    part, bound = _finer_bound(run, hard_cells)
    value = run.findings.value
    if part is None or value is None or value - bound > WIDEST_GAP * _mean_cost(hard_cells):
        return
    if not 0 <= math.ldexp(value - 1, -part["exponent"]) <= 10**18:
        return
    with suppress(TooMuchToCheck):
        first = _best_first_cell(run, part, bound, value - 1)
        if first is not None:
            checked_in_time(run, _certificate(part, (run.findings.value or value) - 1, first))


def _certificate(part: dict[str, Any], limit: float, first: str) -> dict[str, Any]:
    in_units = math.floor(math.ldexp(limit, -part["exponent"]))
    return {"kind": cut_search.KIND, "part": part, "limit": in_units, "first": first}


def _best_first_cell(run: Run, part: dict[str, Any], bound: float, limit: float) -> str | None:
    """The cell from which searches through ever larger parts of the gap are shortest. Each part drops most cells.

    It is None if even the first part is too much.
    """
    stride = 1 + len(part["cells"]) // MOST_FIRST_CELLS
    cells = list(part["cells"][::stride])
    for share in TRIAL_SHARES if limit > bound else ():
        steps: dict[str, float] = {}
        for cell in cells:
            certificate = _certificate(part, bound + share * (limit - bound), cell)
            steps[cell] = _steps_of(run, certificate, most=PATIENCE * min(steps.values(), default=MOST_TRIAL_STEPS))
        finished = [cell for cell in cells if steps[cell] < math.inf]
        if not finished:
            return None if share == TRIAL_SHARES[0] else cells[0]
        cells = sorted(finished, key=steps.__getitem__)[: 1 + len(cells) // 3]
        if len(cells) == 1:
            break
    return cells[0]


class _TooLong(Exception):
    """A trial has taken more steps than it is worth."""


def _steps_of(run: Run, certificate: dict[str, Any], most: float) -> float:
    """The steps that the checker takes, or infinity if those are more than `most` or the run is over."""
    taken = 0

    def watch(steps: int) -> None:
        nonlocal taken
        taken = steps
        if steps > most or run.interrupted():
            raise _TooLong

    try:
        with watched_by(watch):
            watch(0)
            verify(run.problem, certificate)
    except _TooLong:
        return math.inf
    return taken


def _mean_cost(problem: Problem) -> float:
    pairs = {frozenset(row[:2]) for row in problem.interference}
    return sum(sum(co) for _, _, co, _ in problem.interference) / max(1, len(pairs))


def _finer_bound(run: Run, problem: Problem) -> tuple[dict[str, Any] | None, float]:
    """The one part of a semidefinite certificate for the problem, if there is such, and about what it proves."""
    rows = []
    for a, b, co, adjacent in problem.interference:
        rows.append((a, b, [math.ldexp(cost, -FINER_BITS) for cost in co], adjacent))
    finer = problem.replace(interference=rows)
    bound_run = on_its_own(run, finer, seconds=BOUND_SHARE * run.seconds_left(), workers=1)
    prove_semidefinite(bound_run)
    certified = bound_run.findings.certified
    certificate = certified.evidence.certificate if certified else None
    if certified is None or certificate is None or len(certificate["parts"]) != 1:
        return None, 0.0
    (part,) = certificate["parts"]
    return part | {"exponent": part["exponent"] + FINER_BITS}, math.ldexp(certified.bound, FINER_BITS)

"""The semidefinite search: a bound for the cells that are not easy, and the checker's search through its gap.

It suits co-channel costs on a few channels, as the residues of PCIs have them.
"""

import math
from contextlib import suppress
from typing import Any

from freqbench.instances.checking.certificates import TooMuchToCheck, cut_search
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
    limit = math.floor(math.ldexp(value - 1, -part["exponent"]))
    if 0 <= limit <= 10**18:
        with suppress(TooMuchToCheck):
            checked_in_time(run, {"kind": cut_search.KIND, "part": part, "limit": limit})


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

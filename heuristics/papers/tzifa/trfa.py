"""H-TRFA, the harmonisation heuristic of Tzifa et al. (section 4.3).

It starts from a plan that meets the new demands, their A_init. Step 1 adds the cell, not the frequency, to
R_vf, and step 3 releases only a newly given frequency. The sets C_nis and R are kept true after every
exchange; left as the paper updates them, two interfering cells could both take one frequency back.

Plans are tables of flags, [cell, frequency].
"""

from typing import Any

import numpy as np
from scipy import optimize, sparse

from freqbench.heuristics.basic.first_plan import first_plan
from freqbench.heuristics.moves import plan_flags
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import Support
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Method, Run


def match_frequencies(held: np.ndarray, current: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The network-wide phase: rename the frequencies so that the most cells keep one."""
    used = np.flatnonzero(held.any(axis=0))
    cell_sets = held[:, used].T.astype(float)
    is_barred = cell_sets @ ~allowed > 0
    cells_kept = np.where(is_barred, -np.inf, cell_sets @ current)
    _, new_names = optimize.linear_sum_assignment(cells_kept, maximize=True)
    renamed = np.zeros_like(held)
    renamed[:, new_names] = held[:, used]
    return renamed


def restore_in_cells(held: np.ndarray, current: np.ndarray, interfering: sparse.csr_array) -> np.ndarray:
    """The cell-level phase: trade a new frequency for an old one that no interfering cell uses."""
    held = held.copy()
    appearances = interfering @ held.astype(np.int64)  # how many interfering cells hold each frequency
    while True:
        lost = current & ~held
        new = held & ~current
        has_new = new.any(axis=1)
        regainable = lost & (appearances == 0) & has_new[:, None]  # C_nis, where k_u > 0
        cell = regainable.sum(axis=1).argmax()
        if not regainable[cell].any():
            return held
        start = interfering.indptr[cell]
        end = interfering.indptr[cell + 1]
        neighbours = interfering.indices[start:end]
        awaited = lost[neighbours] & (appearances[neighbours] == 1)
        waiting = awaited.sum(axis=0)  # the size of each R_uf
        regained = regainable[cell].argmax()
        released = np.where(new[cell], waiting, -1).argmax()
        held[cell, regained] = True
        appearances[neighbours, regained] += 1
        held[cell, released] = False
        appearances[neighbours, released] -= 1


def _changes_by_phase(problem: Problem, current: np.ndarray, plans: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    """The changes in each phase's plan: those that the new demands force, and the others."""
    size_today = np.array([len(cell.current or ()) for cell in problem.cells])
    demand = plans["initial"].sum(axis=1)
    unavoidable = int(abs(demand - size_today).sum())
    most_kept = np.minimum(demand, size_today).sum()
    phases = []
    for phase, held in plans.items():
        kept = (held & current).sum()
        unnecessary = 2 * int(most_kept - kept)
        phases.append({"phase": phase, "unavoidable": unavoidable, "unnecessary": unnecessary})
    return phases


def _run(run: Run, _: object) -> None:
    problem = run.problem
    plan = first_plan(run)
    if plan is None:
        return
    current = plan_flags.current(problem)
    initial = plan_flags.held_in(problem, plan)
    matched = match_frequencies(initial, current, plan_flags.allowed(problem))
    final = restore_in_cells(matched, current, plan_flags.separation_matrix(problem))
    plans = {"initial": initial, "network": matched, "cell": final}
    run.details["phases"] = _changes_by_phase(problem, current, plans)
    run.findings.offer(plan_flags.plan_of(problem, final))


def _obstacle(problem: Problem) -> str | None:
    if not network(problem).co_channel_only():
        return "it renames frequencies, which would break separations above 1"
    return plan_flags.size_obstacle(problem)


H_TRFA = Method(
    "h-trfa",
    "Tzifa et al.: bipartite matching, then cell by cell",
    Support(("changes",)),
    _run,
    obstacle=_obstacle,
)

"""H-TRFA, the harmonisation heuristic of Tzifa et al. (section 4.3).

It starts from a plan that meets the new demands, their A_init. Step 1 adds the cell, not the frequency, to
R_vf, and step 3 releases only a newly given frequency. The sets C_nis and R are kept true after every
exchange; left as the paper updates them, two interfering cells could both take one frequency back.
"""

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
    sets = held[:, used].T.astype(float)
    _, names = optimize.linear_sum_assignment(np.where(sets @ ~allowed > 0, -np.inf, sets @ current), maximize=True)
    renamed = np.zeros_like(held)
    renamed[:, names] = held[:, used]
    return renamed


def restore_in_cells(held: np.ndarray, current: np.ndarray, interfering: sparse.csr_array) -> np.ndarray:
    """The cell-level phase: trade a new frequency for an old one that no interfering cell uses."""
    held = held.copy()
    appearances = interfering @ held.astype(np.int64)
    while True:
        lost, new = current & ~held, held & ~current
        regainable = lost & (appearances == 0) & new.any(axis=1)[:, None]  # C_nis, where k_u > 0
        cell = regainable.sum(axis=1).argmax()
        if not regainable[cell].any():
            return held
        around = interfering.indices[interfering.indptr[cell] : interfering.indptr[cell + 1]]
        waiting = (lost[around] & (appearances[around] == 1)).sum(axis=0)  # the size of each R_uf
        for frequency, change in ((regainable[cell].argmax(), 1), (np.where(new[cell], waiting, -1).argmax(), -1)):
            held[cell, frequency] = change > 0
            appearances[around, frequency] += change


def _run(run: Run, _: object) -> None:
    problem = run.problem
    if (plan := first_plan(run)) is None:
        return
    current, initial = plan_flags.current(problem), plan_flags.held_in(problem, plan)
    matched = match_frequencies(initial, current, plan_flags.allowed(problem))
    final = restore_in_cells(matched, current, plan_flags.separation_matrix(problem))
    today = np.array([len(cell.current or ()) for cell in problem.cells])
    demand = initial.sum(axis=1)
    run.details["phases"] = [
        {
            "phase": phase,
            "unavoidable": int(abs(demand - today).sum()),
            "unnecessary": 2 * int(np.minimum(demand, today).sum() - (held & current).sum()),
        }
        for phase, held in (("initial", initial), ("network", matched), ("cell", final))
    ]
    run.findings.offer(plan_flags.plan_of(problem, final))


def _obstacle(problem: Problem) -> str | None:
    if not network(problem).co_channel_only():
        return "it renames frequencies, which would break separations above 1"
    return plan_flags.size_obstacle(problem)


H_TRFA = Method(
    "h-trfa", "Tzifa et al.: bipartite matching, then cell by cell", Support(("changes",)), _run, obstacle=_obstacle
)

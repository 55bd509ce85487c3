"""`sat` as a method, with its options. It imports no solver."""

from freqbench.instances.pair_model.support import COSTS, TRANSCEIVER_RULES, Support
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.options import option, options
from freqbench.models.backends import REDUCE_HELP, backend

from .size import MOST_CLAUSES, clause_count


@options
class SatOptions:
    reduce: bool = option(True, REDUCE_HELP)


def _obstacle(problem: Problem) -> str | None:
    from freqbench.instances.derived.first_plans.first_fit import first_fit

    plan = first_fit(problem) if problem.objective == "order" else None
    clauses = clause_count(problem, None)
    if plan:  # then no question goes past its number of channels
        used = {channel for channels in plan.values() for channel in channels}
        clauses = min(clauses, clause_count(problem, len(used)))
    if clauses > MOST_CLAUSES:
        return f"it would have about {clauses:,} clauses; the limit is {MOST_CLAUSES:,}"
    return None


SAT = backend(
    "sat",
    "Exact: the SAT solver CaDiCaL. Under costs it decides only whether there is a plan",
    Support(("span", "order", "interference", "robust", "changes"), TRANSCEIVER_RULES | COSTS),
    "freqbench.models.sat.entry_points:solve_problem",
    options=SatOptions,
    obstacle=_obstacle,
)

"""`cpsat` and `highs` as methods. The solvers themselves are imported in the child process alone."""

from collections import Counter
from functools import partial

from ..instances.method import Method, Run
from ..instances.network import network
from ..instances.objectives import OBJECTIVES
from ..instances.problem import Problem
from ..instances.spectrum import first_fit, useful_channels
from .isolation import run_isolated

MAX_TERMS = 20_000_000


def model_terms(problem: Problem) -> int:
    """About how many terms a model with a 0-1 variable for each cell and channel has."""
    net, channels = network(problem), len(useful_channels(problem))
    distances = Counter(distance for row in net.neighbours for distance in row.values()) + Counter(net.co_cell)
    return channels * sum(count * min(distance, channels) for distance, count in distances.items())


def too_large(problem: Problem) -> str | None:
    terms = model_terms(problem)
    return f"its model would have about {terms:,} terms; the limit is {MAX_TERMS:,}" if terms > MAX_TERMS else None


def _run(target: str, run: Run, _: object) -> None:
    if plan := first_fit(run.problem):
        run.findings.offer(plan)
    run_isolated(run, target)


def _method(name: str, summary: str) -> Method:
    run = partial(_run, f".{name}.solving:solve_problem")
    return Method(name, summary, tuple(OBJECTIVES), run, obstacle=too_large, exact=True)


CPSAT = _method("cpsat", "Exact: an OR-Tools CP-SAT model")
HIGHS = _method("highs", "Exact: a Pyomo model solved by HiGHS")

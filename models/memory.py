"""About the most memory that each method takes, in MB, before anything is built.

The rates are on the high side of what `benchmarks/scheduling.py memory` measures.
"""

import math

from freqbench.instances.pair_model.network import free_transceivers, network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem, usable_channels

from .sat.size import MOST_CLAUSES, clause_count
from .size import MAX_TERMS, count_rows, free_model_terms, model_terms

MB = 2**20
SOLVER_PROCESS = 150  # with its libraries loaded
MOST_OF_CHANNELWISE = 1500  # where it meets its own limits on classes, arcs and tables
CHANNELWISE_FOR_EACH_PAIR = 0.5  # of transceivers
# The next are in bytes.
FOR_EACH_ROW = 1000  # of the problem, in a solver's process or in the arrays of a search
SEARCH_FOR_EACH_CHANNEL = 40  # of each transceiver
CPSAT_FOR_EACH_TERM = 400
CPSAT_FOR_EACH_TERM_AND_THREAD = 400
HIGHS_FOR_EACH_TERM = 800
SAT_FOR_EACH_CLAUSE = 400
TOULBAR2_FOR_EACH_ENTRY = 16


def of_solver_process(problem: Problem) -> float:
    """A solver's process that holds the problem, and a small model."""
    return SOLVER_PROCESS + FOR_EACH_ROW * count_rows(problem) / MB


@per_problem
def of_search(problem: Problem) -> float:
    """One worker of `best`. With an open spectrum, its tables are taken to be small."""
    entries = sum(network(problem).demand) * len(usable_channels(problem) or ())
    return (FOR_EACH_ROW * count_rows(problem) + SEARCH_FOR_EACH_CHANNEL * entries) / MB


def of_channelwise(problem: Problem) -> float:
    """The tables grow with the work that a proof takes, which the size of the network foretells only roughly."""
    return min(CHANNELWISE_FOR_EACH_PAIR * free_transceivers(problem) ** 2, MOST_OF_CHANNELWISE)


def of_cpsat(problem: Problem, threads: int, most_terms: float = math.inf) -> float:
    """CP-SAT on the problem, or on a part of it that has `most_terms` at most."""
    terms = _built(min(free_model_terms(problem), most_terms))
    for_each_term = CPSAT_FOR_EACH_TERM + CPSAT_FOR_EACH_TERM_AND_THREAD * threads
    return of_solver_process(problem) + for_each_term * terms / MB


def of_highs(problem: Problem) -> float:
    return of_solver_process(problem) + HIGHS_FOR_EACH_TERM * _built(model_terms(problem)) / MB


def _built(terms: float) -> float:
    """The terms that are built. Past their limit, only the small formulations for traffic run."""
    return terms if terms <= MAX_TERMS else 0


def of_sat(problem: Problem, best_value: float | None) -> float:
    """The largest formula that it may be asked for. Under `order` with no plan yet, that may have every channel."""
    if best_value is None and problem.objective == "order":
        best_value = len(usable_channels(problem) or ()) + 1
    clauses = min(clause_count(problem, best_value), MOST_CLAUSES)
    return of_solver_process(problem) + SAT_FOR_EACH_CLAUSE * clauses / MB


@per_problem
def of_toulbar2(problem: Problem) -> float:
    """The solver holds a table for each two variables, even where several are equal."""
    from freqbench.instances.derived.projections.cost_network import cost_network  # it needs NumPy

    costs = cost_network(problem)
    return of_solver_process(problem) + TOULBAR2_FOR_EACH_ENTRY * len(costs.keys) * costs.width**2 / MB

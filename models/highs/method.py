"""`highs` as a method, with its options. It imports no solver."""

from freqbench.instances.runtime.options import option, options
from freqbench.models.backends import REDUCE_HELP, backend, model_obstacle
from freqbench.models.size import ASSIGNMENT_SUPPORT


@options
class HighsOptions:
    solver: str = option("highs", "another solver that Pyomo knows, such as cbc, glpk or gurobi")
    reduce: bool = option(True, REDUCE_HELP)


HIGHS = backend(
    "highs",
    "Exact: a Pyomo model solved by HiGHS",
    ASSIGNMENT_SUPPORT,
    "freqbench.models.highs.entry_points:solve_problem",
    options=HighsOptions,
    obstacle=model_obstacle,
)

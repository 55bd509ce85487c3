"""`highs` as a method, with its options. It imports no solver."""

from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.options import option, options
from freqbench.models.backends import REDUCE_HELP, backend, model_obstacle


@options
class HighsOptions:
    solver: str = option("highs", "another solver that Pyomo knows, such as cbc, glpk or gurobi")
    reduce: bool = option(True, REDUCE_HELP)


HIGHS = backend(
    "highs",
    "Exact: a Pyomo model solved by HiGHS",
    OBJECTIVES,
    "freqbench.models.highs.entry_points:solve_problem",
    options=HighsOptions,
    obstacle=model_obstacle,
)

"""`cpsat` as a method, with its options. It imports no solver."""

from typing import Literal

from freqbench.instances.runtime.options import option, options
from freqbench.models.backends import REDUCE_HELP, backend, cpsat_obstacle
from freqbench.models.size import ASSIGNMENT_SUPPORT


@options
class CpsatOptions:
    encoding: Literal["auto", "assignment", "order", "integer"] = option(
        "auto", "under span, the variables for channels: assignment, order or integer"
    )
    reduce: bool = option(True, REDUCE_HELP)


CPSAT = backend(
    "cpsat",
    "Exact: an OR-Tools CP-SAT model",
    ASSIGNMENT_SUPPORT,
    "freqbench.models.cpsat.entry_points:solve_problem",
    options=CpsatOptions,
    obstacle=cpsat_obstacle,
)

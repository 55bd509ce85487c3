"""Problems, their checkers, file formats and generators, and what any method runs on.

It imports none of the other three folders.
"""

from .checking.bounds import BoundVerdict, check_bound
from .checking.plans import check
from .checking.results import ResultVerdict, check_result
from .checking.verdicts import Breach, Verdict
from .derived.busy_hour import second_busy_hour
from .derived.erlang import channels_needed, erlang_b
from .errors import Contradiction, InputError
from .formats.output import write
from .formats.plans import read_plan, write_plan
from .formats.sources import read
from .problem import Problem
from .problem.builders import from_graph, from_matrix
from .problem.cells import Cell
from .problem.parameters import Parameters

__all__ = [
    "BoundVerdict",
    "Breach",
    "Cell",
    "Contradiction",
    "InputError",
    "Parameters",
    "Problem",
    "ResultVerdict",
    "Verdict",
    "channels_needed",
    "check",
    "check_bound",
    "check_result",
    "erlang_b",
    "from_graph",
    "from_matrix",
    "read",
    "read_plan",
    "second_busy_hour",
    "write",
    "write_plan",
]

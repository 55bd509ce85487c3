"""Problems, the plan checker, file formats and generators."""

from .build import from_graph, from_matrix
from .checker import Breach, Verdict, check
from .erlang import channels_needed, erlang_b
from .errors import Contradiction, InputError
from .formats.bounds import BoundVerdict, check_bound
from .formats.plans import read_plan, write_plan
from .parts import Cell, Parameters
from .problem import Problem
from .reading import read
from .static import second_busy_hour
from .writing import write

__all__ = [
    "BoundVerdict",
    "Breach",
    "Cell",
    "Contradiction",
    "InputError",
    "Parameters",
    "Problem",
    "Verdict",
    "channels_needed",
    "check",
    "check_bound",
    "erlang_b",
    "from_graph",
    "from_matrix",
    "read",
    "read_plan",
    "second_busy_hour",
    "write",
    "write_plan",
]

"""`toulbar2` as a method. It imports no solver."""

from importlib.util import find_spec

from freqbench.instances.pair_model.support import COSTS, FURTHER_RULES, TRANSCEIVER_RULES, Support
from freqbench.instances.problem import Problem
from freqbench.models.backends import backend


def _obstacle(problem: Problem) -> str | None:
    from freqbench.instances.derived.projections.cost_network import too_large  # it needs NumPy

    if find_spec("pytoulbar2") is None:
        return 'it is an extra, except on Windows; in the checkout, run: pip install ".[toulbar2]"'
    return too_large(problem)


TOULBAR2 = backend(
    "toulbar2",
    "Exact: toulbar2's cost function networks; an extra",
    Support(("interference", "violations"), TRANSCEIVER_RULES | FURTHER_RULES | COSTS),
    "freqbench.models.toulbar2.entry_points:solve_problem",
    obstacle=_obstacle,
)

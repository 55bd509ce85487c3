"""What `gap` runs when it is not told."""

from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Problem

_ASSIGNMENT = ["dsatur", "hao-descent", "annealing", "hao"]
_WEIGHTED = ["gls", "gts-ncl", "gts", "mabed-ts", "best"]
_REACTIVE = [f"reactive:variant=M{number}" for number in range(1, 7)]
_OURS = ["tabu", "best"]

# The heuristics made for each objective.
HEURISTICS = {
    "span": _ASSIGNMENT + _OURS,
    "order": _ASSIGNMENT + _OURS,
    "violations": _ASSIGNMENT + _REACTIVE + _OURS,
    "interference": _WEIGHTED,
    "robust": _WEIGHTED,
    "blocking": ["afa-partition", "afa-greedy", "best"],
    "changes": ["h-trfa", "best"],
    "reward": ["dsa-tabu", "best"],
}


def default_suite() -> list[Problem]:
    """Small built-in instances, which cover the objectives of the papers."""
    return [
        read("8.150.30"),
        read("8.75.25.3"),
        read("hex:load=2,reuse=2.5", objective="order", channels=60),
        read("gozupek:balanced=4"),
        read("RGG_10_16"),
        read("tzifa"),
        read("retune"),
        read("kamal:rings=1,centre=9,middle=8"),
    ]

"""The networks of Table I under each cap on the CIR, and the search under each kind of random start."""

from typing import NamedTuple

from freqbench.harness.engine.results import Result
from freqbench.harness.papers.experiments import optimum
from freqbench.instances.formats.sources import read
from freqbench.instances.generators import kamal
from freqbench.instances.problem import Problem

SIGMAS = (0, 1.73, 2.76, 3.46, 4.58, 5.88, 7.28)  # of the rows of Table I, from the last
NETWORK_NAMES = dict(zip(SIGMAS, map(kamal.name_of, reversed(kamal.TABLE_1))))
CAPS = (20, 18, 15)  # in dB; the first is the default
STARTS = {"any": "starts with any blocks", "one": "starts with one block a cell"}
MOST_ITERATIONS = 800
OURS = "our cap on the CIR and our random starts"


class KamalReading(NamedTuple):
    """One choice for both things that the paper leaves open."""

    cap: int
    start: str

    @property
    def name(self) -> str:
        return f"{self.cap} dB, {STARTS[self.start]}"


def capped_network(sigma: float, cap: int) -> Problem:
    problem = read(NETWORK_NAMES[sigma])
    parameters = vars(problem.parameters) | {"cir_cap_db": cap}
    return problem.replace(name=f"{problem.name} at {cap} dB", parameters=parameters)


def best_reward(reference: Result) -> str:
    """The optimum or the bound, as text."""
    return optimum(reference, "{:.1f}".format, decimals=1)


def dsa_tabu(start: str, iterations: int = MOST_ITERATIONS) -> str:
    """The paper's search, as a method with its options."""
    return f"dsa-tabu:start_blocks={start},max_iterations={iterations}"

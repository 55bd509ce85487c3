"""Simulated annealing, the strongest baseline of Hao, Dorne and Galinier.

The paper reports its results and not its design. This is the textbook form inside their descent over NF:
a random transceiver tries a random channel under the Metropolis rule, and cooling is geometric.
"""

import math
from typing import Any

import numpy as np

from freqbench.heuristics.moves.clash_table import ClashTable, is_free, keep_if_best, move, move_cost
from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.errors import InputError
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import below, uniform
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from .descent_over_channels import descend_over_channels


@options
class Options:
    hot: float = option(0.5, "the first temperature, in clashes", gt=0)
    cold: float = option(0.1, "the last temperature", gt=0)
    sweeps: int = option(1000, "trials for each NF, per transceiver and channel", ge=1, le=10**9)

    def __post_init__(self) -> None:
        if self.cold > self.hot:
            raise InputError(f"cold ({self.cold:g}) is above hot ({self.hot:g})")


@inline
def _is_taken(change: int, temperature: float, rng: np.ndarray) -> bool:
    """Metropolis's rule. Past 40 temperatures, the chance is below what `uniform` can tell from 0."""
    if change <= 0:
        return True
    if change >= 40 * temperature:
        return False
    drawn, x = uniform(rng), change / temperature
    # The start of its series is less than exp(x), and settles most draws sooner.
    return drawn * (1 + x * (1 + x * (0.5 + x * 0.166))) < 1.001 and drawn < math.exp(-x)


@kernel
def _advance(t: ClashTable, schedule: Any, width: int, iterations: int) -> int:
    for done in range(iterations):
        if t.now.cost == 0:
            return done
        schedule.temperature *= schedule.cooling
        trx, new = below(t.rng, len(t.cell)), below(t.rng, width)
        if is_free(t, t.cell[trx] * t.stride + new) and _is_taken(move_cost(t, trx, new), schedule.temperature, t.rng):
            move(t, trx, new)
            keep_if_best(t)
    return iterations


def _run(run: Run, given: Options) -> None:
    configuration = Configuration(run)
    t = configuration.table

    def attempt(_: np.ndarray) -> None:
        width = int(configuration.open.sum())
        trials = max(1, min(given.sweeps * len(t.cell) * width, run.iterations_left()))
        schedule = record(temperature=float(given.hot), cooling=(given.cold / given.hot) ** (1 / trials))
        in_slices(run, lambda iterations: _advance(t, schedule, width, iterations), configuration.offer_best, trials)

    descend_over_channels(configuration, attempt, co_cell=False, regenerate=True)


ANNEALING = Method("annealing", "Simulated annealing, a baseline of Hao et al.", SUPPORT, _run, Options, obstacle)

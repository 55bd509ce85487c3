"""Simulated annealing, the strongest baseline of Hao, Dorne and Galinier.

The paper reports its results and not its design. This is the textbook form inside their descent over NF:
a random transceiver tries a random channel under the Metropolis rule, and cooling is geometric.
"""

import math
from functools import partial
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

# Past so many temperatures, the chance of a move is below what `uniform` can tell from 0.
HOPELESS = 40


@options
class HaoAnnealingOptions:
    hot: float = option(0.5, "the first temperature, in clashes", gt=0)
    cold: float = option(0.1, "the last temperature", gt=0)
    sweeps: int = option(1000, "trials for each NF, per transceiver and channel", ge=1, le=10**9)

    def __post_init__(self) -> None:
        if self.cold > self.hot:
            raise InputError(f"cold ({self.cold:g}) is above hot ({self.hot:g})")


@inline
def _is_taken(change: int, temperature: float, rng: np.ndarray) -> bool:
    """Whether Metropolis's rule takes a move with this change in cost."""
    if change <= 0:
        return True
    if change >= HOPELESS * temperature:
        return False
    drawn = uniform(rng)
    x = change / temperature
    # The start of its series is less than exp(x), and settles most draws sooner.
    higher_terms = x * (0.5 + x * 0.166)
    series = 1 + x * (1 + higher_terms)
    return drawn * series < 1.001 and drawn < math.exp(-x)


@kernel
def _advance(table: ClashTable, schedule: Any, width: int, iterations: int) -> int:
    """Make the trials, on the first `width` channels, or fewer if no clash is left. Returns how many were made."""
    for done in range(iterations):
        if table.now.cost == 0:
            return done
        schedule.temperature *= schedule.cooling
        trx = below(table.rng, len(table.cell))
        new = below(table.rng, width)
        slot = table.cell[trx] * table.stride + new
        if is_free(table, slot):
            change = move_cost(table, trx, new)
            if _is_taken(change, schedule.temperature, table.rng):
                move(table, trx, new)
                keep_if_best(table)
    return iterations


def _run(run: Run, settings: HaoAnnealingOptions) -> None:
    configuration = Configuration(run)
    table = configuration.table

    def attempt(_: np.ndarray) -> None:
        width = int(configuration.open.sum())
        wanted_trials = settings.sweeps * len(table.cell) * width
        trials = max(1, min(wanted_trials, run.iterations_left()))
        cooling = (settings.cold / settings.hot) ** (1 / trials)
        schedule = record(temperature=float(settings.hot), cooling=cooling)
        advance = partial(_advance, table, schedule, width)
        in_slices(run, advance, configuration.offer_best, trials)

    descend_over_channels(configuration, attempt, co_cell=False, regenerate=True)


ANNEALING = Method(
    "annealing",
    "Simulated annealing, a baseline of Hao et al.",
    SUPPORT,
    _run,
    HaoAnnealingOptions,
    obstacle,
)

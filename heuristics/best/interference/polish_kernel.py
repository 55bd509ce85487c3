"""The last stage of `annealing` under `robust`, whose worst period and station are no sums over pairs."""

import math

import numpy as np

from freqbench.heuristics.moves.interference_table import (
    InterferenceTable,
    best_channel,
    keep_if_best,
    place_or_lift,
    price_channels,
    value,
)
from freqbench.instances.kernels.jit import kernel_with_short_loops
from freqbench.instances.kernels.rng import uniform


@kernel_with_short_loops
def advance(t: InterferenceTable, temperature: float, sweeps: int) -> int:
    """The heat bath on single transceivers, under the exact objective and within the hard separations."""
    for _ in range(sweeps):
        for trx in range(len(t.held)):
            place_or_lift(t, trx, t.held[trx], -1)
            price_channels(t, trx)
            for index in range(len(t.extra_cost)):
                gumbel = math.log(-math.log(uniform(t.rng) + 1e-300))
                t.extra_cost[index] = np.inf if t.more_breaches[index] else temperature * gumbel
            place_or_lift(t, trx, best_channel(t, trx, np.inf)[0], 1)
            keep_if_best(t, value(t))
    return sweeps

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
def advance(table: InterferenceTable, temperature: float, sweeps: int) -> int:
    """Redraw single transceivers by the heat bath, under the exact objective and within the hard separations."""
    for _ in range(sweeps):
        for trx in range(len(table.held)):
            place_or_lift(table, trx, table.held[trx], -1)
            price_channels(table, trx)
            # With Gumbel noise on each cost, the cheapest channel is a draw from the heat bath.
            for index in range(len(table.extra_cost)):
                gumbel = math.log(-math.log(uniform(table.rng) + 1e-300))
                table.extra_cost[index] = np.inf if table.more_breaches[index] else temperature * gumbel
            drawn = best_channel(table, trx, np.inf)[0]
            place_or_lift(table, trx, drawn, 1)
            keep_if_best(table, value(table))
    return sweeps

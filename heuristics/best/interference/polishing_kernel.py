"""The last stage of `cooling` under `robust`, whose worst period and station are no sums over pairs."""

import math

import numpy as np

from freqbench.heuristics.moves.interference_table import Ledger, account, cheapest, keep_if_best, survey, value
from freqbench.instances.runtime.compiled.jit import kernel
from freqbench.instances.runtime.compiled.rng import uniform


@kernel
def advance(k: Ledger, temperature: float, sweeps: int) -> int:
    """The heat bath on single transceivers, under the exact objective and within the hard separations."""
    for _ in range(sweeps):
        for trx in range(len(k.held)):
            account(k, trx, k.held[trx], -1)
            survey(k, trx)
            for index in range(len(k.surcharge)):
                gumbel = math.log(-math.log(uniform(k.rng) + 1e-300))
                k.surcharge[index] = np.inf if k.more_breaches[index] else temperature * gumbel
            account(k, trx, cheapest(k, trx, np.inf)[0], 1)
            keep_if_best(k, value(k))
    return sweeps

"""Our search for `order` on radio links. Two searches for the set of channels take turns, below the best plan.

Exchanging is quick where a few tight cliques stand in the way. Annealing finds the rare set that suits them all.
"""

from functools import partial

import numpy as np

from freqbench.instances.derived.cost_network import cost_network
from freqbench.instances.runtime.method import Run

from .channel_sets import ChannelSets
from .cost_tables import new_cost_tables
from .exchanging import Exchanging
from .set_annealing import SetAnnealing

RUNS, TRIALS = 5, 25  # of one turn, for each channel
PATIENT_TURNS = 4


def descend(run: Run, rng: np.random.Generator) -> None:
    cfn, failures = cost_network(run.problem), 0
    tables = new_cost_tables(cfn, rng, breach=1, soft=False)
    sets = ChannelSets(cfn, np.isfinite(tables.own))
    exchanging, annealing = Exchanging(tables, sets, rng), SetAnnealing(tables, sets, rng)
    while (known := run.findings.snapshot()).plan and known.value and known.value > 1 and not run.over():
        values, most = cfn.values(known.plan), int(known.value) - 1
        part = run.part(until=partial(run.findings.reaches, most))
        if failures % 2 == 0:
            exchanging.attempt(part, values, most, RUNS * most)
        annealing.attempt(part, values, most, TRIALS * most, shuffle=failures % 2 == 1)
        failures = 0 if run.findings.reaches(most) else failures + 1
        if run.open_ended and failures == PATIENT_TURNS:
            return

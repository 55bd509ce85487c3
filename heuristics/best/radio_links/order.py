"""Our search for `order` on radio links. Two searches for the set of channels take turns, below the best plan.

Exchanging is quick where a few tight cliques stand in the way. Annealing finds the rare set that suits them all.
Where both fail, another plan of the same value is sought from a random set. That is easier than to find a better one,
and some such plans lie near a better one.
"""

from functools import partial

import numpy as np

from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.runtime.method import Run

from .channel_sets import ChannelSets
from .cost_tables import new_cost_tables
from .set_annealing import SetAnnealing
from .unit_exchange import Exchanging

RUNS, TRIALS = 5, 25  # of one attempt, for each channel
MOST_SHORTENING = 6  # of exchanging, which seldom succeeds after it has failed a few times
PATIENT_TURNS = 6


def descend(run: Run, rng: np.random.Generator) -> None:
    cfn = cost_network(run.problem)
    tables = new_cost_tables(cfn, rng, breach=1, soft=False)
    sets = ChannelSets(cfn, np.isfinite(tables.own))
    exchanging, annealing = Exchanging(tables, sets, rng), SetAnnealing(tables, sets, rng)
    while (known := run.findings.snapshot()).plan and known.value and known.value > 1 and not run.over():
        most, start = int(known.value) - 1, cfn.values(known.plan).tolist()
        part, new_start, turns = run.part(until=partial(run.findings.reaches, most)), True, 0
        while not part.over():
            if run.open_ended and turns == PATIENT_TURNS:
                return
            if new_start or turns % 4 == 0:
                found = exchanging.attempt(part, start, most, 1 + RUNS * most // min(1 + turns, MOST_SHORTENING))
                found = found or annealing.attempt(part, start, most, TRIALS * most, shuffle=not new_start)
            else:
                found = annealing.attempt(part, start, most + 1, TRIALS * most, shuffle=True)
            if found:
                run.findings.offer(cfn.plan(found))
            start, new_start, turns = found or start, bool(found), turns + 1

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
from .set_annealing import SetAnnealing
from .unit_exchange import UnitExchange
from .variable_costs import new_variable_costs

# The lengths of one attempt, for each channel.
RUNS = 5  # of exchanging
TRIALS = 25  # of annealing
MOST_SHORTENING = 6  # of exchanging, which seldom succeeds after it has failed a few times
DESCEND_EVERY = 4  # turns. Those between seek another plan of the same value, until one is found
PATIENT_TURNS = 6


def descend(run: Run, rng: np.random.Generator) -> None:
    """Seek plans on ever fewer channels."""
    cost_net = cost_network(run.problem)
    costs = new_variable_costs(cost_net, rng, breach=1, soft=False)
    sets = ChannelSets(cost_net, np.isfinite(costs.unary))
    exchange = UnitExchange(costs, sets, rng)
    annealing = SetAnnealing(costs, sets, rng)
    while True:
        best = run.findings.snapshot()
        if not best.plan or not best.value or best.value <= 1 or run.over():
            return
        target = int(best.value) - 1
        trials = TRIALS * target
        start = cost_net.values(best.plan).tolist()
        is_new_start = True
        part = run.part(until=partial(run.findings.reaches, target))
        turn = 0
        while not part.over():
            if run.open_ended and turn == PATIENT_TURNS:
                return
            if is_new_start or turn % DESCEND_EVERY == 0:
                shortening = min(1 + turn, MOST_SHORTENING)
                values = exchange.attempt(part, start, target, 1 + RUNS * target // shortening)
                if not values:
                    values = annealing.attempt(part, start, target, trials, shuffle=not is_new_start)
            else:
                values = annealing.attempt(part, start, target + 1, trials, shuffle=True)
            is_new_start = bool(values)
            if values:
                run.findings.offer(cost_net.plan(values))
                start = values
            turn += 1

"""Random states of the shared tables, and the checker's word on them."""

import numpy as np
from hypothesis import assume

from freqbench.heuristics.basic.random_starts import random_start
from freqbench.heuristics.moves import interference_arrays, interference_table
from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances import check
from freqbench.instances.pair_model.interference import paid_interference
from tests.strategies import problems
from tests.support import new_run

crowded = problems(["violations"], cells=7, channels=20, demand=5) | problems(["violations"], cells=7, demand=3)


def loaded(problem, seed=0, co_cell=False):
    assume(not SUPPORT.refusal(problem) and not obstacle(problem))
    configuration = Configuration(new_run(problem, seed=seed))
    assume(configuration.restrict_channels())
    indices, spaced = random_start(configuration, co_cell)
    configuration.load(indices)
    return configuration, spaced


def verdict(configuration, indices):
    held = np.split(configuration.channels[indices], configuration.table.first[1:-1])
    return check(configuration.run.problem, configuration.network.plan([row.tolist() for row in held]))


def assert_true_to_checker(configuration):
    t, now = configuration.table, verdict(configuration, configuration.table.channel)
    assert (t.now.cost, t.now.best) == (now.value, verdict(configuration, t.best_channel).value)
    listed = [
        (configuration.network.ids[t.cell[x]], configuration.channels[t.channel[x]])
        for x in t.conflicts[: t.now.conflicts]
    ]
    assert sorted(listed) == sorted({pair for breach in now.violated for pair in zip(breach.cells, breach.channels)})


weighted = problems(["interference", "robust"], cells=6, channels=12, demand=3)
cellular = weighted.filter(
    lambda problem: (
        not interference_arrays.refusal(problem)
        and not interference_arrays.lacks_room(interference_arrays.pairs_of(problem))
    )
)


def scored(problem, indices):
    """The checker's value with no hard separation, and how many it would break."""
    plan = interference_arrays.plan_of(problem, indices)
    assume(all(len(set(own)) == len(own) for own in plan.values()))
    kept = {key: getattr(problem.parameters, key) for key in ("criteria_weights", "period_weights")}
    return check(problem.replace(separations=(), handovers=(), parameters=kept), plan).value, len(
        check(problem, plan).broken
    )


def rounding(problem):
    """What a running sum loses is a share of the largest cost that passes through it."""
    given = paid_interference(problem)
    costs = [given.damage.sum() * max(given.criteria), *(row[3] for row in problem.soft_separations)]
    return 1e-6 + 1e-12 * max(*costs, *(cell.move_cost or 0 for cell in problem.cells))


def random_table(problem, seed):
    rng = np.random.default_rng(seed)
    table = interference_table.new_interference_table(problem, rng)
    own = (rng.permutation(np.flatnonzero(row))[: cell.demand] for row, cell in zip(table.pairs.allowed, problem.cells))
    interference_table.load(table, np.concatenate(list(own)))
    return table, rng

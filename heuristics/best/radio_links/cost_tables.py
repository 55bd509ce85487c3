"""Building the arrays of a cost function network for `kernel`."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import CostNetwork
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state

from .kernel import CostTables


def random_values(own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each variable, one of the values whose own cost is finite."""
    return np.argmax(rng.random(own.shape) + np.isfinite(own), axis=1)


def new_cost_tables(cfn: CostNetwork, rng: np.random.Generator, breach: float, soft: bool) -> CostTables:
    """A broken hard rule costs `breach`. Without `soft`, nothing else costs anything."""
    number = {key: 2 * place for place, key in enumerate(dict.fromkeys(cfn.keys.values()))}
    tables = np.zeros((2 * len(number), cfn.width, cfn.width), np.float32)
    for key, place in number.items():
        costs = cfn.table(key)
        tables[place, : len(costs), : costs.shape[1]] = np.where(np.isinf(costs), breach, costs if soft else 0)
        tables[place + 1] = tables[place].T
    rows = [(u, v, number[key]) for (u, v), key in cfn.keys.items() if tables[number[key]].any()]
    one, two, table = np.array(rows, np.int64).reshape(-1, 3).T
    owner, size = np.r_[one, two], len(cfn.members)
    order = np.argsort(owner, kind="stable")
    own = np.full((size, cfn.width), np.inf)
    for variable, row in enumerate(own):
        costs = cfn.own_costs(variable)
        row[: len(costs)] = costs if soft else np.where(np.isinf(costs), np.inf, 0)
    return CostTables(
        start=np.searchsorted(owner[order], np.arange(size + 1)).astype(np.uint32),
        other=np.r_[two, one][order].astype(np.uint32),
        back=np.argsort(order)[(order + len(one)) % max(1, len(order))].astype(np.uint32),
        table=np.r_[table, table + 1][order].astype(np.uint32),
        tables=tables,
        weight=np.ones(len(order)),
        own=own,
        cost=own.copy(),
        value=random_values(own, rng),
        tabu_until=np.zeros(own.shape, np.int64),
        chance=np.zeros(cfn.width),
        marked=np.zeros(size, bool),
        rng=new_rng_state(rng),
        now=record(total=0.0, cap=np.inf, temperature=1.0, cooling=1.0, iteration=0),
    )

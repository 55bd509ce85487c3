"""Building the arrays of a cost function network for `costs_kernel`."""

from typing import Any

import numpy as np

from freqbench.instances.derived.projections.cost_network import CostNetwork
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state

from .costs_kernel import VariableCosts


def random_values(unary: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random value for each variable, among those whose unary cost is finite."""
    return np.argmax(rng.random(unary.shape) + np.isfinite(unary), axis=1)


def new_variable_costs(cost_net: CostNetwork, rng: np.random.Generator, breach: float, soft: bool) -> VariableCosts:
    """The kernel's state, with random values.

    A broken hard rule costs `breach`. Without `soft`, nothing else costs anything.
    """
    tables, table_of_key = _pair_tables(cost_net, breach, soft)
    pairs = []
    for (a, b), key in cost_net.keys.items():
        number = table_of_key[key]
        if tables[number].any():
            pairs.append((a, b, number))
    columns = np.array(pairs, np.int64).reshape(-1, 3).T
    firsts, seconds, table = columns
    # Each pair gives two links, which stand `len(pairs)` apart until they are sorted by their owner.
    owner = np.r_[firsts, seconds]
    order = np.argsort(owner, kind="stable")
    unsorted_back = (order + len(pairs)) % max(1, len(order))
    variables = len(cost_net.members)
    start = np.searchsorted(owner[order], np.arange(variables + 1))
    unary = _unary_costs(cost_net, soft)
    return VariableCosts(
        start=start.astype(np.uint32),
        other=np.r_[seconds, firsts][order].astype(np.uint32),
        back=np.argsort(order)[unsorted_back].astype(np.uint32),
        table=np.r_[table, table + 1][order].astype(np.uint32),
        tables=tables,
        weight=np.ones(len(order)),
        unary=unary,
        cost=unary.copy(),
        value=random_values(unary, rng),
        tabu_until=np.zeros(unary.shape, np.int64),
        chance=np.zeros(cost_net.width),
        marked=np.zeros(variables, bool),
        rng=new_rng_state(rng),
        now=record(total=0.0, cap=np.inf, temperature=1.0, cooling=1.0, iteration=0),
    )


def _pair_tables(cost_net: CostNetwork, breach: float, soft: bool) -> tuple[np.ndarray, dict[Any, int]]:
    """The distinct tables, each followed by its transpose, and the number of each key's table."""
    keys = dict.fromkeys(cost_net.keys.values())
    table_of_key = {key: 2 * place for place, key in enumerate(keys)}
    width = cost_net.width
    tables = np.zeros((2 * len(keys), width, width), np.float32)
    for key, number in table_of_key.items():
        costs = cost_net.table(key)
        rows, columns = costs.shape
        is_forbidden = np.isinf(costs)
        soft_costs = costs if soft else 0
        tables[number, :rows, :columns] = np.where(is_forbidden, breach, soft_costs)
        tables[number + 1] = tables[number].T
    return tables, table_of_key


def _unary_costs(cost_net: CostNetwork, soft: bool) -> np.ndarray:
    """The costs by [variable, value]. They are infinite past a variable's last value."""
    unary = np.full((len(cost_net.members), cost_net.width), np.inf)
    for variable, row in enumerate(unary):
        costs = cost_net.own_costs(variable)
        if not soft:
            costs = np.where(np.isinf(costs), np.inf, 0)
        row[: len(costs)] = costs
    return unary

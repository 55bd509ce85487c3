"""A plan from the moved costs. Where the bound is tight, the cheapest choices fit together to an optimal plan."""

import numpy as np

from freqbench.instances.problem import Plan

from .dual import MovedTables


def rounded_plan(dual: MovedTables) -> Plan:
    """A plan, which may break a rule. The variable whose best value is the clearest goes first, each time."""
    state = dual.state
    is_open = np.arange(len(state.row)) < state.sizes[:, None]
    costs = np.where(is_open, state.alone, np.inf)
    np.add.at(costs, state.variable, state.to_variables)
    slack = dual.slack()
    values = np.zeros(len(costs), np.int64)
    lead = _lead_of_best(costs)
    for _ in range(len(costs)):
        variable = int(lead.argmax())
        value = int(costs[variable].argmin())
        values[variable] = dual.open_values[variable][value]
        lead[variable] = -1
        for end in state.ends[state.first_end[variable] : state.first_end[variable + 1]].tolist():
            pair, is_second = divmod(end, 2)
            other = state.variable[end ^ 1]
            if lead[other] >= 0:
                costs[other] += slack[pair, :, value] if is_second else slack[pair, value]
                lead[other] = _lead_of_best(costs[other])
    return dual.network.plan(values)


def _lead_of_best(costs: np.ndarray) -> np.ndarray:
    """By how much the second cheapest value is dearer than the cheapest."""
    cheapest = np.partition(costs, 1)
    return cheapest[..., 1] - cheapest[..., 0]

"""The pair model, and each layout of it, values every plan of a tiny problem as the checker does."""

import math
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.instances import check
from freqbench.instances.checking.scores import SCORES
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.derived.projections.objective_sums import objective_sums
from freqbench.instances.derived.projections.pair_terms import ChannelLists, pair_terms
from freqbench.instances.pair_model.groups import Groups
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.steps import joined
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.relations import RELATIONS
from tests.strategies import live_problems, problems

WITH_DEMANDS = ["span", "order", "violations", "interference", "robust", "changes"]
WEIGHTED = ["interference", "robust"]
MOST_PLANS = 1500


def tiny(objectives):
    sizes = {"cells": 3, "channels": 5}
    return (problems(objectives, **sizes) | live_problems(objectives, **sizes)).filter(lambda problem: problem.channels)


def all_plans(problem):
    """Every way to give each cell its number of channels, valid or not, with each of them as its BCCH."""
    net = pair_model(problem).net
    choices = []
    for demand in net.demand:
        sets = list(combinations(net.channels, demand))
        firsts = range(max(1, demand) if has_bcch(problem) else 1)
        choices.append([[*held[i : i + 1], *held[:i], *held[i + 1 :]] for held in sets for i in firsts])
    assume(math.prod(map(len, choices)) <= MOST_PLANS)
    return [dict(zip(net.ids, held)) for held in product(*choices)]


def as_the_model_arranges_it(problem, plan):
    """Where a method need not choose a cell's BCCH, `Network.plan` does."""
    net = pair_model(problem).net
    return net.plan([plan[name] for name in net.ids])


def channels_by_group(groups, plan):
    """None if the plan lacks a fixed channel, or has it in another role."""
    channels = groups.channels_in(plan)
    if Counter(channels) != Counter(f for held in plan.values() for f in held):
        return None
    ends = np.cumsum(groups.demand)
    return [channels[end - demand : end] for end, demand in zip(ends, groups.demand)]


def paid(steps, held):
    """What each step costs."""
    counts = [sum(low <= abs(f - g) < high for f in held[a] for g in held[b]) for a, b, low, high, _ in steps.rows()]
    return [count and count * cost for count, cost in zip(counts, steps.cost)]


def value_by_the_model(problem, plan, split):
    model = pair_model(problem)
    net, interference = model.net, model.interference
    groups = Groups(net, range(len(net)) if split else ())
    by_group, by_cell = channels_by_group(groups, plan), [plan[name] for name in net.ids]
    if by_group is None or any(abs(by_cell[a][0] - by_cell[b][0]) != d for a, b, d in net.equalities):
        return math.inf
    own_costs = model.own_costs(groups, np.array(net.channels))
    value = sum(own_costs[group, net.channels.index(f)] for group, held in enumerate(by_group) for f in held)
    for held, separation in zip(by_group, groups.co_cell):
        value += sum(model.breach for f, g in combinations(held, 2) if abs(f - g) < separation)
    rules = joined(model.group_separations(groups), model.within_cells(groups), groups.spread(model.stated)[0])
    value += sum(paid(rules, by_group))
    periodic, moduli = model.periodic
    for (a, b, low, high, cost), modulus in zip(periodic.rows(), moduli):
        value += sum(cost for f, g in product(by_cell[a], by_cell[b]) if low <= abs(f - g) % modulus < high)

    damage = np.zeros((len(net), interference.period_count))
    for a, b, by_band in zip(interference.source, interference.target, interference.damage):
        for (low, high), by_period in zip(interference.bands, by_band):
            damage[a] += by_period * sum(low <= abs(f - g) < high for f in by_cell[a] for g in by_cell[b])
    value += np.dot(interference.criteria, [damage.sum(), damage.sum(axis=0).max(), damage.sum(axis=1).max()])

    used = {f for held in by_cell for f in held}
    if problem.objective == "changes":
        kept = groups.kept(np.array(net.channels))
        staying = sum(kept[group, net.channels.index(f)] for group, held in enumerate(by_group) for f in held)
        return value + sum(net.demand) + sum(map(len, net.current)) - 2 * staying
    return value + {"span": max(used, default=0), "order": len(used)}.get(problem.objective, 0)


def value_by_the_checker(problem, plan):
    value = check(problem, plan).value
    return math.inf if value is None else value


def same(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("objective", WITH_DEMANDS)
@given(data=st.data(), split=st.booleans())
def test_the_model_values_every_plan_as_the_checker_does(objective, data, split):
    problem = data.draw(tiny([objective]))
    for plan in all_plans(problem):
        arranged = as_the_model_arranges_it(problem, plan)
        value = value_by_the_checker(problem, arranged)
        assert value_by_the_model(problem, arranged, split) == same(value), plan
        assert value <= value_by_the_checker(problem, plan) * (1 + 1e-9), "the model chose a worse BCCH"


@pytest.mark.slow
@given(tiny(["blocking", "reward"]), st.randoms())
def test_where_the_count_is_the_decision_the_model_has_the_checkers_rules(problem, random):
    net = pair_model(problem).net
    for _ in range(200):
        held = [random.sample(net.channels, random.randint(0, min(2, len(net.channels)))) for _ in net.ids]
        plan = net.plan(held)
        held = [plan[name] for name in net.ids]
        valid = True
        for cell, channels in enumerate(held):
            first, others = net.fixed_roles(cell)
            valid &= len(channels) >= net.demand[cell] and net.blocked[cell].isdisjoint(channels)
            valid &= set(first) <= set(channels[:1]) and set(others) <= set(channels[cell in net.ordered :])
            valid &= all(abs(f - g) >= net.co_cell[cell] for f, g in combinations(channels, 2))
        for a, b in combinations(range(len(net)), 2):
            table = net.separations_by_role(a, b)
            valid &= all(
                abs(f - g) >= table[i > 0][j > 0] for i, f in enumerate(held[a]) for j, g in enumerate(held[b])
            )
        assert valid == check(problem, plan).valid, plan


@given(tiny(["violations", "interference"]))
def test_the_cost_network_values_every_choice_as_the_checker_does(problem):
    network = cost_network(problem)
    own_costs = [network.own_costs(variable) for variable in range(len(network.members))]
    tables = {pair: network.table(key) for pair, key in network.keys.items()}
    assume(math.prod(map(len, own_costs)) <= MOST_PLANS)
    values = {}
    for choice in product(*(range(len(costs)) for costs in own_costs)):
        value = sum(costs[picked] for costs, picked in zip(own_costs, choice))
        value += sum(table[choice[u], choice[v]] for (u, v), table in tables.items())
        plan = network.plan(choice)
        values[str(plan)] = min(value, values.get(str(plan), (math.inf,))[0]), plan  # fixed channels have one order
    for value, plan in values.values():
        assert value == same(value_by_the_checker(problem, plan)), plan


def valid_plans(problem):
    return [plan for plan in all_plans(problem) if check(problem, plan).valid]


def without_move_costs(problem, plan):
    """The value less the move costs, which some layouts leave out."""
    cells = [{**vars(cell), "move_cost": None} for cell in problem.cells]
    return SCORES[problem.objective](problem.replace(cells=cells), plan)[0]


@given(tiny(WEIGHTED))
def test_the_sums_of_the_back_ends_give_the_value_of_every_valid_plan(problem):
    sums = objective_sums(problem)
    for plan in valid_plans(problem)[:60]:
        held = [plan[cell.id] for cell in problem.cells]

        def total(ranges, held=held):
            pairs = ((cost, low, high, product(held[a], held[b])) for cost, (a, b, low, high) in ranges)
            return sum(cost * sum(low <= abs(f - g) < high for f, g in channels) for cost, low, high, channels in pairs)

        value = total(sums.penalties) + total(sums.interference) + sum(max(map(total, group)) for group in sums.maxima)
        for cost, (a, b, modulus) in sums.modular:
            value += cost * sum((f - g) % modulus == 0 for f, g in product(held[a], held[b]))
        assert value == same(without_move_costs(problem, plan))


@given(tiny(["interference"]))
def test_the_layouts_by_cell_give_the_value_of_every_valid_plan(problem):
    terms, costs = pair_terms(problem), cell_costs(problem)
    for plan in valid_plans(problem)[:60]:
        held = [plan[cell.id] for cell in problem.cells]
        lists = ChannelLists(held)
        asker, term, met = terms.meetings(lists.cell, lists)
        value = without_move_costs(problem, plan)
        assert terms.costs(term, abs(lists.channel[asker] - lists.channel[met])).sum() / 2 == same(value)
        pairs = combinations(range(len(held)), 2)
        assert sum(costs.cost(a, b, abs(f - g)) for a, b in pairs for f in held[a] for g in held[b]) == same(value)


@given(problems(WITH_DEMANDS, channels=12).filter(lambda problem: problem.channels), st.integers(1, 8))
def test_the_reach_and_the_least_costs_follow_from_the_costs_by_distance(problem, limit):
    costs, cells = cell_costs(problem), list(range(len(problem.cells)))
    least, width = costs.least_costs(cells, limit), costs.net.channels[-1] - costs.net.channels[0] + 1
    for a, b in combinations(cells, 2):
        by_distance = [costs.cost(a, b, distance) for distance in range(20)]
        assert least[a, b] == min(by_distance[:limit])
        assert not any(by_distance[costs.reach[a].get(b, 0) :])
        assert not any(by_distance[longest_reach(problem) : width])


def test_the_random_problems_have_every_relation():
    seen = set()

    @given(st.lists(tiny(WEIGHTED), min_size=6, max_size=6))
    def note(drawn):
        seen.update(key for problem in drawn for key in RELATIONS if getattr(problem, key))

    note()
    assert seen == set(RELATIONS), "let tests/strategies.py draw the new relation"

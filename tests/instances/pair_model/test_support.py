"""What is new to a method, a bound or a certificate is declined, and a hard profile is kept where it is taken."""

import math
from dataclasses import fields, replace
from importlib import import_module
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.harness import bound, solve
from freqbench.harness.engine.registry import METHODS, load
from freqbench.instances import Cell, InputError, Parameters, Problem, check, check_bound
from freqbench.instances.checking import certificates, plans
from freqbench.instances.checking.certificates.stated_costs import KNOWN_TO_EVERY_KIND
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.pair_model import network as network_module
from freqbench.instances.pair_model import profiles
from freqbench.instances.pair_model.profiles import NO_END, PROFILES, CostStep
from freqbench.instances.pair_model.support import Feature, has_feature
from freqbench.instances.problem.relations import RELATIONS
from freqbench.models.bounds.registry import EVERY_BOUND, prove_bounds
from tests.strategies import link_problems, problems
from tests.support import assert_not_past_the_optimum, close_to, new_run, truth

EVERY_RULE = {*RELATIONS, *(field.name for kind in (Cell, Parameters) for field in fields(kind))}


def triangle(**more):
    rows = [("A", "B", 2, 5), ("B", "C", 2, 3), ("A", "C", 2, 4)]
    return Problem([Cell(name) for name in "ABC"], objective="interference", channels=3, soft_separations=rows, **more)


def test_the_model_and_the_certificates_name_only_rules_that_exist():
    in_the_model = network_module.READ_BY_NETWORK.union(PROFILES, profiles.PERIODIC_RELATIONS)
    undone_before_a_run = {"arfcn_wrap"}
    assert in_the_model | undone_before_a_run == EVERY_RULE, "state the new rule in the pair model"
    assert KNOWN_TO_EVERY_KIND <= EVERY_RULE


def test_the_order_of_the_steps_does_not_depend_on_that_of_the_profiles(monkeypatch):
    """A solver's process builds a user's model again, and must number its variables as the user's process did."""
    table = [("A", "B", (1, 2))]
    steps = profiles.stated_steps(triangle(distance_costs=table))
    monkeypatch.setattr(profiles, "PROFILES", dict(reversed(PROFILES.items())))
    assert profiles.stated_steps(triangle(distance_costs=table)) == steps


def test_a_rule_that_the_model_does_not_hold_is_declined_by_all_that_read_it(monkeypatch):
    monkeypatch.delitem(PROFILES, "soft_separations")
    problem = triangle()
    taking = {name for name in METHODS if not load(name).refusal(problem)}
    assert taking == {"auto", "brute"}
    assert all(each.support.refusal(problem) for each in EVERY_BOUND)
    assert first_fit(problem) is None
    with pytest.raises(InputError, match=r"cpsat cannot take problem: it does not know soft_separations"):
        solve(problem, "cpsat")
    result = solve(problem)
    assert (result.status, result.value, result.proof) == ("optimal", 3, "brute")


def test_no_plan_passes_under_a_relation_that_the_checker_does_not_know(monkeypatch):
    assert set(plans.CHECKED_RELATIONS) == set(RELATIONS), "teach the checker the new relation"
    monkeypatch.setattr(plans, "CHECKED_RELATIONS", ("separations",))
    with pytest.raises(InputError, match="the checker does not know soft_separations"):
        check(triangle(), {"A": [1], "B": [2], "C": [3]})
    with pytest.raises(InputError, match="the checker does not know soft_separations"):
        solve(triangle())


def test_every_kind_of_certificate_refuses_a_rule_that_it_does_not_know(monkeypatch):
    problem = triangle()
    stated = {"kind": "crowds", "crowds": [{"cells": ["A", "B", "C"], "weight": 3.0}], "distance": 2}
    claim = {"format": "freqbench-bound/1", "objective": "interference", "bound": 3, "certificate": stated}
    assert check_bound(problem, claim).valid
    for name, kind in certificates._KINDS.items():
        monkeypatch.setitem(
            certificates._KINDS, name, kind._replace(known_rules=kind.known_rules - {"soft_separations"})
        )
    verdict = check_bound(triangle(), claim)
    assert not verdict.valid and "does not know soft_separations" in str(verdict)
    for name in certificates._KINDS:
        with pytest.raises(certificates.UnknownRule):
            certificates.verify(problem, {"kind": name})
    assert bound(triangle(), time_limit=20, workers=1).bound == 3  # by the methods that need no certificate


@pytest.mark.parametrize("name", ["site", "adjacent_distance"])
def test_a_certificate_also_refuses_a_field_or_a_parameter_that_it_does_not_know(monkeypatch, name):
    kind = certificates._KINDS["trivial"]
    monkeypatch.setitem(certificates._KINDS, "trivial", kind._replace(known_rules=kind.known_rules - {name}))
    assert certificates.verify(triangle(), {"kind": "trivial"}).bound == 0
    stating = Problem([Cell("A", site="north")], parameters={"adjacent_distance": 2})
    with pytest.raises(certificates.UnknownRule, match=name):
        certificates.verify(stating, {"kind": "trivial"})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "it cannot price soft separations"),
        ({"equalities": [("A", "B", 2)]}, "it cannot keep equalities"),
        ({"soft_separations": [], "parameters": {"adjacent_distance": 2}}, "it takes no adjacent_distance above 1"),
        ({"soft_separations": [], "cells": [Cell("A", current=(1,), move_cost=2)]}, "it cannot price move costs"),
        ({"objective": "span"}, "it handles interference, robust, not span"),
        ({"soft_separations": [("A", "B", 2, 0)]}, None),
    ],
)
def test_a_refusal_gives_its_reason(changes, reason):
    assert load("mabed-ts").refusal(triangle().replace(**changes)) == reason


def _exactly(distance):
    return [CostStep(0, distance, math.inf), CostStep(distance + 1, NO_END, math.inf)]


def _as_hard_profiles(patch, problem):
    """A copy whose equalities reach the methods as a profile, like any new hard rule, while the checker keeps them."""
    patch.setitem(profiles.PROFILES, "equalities", _exactly)
    copy = problem.replace(name="as profiles")
    network_module.network(copy).equalities.clear()
    return copy


def _solved_here(name, problem):
    """In this process, which alone has the patched profiles."""
    run = new_run(problem, iteration_limit=3000 if name == "best" else None)
    if name == "best":
        load(name).run(run, None)
    else:
        entry_points = pytest.importorskip(f"freqbench.models.{name}.entry_points", exc_type=ImportError)
        options = load(name).options
        entry_points.solve_problem(run, options(reduce=False) if name != "toulbar2" else options())
    return run.findings.confirm()


LINKS = link_problems(["span", "order", "violations"]) | problems(["violations", "interference", "robust", "changes"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cpsat", "highs", "toulbar2", "best"])
@given(data=st.data())
def test_a_hard_profile_is_kept_by_the_methods_that_take_it(name, data):
    problem = data.draw(LINKS.filter(lambda problem: problem.equalities and problem.objective in load(name).objectives))
    optimum = truth(problem).value
    with pytest.MonkeyPatch.context() as patch:
        copy = _as_hard_profiles(patch, problem)
        assert has_feature(copy, Feature.FORBIDDEN_DISTANCES) and not has_feature(copy, Feature.EQUALITIES)
        assert first_fit(copy) is None or check(problem, first_fit(copy)).valid
        assert load("sat").refusal(copy) and load("channelwise").refusal(copy)
        if load(name).refusal(copy):
            return
        found = _solved_here(name, copy)
    assert found.plan is None or check(problem, found.plan).valid
    if name != "best":
        assert (found.value, found.closed) == (close_to(optimum), True)


WITH_EQUALITIES = ("span", "order", "violations", "interference", "robust", "changes")
BOUNDS = [each for each in EVERY_BOUND if set(each.support.objectives) & set(WITH_EQUALITIES)]


def _call_here(run, target):
    module, name = target.split(":")
    getattr(import_module(module), name)(run)


@pytest.mark.slow
@pytest.mark.parametrize("each", BOUNDS, ids=lambda each: each.name)
@given(data=st.data())
def test_no_bound_passes_the_optimum_under_a_hard_profile(each, data):
    objective = data.draw(st.sampled_from([name for name in each.support.objectives if name in WITH_EQUALITIES]))
    links = data.draw(link_problems(["order"]))
    ids = [cell.id for cell in links.cells]
    problem = links.replace(
        objective=objective,
        cells=[replace(cell, current=links.channels[:1]) for cell in links.cells],
        interference=[(a, b, data.draw(st.integers(0, 5)), 1) for a, b in combinations(ids, 2)],
    )
    best = truth(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("freqbench.models.bounds.registry.run_isolated", _call_here)
        run = new_run(_as_hard_profiles(patch, problem))
        if best.plan and each.name == "sum of parts":
            run.findings.offer(best.plan)
        prove_bounds(run, [each])
    assert_not_past_the_optimum(run.findings, problem)

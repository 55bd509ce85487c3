"""Counterexamples."""

import json
import random
from pathlib import Path

import networkx as nx
import pytest

from freqbench.harness import hunt, solve
from freqbench.harness.engine.limits import Limits
from freqbench.harness.hunting.cases import Judge
from freqbench.harness.hunting.mutations import mutated
from freqbench.harness.hunting.samples import RELATION_SAMPLERS, RULES, sample
from freqbench.harness.hunting.shrinker import shrunk
from freqbench.harness.plugins.lookup import choose
from freqbench.instances import InputError, check, from_graph, read, read_plan, write
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.relations import RELATIONS
from tests.harness.hunting import planted
from tests.support import FIRST_FIT, cli, cli_json, close_to, truth

PLANTED = f"{Path(planted.__file__)}:first_fit"


@pytest.fixture(autouse=True)
def _fewer_tries(monkeypatch):
    monkeypatch.setattr("freqbench.harness.hunting.worst_cases.ENOUGH_TRIES", 30)
    monkeypatch.setattr("freqbench.harness.hunting.worst_cases.MOST_SHRUNK", 1)


@pytest.mark.slow
@pytest.mark.parametrize(("heuristic", "objective"), [("my.py:first_fit", "span"), ("afa-greedy", "blocking")])
def test_a_small_counterexample_that_shows_again(here, heuristic, objective):
    (here / "my.py").write_text(FIRST_FIT)
    given = ["--heuristic", heuristic, "--objective", objective, "--only", "demands,separations"]
    found = cli_json("hunt", *given, "--time-limit", 200, "-o", "x.json")
    problem, seed = read("x.json"), json.loads((here / "x-heuristic.json").read_text())["seed"]
    assert (found["found"], found["fault"], found["seed"], len(problem.cells) <= 6) == (True, "gap", seed, True)
    assert check(problem, read_plan("x-optimum.json")).value == close_to(truth(problem).value)
    assert solve(problem, heuristic, seed=seed).plan == read_plan("x-heuristic.json")
    assert check(problem, read_plan("x-heuristic.json")).value > truth(problem).value
    assert (here / "x-plans.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_invalid_plan_is_shrunk_to_its_cause(objective):
    found = hunt(lambda problem, *_: {cell.id: [1, 1] for cell in problem.cells}, objective, time_limit=200)
    assert found.fault.startswith("invalid plan") and len(found.problem.cells) == 1
    assert not check(found.problem, found.heuristic.details["invalid_plan"]).valid


@pytest.mark.slow
def test_a_crash_keeps_its_kind():
    found = hunt(lambda problem, *_: [][len(problem.cells)] if len(problem.cells) > 2 else None, time_limit=200)
    assert (found.fault, len(found.problem.cells), found.problem.separations) == ("crashed with IndexError", 3, ())


@pytest.mark.slow
def test_an_exact_method_has_no_counterexample(here):
    found = cli_json("hunt", "--heuristic", "cpsat", "--run-time-limit", 60, "--time-limit", 2)
    assert (found["found"], found["problem"], list(here.iterdir())) == (False, None, [])


def test_shrinking_leaves_nothing_to_spare():
    big = next(p for seed in range(99) if len((p := sample("span", random.Random(seed), 99)).separations) > 9)
    small = shrunk(big, lambda problem: len(problem.separations) > 0, lambda: False)
    assert ([cell.demand for cell in small.cells], small.separations[0][2], small.channels) == ([1, 1], 1, None)


def test_a_method_that_cannot_take_the_objective():
    with pytest.raises(InputError, match="handles blocking, not span"):
        hunt("afa-greedy", "span")


def rules_in(problem):
    cells, given = problem.cells, problem.parameters
    has = {
        "demands": any(cell.demand > 1 for cell in cells),
        "separations": any(row[2] > 1 for row in problem.separations) or given.co_cell_separation > 1,
        "blocked": any(cell.blocked for cell in cells),
        "spectrum": problem.channels not in (None, tuple(range(1, len(problem.channels or ()) + 1))),
        "sites": given.co_site_separation,
        **{sampler.rule: getattr(problem, key) for key, sampler in RELATION_SAMPLERS.items()},
        "current": problem.objective != "changes" and any(cell.current is not None for cell in cells),
        "pools": any(cell.allowed_bcch is not None or cell.allowed_tch is not None for cell in cells),
    }
    return {rule for rule, present in has.items() if present}


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_only_the_rules_asked_for_are_drawn_and_each_is(objective):
    rng = random.Random(0)
    for rules in [(), *([rule] for rule in RULES), RULES]:
        drawn = [sample(objective, rng, 50, rules) for _ in range(60 if rules is RULES else 20)]
        found = set().union(*map(rules_in, [*drawn, *(mutated(problem, rng, rules) for problem in drawn)]))
        idle = {sampler.rule for sampler in RELATION_SAMPLERS.values() if objective in sampler.not_under}
        if objective in ("blocking", "changes", "reward"):
            idle |= {"pools", "current" if objective == "changes" else "demands"}
        assert set(rules) - idle <= found <= set(rules)


def test_every_relation_is_drawn():
    assert {"separations", "interference", *RELATION_SAMPLERS} == set(RELATIONS)


def shows(problem, bug):
    return (plan := planted.first_fit(problem, 0, 1, bug)) is not None and not check(problem, plan).valid


@pytest.mark.slow
def test_the_instances_show_each_planted_bug_and_no_other():
    rng = random.Random(0)
    known = ["demands", "separations", "blocked", "spectrum", "sites", "handovers", "equalities", "soft", "current"]
    drawn = [sample("span", rng, number, known) for number in range(500)]
    assert [bug for bug in [None, *planted.BUGS] if not any(shows(problem, bug) for problem in drawn)] == [None]


@pytest.mark.parametrize("objective", ["span", "order"])
def test_without_spectrum_first_fit_never_runs_out_of_channels(objective):
    rng, rules = random.Random(0), ["demands", "separations", "blocked", "sites", "handovers", "soft"]
    drawn = [sample(objective, rng, 99, rules) for _ in range(100)]
    assert all(planted.first_fit(each, 0, 1) for problem in drawn for each in (problem, mutated(problem, rng, rules)))


def test_a_run_of_blocked_channels_on_one_cell():
    found = hunt(f"{PLANTED}:bug=one step", only="blocked", time_limit=200)
    (cell,) = found.problem.cells
    assert (found.fault, cell.blocked, cell.demand) == ("invalid plan: blocked channel", (1, 2), 1)


@pytest.mark.slow
def test_mutation_widens_the_gap(monkeypatch):
    triangle = from_graph(nx.complete_graph("ABC"))
    for name, value in {"FIRST_MUTATION": 1, "sample": lambda *_: triangle}.items():
        monkeypatch.setattr(f"freqbench.harness.hunting.worst_cases.{name}", value)
    found = hunt(lambda problem, *_: list(range(2, len(problem.cells) + 2)), only="colouring", time_limit=200)
    assert (
        len(found.widest.problem.cells) > 1 == len(found.problem.cells)
        and found.worst_gap == found.widest.heuristic.gap > 1
    )


@pytest.mark.slow
def test_the_widest_gap_is_kept_beside_the_smallest_instance(here):
    crown = from_graph(nx.Graph([(2 * a, 2 * b + 1) for a in range(4) for b in range(4) if a != b]))
    write(crown.replace(cells=sorted(crown.cells, key=lambda cell: cell.id)), "crown.json")
    printed = cli("hunt", "--heuristic", PLANTED, "--from", "crown.json", "--time-limit", 200, "-o", "x.json").stdout
    assert "On 4 cells" in printed and "The widest gap, 100%: on 6 cells" in printed
    assert check(read("x-widest.json"), read_plan("x-widest-heuristic.json")).value == 4
    assert "overwrite the input" in cli("hunt", "--heuristic", PLANTED, "--from", "x.json", "-o", "x.json").stderr


@pytest.mark.slow
def test_a_large_instance_of_the_user_s_is_shrunk():
    big = from_graph(nx.gnp_random_graph(30, 0.1, seed=1)).replace(demand=2)
    big = big.replace(separations=[*big.separations, ("17", "17", 3)])
    found = hunt(f"{PLANTED}:bug=co-cell", instance=big, time_limit=200, run_time_limit=60)
    assert ([cell.id for cell in found.problem.cells], found.problem.separations) == (["17"], (("17", "17", 2),))
    assert found.optimum.value == 3 and "Shrunk from problem" in str(found)


@pytest.mark.slow
def test_a_gap_on_a_large_instance_is_shrunk():
    found = hunt(PLANTED, instance=from_graph(nx.gnp_random_graph(20, 0.3, seed=1)), time_limit=200, run_time_limit=60)
    assert (found.fault, len(found.problem.cells) < 8, found.widest) == ("gap", True, None)
    assert found.heuristic.value > found.optimum.value == truth(found.problem).value


def test_an_instance_that_shows_nothing_and_bad_arguments():
    assert "shows no fault on hex with 5 seeds" in str(hunt("cpsat", instance="hex", run_time_limit=60))
    for arguments, why in [({"only": "site"}, "did you mean 'sites'"), ({"only": "soft", "instance": "hex"}, "--from")]:
        with pytest.raises(InputError, match=why):
            hunt("dsatur", **arguments)
    with pytest.raises(InputError, match="would lose the loads"):
        hunt("cmd:true {dimacs}", "blocking")


@pytest.mark.parametrize(
    ("key", "row", "simplest"),
    [
        ("distance_costs", ("A", "B", (7, 4, 0, 9)), ("A", "B", (1,))),
        ("interference", ("A", "B", (7, 5), (3, 2)), ("A", "B", (1, 1), (0, 0))),
        ("soft_separations", ("A", "B", 3, 8), ("A", "B", 1, 1)),
    ],
)
def test_the_costs_of_a_row_are_made_as_simple_as_the_fault_allows(key, row, simplest):
    problem = from_graph(nx.empty_graph("AB"), objective="interference", channels=4, **{key: [row]})

    def still_pays(smaller):
        return len(smaller.cells) == 2 and bool(check(smaller, {"A": [1], "B": [1]}).value)

    assert getattr(shrunk(problem, still_pays, lambda: False), key) == (simplest,)


@pytest.mark.slow
def test_a_large_case_gets_a_plan_that_beats_the_heuristics():
    problem = from_graph(nx.cycle_graph(6))
    wasteful = choose(lambda problem, *_: list(range(1, len(problem.cells) + 1)))
    judge = Judge(wasteful, Limits(60, None, 0, 1), 200)
    case = judge.case(problem, 0, None)
    hint = {str(cell): [1 + cell % 2, 9] for cell in range(7)}  # of a larger instance, with higher demands
    assert [judge.with_better_plan(case, plan).optimum.value < 6 for plan in (hint, None)] == [True, True]

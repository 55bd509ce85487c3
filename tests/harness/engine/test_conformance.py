"""What every method in the registry owes its user."""

import json
import subprocess
import time

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.harness.engine.registry import METHODS, load
from freqbench.heuristics.moves import interference_arrays
from freqbench.instances import check, from_graph, read, write
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.models.leasing.capacities import Sharing
from tests.shares import fair_share
from tests.strategies import SEEDS, crowded_problems, dense_problems, dip_problems, problems
from tests.support import COMMAND, INTERRUPTIBLE, close_to, hard_problem, press_ctrl_c, truth

PAIRS = [(name, objective) for name in METHODS for objective in load(name).objectives]
ONCE = [(name, next(o for o in ["violations", *OBJECTIVES] if (name, o) in PAIRS)) for name in METHODS]
ONCE += [("auto", "reward"), ("best", "blocking"), ("best", "robust")]
VARIANTS = ("gts-ncl", "gls", "afa-partition")  # they run the loop of another method
OURS = ("best", "tabu")
COSTS = ("violations", "interference", "robust")
# The share of the random problems that a method must take. The papers' searches know few of our rules.
LEAST_EXACT_SHARE = 0.5
LEAST_HEURISTIC_SHARE = 0.15

# Options that keep a method going until it is stopped.
ENDLESS = {
    "hao": "hao:max_iterations=1000000000",
    "hao-descent": "hao-descent:reruns=1000000000",
    "annealing": "annealing:sweeps=1000000000",
    "reactive": "reactive:max_iterations=1000000000",
    "mabed-ts": "mabed-ts:max_iterations=1000000000",
    "dsa-tabu": "dsa-tabu:max_iterations=1000000000",
}


def skip_if_missing(name):
    if name == "toulbar2":
        pytest.importorskip("pytoulbar2")


def hard_for(name, objective):
    if name == "channelwise":
        return from_graph(nx.gnp_random_graph(60, 0.5, seed=1), objective=objective, channels=7)
    if name == "sat":
        return from_graph(nx.gnp_random_graph(90, 0.5, seed=1), objective=objective)
    return hard_problem(objective)


def test_the_registry_and_the_methods_agree_on_names():
    assert [load(name).name for name in METHODS] == list(METHODS)


def follows_another_objective(problem):
    """Under `robust` with no table for it, a weighted mean. Under traffic with roles, the widest separations."""
    if problem.objective == "robust":
        return bool(interference_arrays.refusal(problem))
    return problem.objective in ("blocking", "reward") and bool(network(problem).ordered)


def assert_is_the_optimum(result, problem):
    best = truth(problem)
    assert result.value == close_to(best.value)
    if problem.objective == "reward" and result.status == "feasible":  # see the limit in docs/solving.md
        assert 0 <= result.bound - result.value <= 1e-9 * Sharing(problem).unit
    else:
        assert result.status == best.status


def assert_agrees_with_brute_force(name, problem):
    method = load(name)
    objective = problem.objective
    best, result = (
        truth(problem),
        solve(problem, name, iterations=None if method.exact else 3000 if name in OURS else 300, workers=1),
    )
    if name == "sat" and objective not in ("span", "order"):  # it only decides whether there is a plan
        assert (result.status == "infeasible", result.plan is None) == (best.plan is None,) * 2
    elif method.exact:
        assert_is_the_optimum(result, problem)
    elif name in OURS and not follows_another_objective(problem):
        assert result.value == close_to(best.value)
    else:
        assert result.status in ("feasible", "unknown", best.status)
    if result.plan is not None:
        assert check(problem, result.plan).value == result.value
        assert result.value == close_to(best.value) or OBJECTIVES[objective].better(best.value, result.value)


def slow_but_for_the_main_ones(name, objective):
    is_main = name in ("auto", "best", "cpsat") and objective in ("span", "interference")
    return pytest.param(name, objective, marks=[] if is_main else [pytest.mark.slow])


@pytest.mark.parametrize(
    ("name", "objective"), [slow_but_for_the_main_ones(*pair) for pair in PAIRS if pair[0] != "brute"]
)
def test_against_brute_force(name, objective):
    skip_if_missing(name)
    method = load(name)
    least_share = LEAST_EXACT_SHARE if method.exact else LEAST_HEURISTIC_SHARE
    with fair_share(method.refusal, least_share) as assume_taken:

        @given(problems([objective]) | dense_problems([objective]) if method.exact else problems([objective]))
        def agrees(problem):
            assume_taken(problem)
            assert_agrees_with_brute_force(name, problem)

        agrees()


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(data=st.data())
def test_the_default_on_two_workers_meets_brute_force(objective, data):
    """This is what users run: a search beside the bounds and the exact model, and then a second proof."""
    kinds = problems([objective]) | dense_problems([objective]) | crowded_problems([objective])
    if OBJECTIVES[objective].weighted:
        kinds |= dip_problems([objective])
    problem = data.draw(kinds)
    result = solve(problem, workers=2, seed=data.draw(SEEDS))
    assert_is_the_optimum(result, problem)
    assert result.plan is None or check(problem, result.plan).value == result.value
    assert result.status == "feasible" or result.assurance is not None


@pytest.mark.slow
@pytest.mark.parametrize(("name", "objective"), PAIRS)
def test_a_start_is_never_made_worse(name, objective):
    skip_if_missing(name)

    @given(problems([objective]).filter(lambda problem: not load(name).refusal(problem) and truth(problem).plan))
    @settings(max_examples=settings.default.max_examples // 6)
    def keeps_its_value(problem):
        result = solve(problem, name, start=truth(problem).plan, iterations=50)
        assert result.value == close_to(truth(problem).value)

    keeps_its_value()


@pytest.mark.parametrize("name", [name for name, objective in PAIRS if objective == "violations"])
def test_a_run_ends_when_nothing_is_left_to_mend(name):
    skip_if_missing(name)
    for graph in (nx.empty_graph(2), nx.path_graph(4)):
        problem = from_graph(graph, objective="violations", channels=3)
        assert solve(problem, name, iterations=None if load(name).exact else 300).value == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "objective"), [pair for pair in PAIRS if not load(pair[0]).exact])
def test_seed_and_iterations_fix_the_plan_however_it_is_sliced(name, objective, monkeypatch):
    problem = hard_problem(objective)
    first = solve(problem, name, seed=5, iterations=300, workers=1)
    monkeypatch.setattr("freqbench.instances.runtime.slices.SLICE_SECONDS", 0)
    second = solve(problem, name, seed=5, iterations=300, workers=1)
    assert (first.plan, first.iterations) == (second.plan, second.iterations)
    assert first.plan and (first.iterations or 0) <= 300


@pytest.mark.parametrize(
    ("name", "objective"), [pair for pair in PAIRS if not load(pair[0]).exact and pair[1] in COSTS]
)
def test_which_of_equally_good_plans_is_reported_does_not_depend_on_slices(name, objective, monkeypatch):
    """On a small problem a search meets its best value many times."""
    graph = nx.gnp_random_graph(30, 0.5, seed=1)
    problem = from_graph(graph, objective=objective, channels=5) if objective == "violations" else read("RGG_10")
    plans = []
    for seconds in (0, 1e9):
        monkeypatch.setattr("freqbench.instances.runtime.slices.SLICE_SECONDS", seconds)
        runs = [solve(problem.replace(objective=objective), name, seed=seed, iterations=300) for seed in range(4)]
        plans.append([run.plan for run in runs])
    assert plans[0] == plans[1]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "objective"), ONCE)
def test_a_time_limit_ends_the_run(name, objective):
    """The margin is wide: this guards against a hang, and `benchmarks/latency.py` measures."""
    skip_if_missing(name)
    result = solve(hard_for(name, objective), ENDLESS.get(name, name), time_limit=0.5)
    assert result.seconds < 10
    assert result.status in ("feasible", "unknown")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "objective"), [pair for pair in ONCE if pair[0] not in VARIANTS])
def test_ctrl_c_delivers_the_best_plan_so_far(name, objective, tmp_path):
    skip_if_missing(name)
    problem = hard_for(name, objective)
    start = solve(problem, "best", iterations=50)
    solve(problem, name, time_limit=0.01)  # so that the kernels are compiled
    write(problem, tmp_path / "in.json")
    (tmp_path / "start.json").write_text(json.dumps(start.to_dict()))
    arguments = ["solve", "in.json", "--method", ENDLESS.get(name, name), "--start", "start.json", "--json"]
    process = subprocess.Popen(
        [*ANNOUNCING, *arguments, "--time-limit", "600", "-o", "out.json"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **INTERRUPTIBLE,
    )
    assert process.stderr.readline() == "started\n"
    time.sleep(0.5)
    press_ctrl_c(process)
    printed, complaints = process.communicate(timeout=30)
    if name not in ENDS_AT_ONCE:
        assert (process.returncode, complaints) == (130, "")
    result = json.loads(printed)
    assert result == json.loads((tmp_path / "out.json").read_text())
    assert check(read(tmp_path / "in.json"), result["plan"]).value == result["value"]
    assert not OBJECTIVES[objective].better(start.value, result["value"])


ENDS_AT_ONCE = ("dsatur", "afa-greedy", "afa-partition", "h-trfa")

# The command line, saying when its method starts.
ANNOUNCING = [
    COMMAND[0],
    "-c",
    """
import sys
from freqbench.harness import cli
from freqbench.harness.engine import attempt
start = attempt.Attempt.start
attempt.Attempt.start = lambda *arguments: (start(*arguments), print("started", file=sys.stderr, flush=True))
cli.main()
""",
]

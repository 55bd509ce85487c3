"""The exact methods, bounds and heuristics against brute force, on far more random problems than the tests take.

    python -m tests.sweep --instances 20000 --seed 1

It goes on after a fault, and writes each problem that shows one into the folder `--faults`.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path

import hypothesis
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.harness.engine.registry import METHODS, load
from freqbench.instances import check_result, write
from freqbench.instances.problem.fields import objective_of, seeks_fewest_changes
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE, has_whole_costs
from freqbench.models import CpsatModel, HighsModel
from freqbench.models.bounds.registry import EVERY_BOUND, prove_bounds
from freqbench.models.size import assignment_obstacle
from tests import further_rules, strategies
from tests.support import new_run
from tests.whole_costs import is_past

SECONDS = 10


def trials(problem, number, truth):
    """Every problem meets `cpsat`, `highs`, `channelwise` and `sat`, if they can settle it. The others take turns."""
    limits = {"time_limit": SECONDS, "workers": 2 if number % 5 == 0 else 1, "seed": number}
    exact = ["channelwise", "cpsat", "highs", *[["auto"], ["toulbar2"], []][number % 3]]
    if problem.objective in ("span", "order") or truth.plan is None:
        yield from [("sat", True, lambda: certified(problem, limits))] * (not load("sat").refusal(problem))
    for name in (name for name in exact if not load(name).refusal(problem)):
        yield name, True, lambda name=name: solve(problem, name, **limits)
    if number % 4 < 2 and problem.channels and not assignment_obstacle(problem):
        kind = (CpsatModel, HighsModel)[number % 4]
        yield kind.__name__, True, lambda: solve(kind(problem), **limits)
    if number % 4 == 2:
        yield "bounds", False, lambda: bounded(problem, truth)
    heuristics = [name for name in METHODS if not load(name).exact and not load(name).refusal(problem)]
    for name in heuristics[number % len(heuristics) :][:1] if heuristics else ():
        yield name, False, lambda name=name: solve(problem, name, iterations=100, seed=number)


def certified(problem, limits):
    result = solve(problem, "sat", certify=True, **limits)
    verdict = check_result(problem, result.to_dict())
    assert verdict.valid and (verdict.optimal or verdict.bound.infeasible), verdict
    return result


def bounded(problem, truth):
    """Each bound alone, so that none ends the work of the next."""
    for bound in (bound for bound in EVERY_BOUND if not bound.support.refusal(problem)):
        run = new_run(problem)
        if truth.plan:
            run.findings.offer(truth.plan)
        prove_bounds(run.part(seconds=SECONDS), [bound])


def outcome_of(problem, truth, exact, attempt):
    """`right`, `open` if an exact method claims nothing false but proves less than brute force, or the fault."""
    try:
        result = attempt()
    except Exception as error:
        return f"raised {type(error).__name__}: {str(error).strip().splitlines()[-1]}"
    if result is None:
        return "right"
    objective = objective_of(problem)

    def beats(one, two):
        return None not in (one, two) and objective.better(one, two) and not objective.same(one, two)

    wrong = beats(truth.value, result.bound) or beats(result.value, truth.value)
    wrong |= result.status == "optimal" and beats(truth.value, result.value)
    if has_whole_costs(problem) and truth.plan is not None and truth.value <= LARGEST_EXACT_VALUE:
        wrong |= is_past(result, truth.value)
    wrong |= result.plan is not None if truth.plan is None else result.status == "infeasible"
    if seeks_fewest_changes(problem) and truth.plan is not None and result.value == truth.value:
        fewest = truth.details["changes"]
        wrong |= not result.details.get("changes_bound", 0) <= fewest <= result.details["changes"]
        if not wrong and exact and result.method in ("auto", "cpsat", "highs"):
            is_proved = result.details["changes_bound"] == result.details["changes"]
            return "right" if result.status == "optimal" and is_proved else "open"
    if wrong:
        return f"wrong: {result.status} {result.value}, bound {result.bound}; brute force has {truth.value}"
    return "open" if exact and result.status != truth.status else "right"


def sweep(instances, seed, objectives, folder, live, further):
    seen, counts = set(), Counter()
    wide = strategies.ordinary_problems(objectives).flatmap(strategies.widened)
    larger = strategies.crowded_problems(objectives) | strategies.ordinary_problems(objectives, cells=5, channels=3)
    if spectrum := [objective for objective in objectives if objective in ("span", "order")]:
        larger |= strategies.link_problems(spectrum) | strategies.graph_problems(spectrum)

    kinds = st.one_of(wide, strategies.problems(objectives), larger, strategies.dense_problems(objectives))

    if live:
        kinds = strategies.live_problems(objectives)
    if further:
        kinds = kinds.flatmap(partial(further_rules.with_further_rules, wrap_chance=0.15))
        kinds = st.one_of(kinds, further_rules.identity_problems())

    @hypothesis.settings(max_examples=500, deadline=None, database=None, suppress_health_check=hypothesis.HealthCheck)
    @hypothesis.given(kinds)
    def collect(batch, problem):
        batch.append(problem)

    for batch_number in range(instances):
        hypothesis.seed(f"{seed} {batch_number}")(collect)(batch := [])
        for problem in batch:
            if len(seen) == instances:
                return counts
            if problem not in seen:
                seen.add(problem := problem.replace(name=f"{seed}-{len(seen)}"))
                counts.update(examine(problem.replace(), len(seen), folder))
        print(f"{len(seen)} problems", file=sys.stderr, flush=True)
    return counts


def examine(problem, number, folder):
    truth = solve(problem, "brute")
    yield "problems", problem.objective
    if number % 5 == 0:
        yield "problems", "on 2 workers"
    for name, exact, attempt in trials(problem, number, truth):
        outcome = outcome_of(problem, truth, exact, attempt)
        yield name, outcome.partition(":")[0]
        if outcome != "right":
            folder.mkdir(parents=True, exist_ok=True)
            write(problem, folder / f"{problem.name}.json")
            print(problem.name, problem.objective, name, outcome, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--objective", action="append", choices=OBJECTIVES)
    parser.add_argument("--faults", type=Path, default=Path("build/faults"))
    parser.add_argument("--live", action="store_true", help="only networks with a current plan and fixed cells")
    parser.add_argument("--further", action="store_true", help="only problems with moduli, pools and the like")
    given, began = parser.parse_args(), time.perf_counter()
    logging.getLogger("freqbench").setLevel(logging.ERROR)
    totals = sweep(
        given.instances, given.seed, given.objective or list(OBJECTIVES), given.faults, given.live, given.further
    )
    for (name, outcome), count in sorted(totals.items()):
        print(f"{name:14}{outcome:26}{count:7}")
    print(f"{time.perf_counter() - began:.0f} s")
    sys.exit(any(outcome.startswith(("wrong", "raised")) for _, outcome in totals))

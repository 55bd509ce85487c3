"""The exact methods against each other, on 8 to 16 transceivers with whole costs of up to 10^12.

    python -m tests.sweep_whole_costs --instances 1000

Each bound is compared exactly with the best checked plan of all methods. It goes on after a fault, and writes each
problem that shows one into the folder `--faults`.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from pathlib import Path

from freqbench.harness import solve
from freqbench.harness.engine.registry import load
from freqbench.instances import check, write
from tests.whole_costs import is_past, whole_cost_problem

METHODS = ("channelwise", "cpsat", "highs", "toulbar2", "auto")
# What can come of a run, from best to worst. The last two are faults.
OUTCOMES = {
    "exact": "its bound equals the best value and so does its plan's, or all agree that there is no plan",
    "close": "optimal within the tolerance, with the best value and a lower bound",
    "near": "optimal within the tolerance, with a value above the best",
    "open": "not proved in the time",
    "declined": "the method does not take the problem",
    "wrong": "its bound is above a plan's value, or it denies that there is a plan",
    "raised": "it ended with an error",
}
FAULTS = ("wrong", "raised")


def outcome_of(result, best_value):
    if best_value is None:
        return "exact" if result.status == "infeasible" else "open"
    if is_past(result, best_value):
        return "wrong"
    if result.status != "optimal":
        return "open"
    if result.value != best_value:
        return "near"
    return "exact" if result.bound == best_value else "close"


def examine(problem, methods, limits, seconds):
    """The outcome of each method. `seconds` gets the time that each took."""
    outcomes = {}
    results = {}
    for name in methods:
        if load(name.partition(":")[0]).refusal(problem):
            outcomes[name] = "declined"
            continue
        began = time.perf_counter()
        try:
            results[name] = solve(problem, name, **limits)
        except Exception as error:
            outcomes[name] = "raised"
            print(problem.name, name, f"raised {error!r}", flush=True)
        seconds[name] += time.perf_counter() - began

    values = [check(problem, result.plan).value for result in results.values() if result.plan is not None]
    best_value = min(values, default=None)
    for name, result in results.items():
        outcomes[name] = outcome_of(result, best_value)
        if outcomes[name] not in ("exact", "close"):
            figures = f"value {result.value}, bound {result.bound}, best value {best_value}"
            print(problem.name, problem.objective, name, outcomes[name], figures, flush=True)
    return outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--transceivers", type=int, nargs=2, default=(8, 16), metavar=("FEWEST", "MOST"))
    parser.add_argument("--method", action="append")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=1.5, help="seconds for each run")
    parser.add_argument("--faults", type=Path, default=Path("build/faults"))
    arguments = parser.parse_args()
    logging.getLogger("freqbench").setLevel(logging.ERROR)

    methods = arguments.method or METHODS
    began = time.perf_counter()
    counts = Counter()
    seconds = Counter()
    objectives = Counter()
    known_optima = 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.instances):
        problem = whole_cost_problem(seed, arguments.transceivers)
        limits = {"time_limit": arguments.time_limit, "workers": arguments.workers, "seed": seed}
        outcomes = examine(problem, methods, limits, seconds)
        counts.update(outcomes.items())
        objectives[problem.objective] += 1
        known_optima += "exact" in outcomes.values()
        if any(outcome in FAULTS for outcome in outcomes.values()):
            arguments.faults.mkdir(parents=True, exist_ok=True)
            write(problem, arguments.faults / f"{problem.name}.json")

    print(f"\n{'':14}" + "".join(f"{heading:>10}" for heading in [*OUTCOMES, "seconds"]))
    for name in methods:
        print(f"{name:14}" + "".join(f"{counts[name, outcome]:10}" for outcome in OUTCOMES) + f"{seconds[name]:10.0f}")
    for outcome, meaning in OUTCOMES.items():
        print(f"{outcome}: {meaning}")
    print(f"{dict(objectives)}; {known_optima} settled exactly by some method; {time.perf_counter() - began:.0f} s")
    sys.exit(any(outcome in FAULTS for _, outcome in counts))


if __name__ == "__main__":
    main()

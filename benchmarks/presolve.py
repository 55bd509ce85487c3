"""What it costs to do without the presolve steps that can cut off an optimum: seconds to a proof, with and without."""

import argparse
from statistics import median
from typing import Any
from unittest.mock import patch

from common import CASES, data_folder, heading, listed, row

from freqbench.instances import Problem, read
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run


def problems(solver: str) -> list[Problem]:
    costs = [read(data_folder() / "cost259/Tiny.scen"), read("RGG_10"), read("RGG_10", objective="interference")]
    if solver == "highs":
        names = ("grid4", "grid7", "hex19-15-5-1", "hex19-9-4-2", "hex19-3-3-3")
        return [*(read(CASES / f"{name}.json") for name in names), *costs]
    myciel, queen = (problem for problem, _ in listed("", ["myciel5", "queen6_6"]))
    graphs = [myciel, queen, myciel.replace(objective="order", channels=8)]
    return [read(CASES / "grid7.json"), *costs, *graphs, myciel.replace(objective="violations", channels=5)]


def back_end(solver: str, presolve: bool) -> tuple[Any, Any]:
    """Its entry point, and the replacement of its rule. Only one solver is imported."""
    if solver == "highs":
        from freqbench.models.highs import engine, entry_points

        return entry_points.solve_problem, patch.object(engine, "may_presolve", lambda program: presolve)
    from freqbench.models.cpsat import engine, entry_points

    return entry_points.solve_problem, patch.dict(engine.SAFE, clear=presolve)


def seconds(solver: str, problem: Problem, presolve: bool, seed: int, limit: float) -> float:
    """Infinite if there is no proof in time."""
    solve, rule = back_end(solver, presolve)
    began = CLOCK.now()
    run = Run(Findings(problem), seed, deadline=began + limit)
    if plan := initial_plan(problem):
        run.findings.offer(plan)
    with rule:
        solve(run)
    return CLOCK.now() - began if run.findings.closed else float("inf")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["highs", "cpsat"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=30)
    given = parser.parse_args()
    heading("instance", "objective", "with, s", "without, s", "without ÷ with")
    for problem in problems(given.solver):
        on, off = zip(
            *(
                [seconds(given.solver, problem, presolve, seed, given.seconds) for presolve in (True, False)]
                for seed in range(given.seeds)
            )
        )
        figures = (f"{median(own):.2f} ({min(own):.2f}–{max(own):.2f})" for own in (on, off))
        row([problem.name, problem.objective, *figures, f"{median(off) / median(on):.2f}"])

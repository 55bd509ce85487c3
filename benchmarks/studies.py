"""What the harness costs: 1,000 short runs into a store, on one worker and on two. Then the time of two hunts."""

import tempfile
import time
from pathlib import Path

from common import heading, row

from freqbench.harness import gap, hunt
from freqbench.instances import Problem

RUNS = 1000


def first_fit(problem: Problem, seed: int, time_limit: float) -> dict[str, list[int]] | None:
    apart, plan = problem.separation_matrix(), []
    for a, cell in enumerate(problem.cells):
        plan.append(own := [])
        for f in problem.channels or range(1, 10**6):
            clear = all(abs(f - g) >= apart[a, b] for b, held in enumerate(plan) for g in held)
            if clear and f not in cell.blocked:
                own.append(f)
            if len(own) == cell.demand:
                break
        else:
            return None
    return {cell.id: own for cell, own in zip(problem.cells, plan)}


def study(heuristic: object, workers: int) -> tuple[float, float]:
    """Wall seconds, with the processes already started, and the seconds that the runs themselves took."""
    gap("8.75.25.3", heuristic, seeds=8, iterations=5000, workers=workers)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        report = gap("8.75.25.3", heuristic, seeds=RUNS, iterations=5000, workers=workers, store=Path(folder, "s"))
        took = time.perf_counter() - began
    return took, sum(run.seconds for run in report.results[0].heuristics[0].runs)


def main() -> None:
    heading("1,000 runs of", "ms a run", "of that, the harness", "2 workers are faster by")
    for name, heuristic in (("`tabu`, 5,000 iterations", "tabu"), ("a first fit in Python", first_fit)):
        (one, own), (two, _) = study(heuristic, 1), study(heuristic, 2)
        row([name, f"{1000 * one / RUNS:.1f}", f"{1000 * (one - own) / RUNS:.1f}", f"{one / two:.2f}"])
    heading("`hunt`", "instances tried", "cells", "its value", "optimum", "seconds of 60")
    for heuristic, objective in ((first_fit, "span"), ("afa-greedy", "blocking")):
        began, found = time.perf_counter(), hunt(heuristic, objective)
        values = [f"{result.value:.4g}" for result in (found.heuristic, found.optimum)]
        row([found.method, found.tried, len(found.problem.cells), *values, f"{time.perf_counter() - began:.0f}"])


if __name__ == "__main__":
    main()

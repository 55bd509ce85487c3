"""What the harness costs: 1,000 short runs into a store, on one worker and on two."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from common import heading, row

from freqbench.harness import gap
from freqbench.instances import Problem

RUNS, ROUNDS = 1000, 7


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
    """Wall seconds, with the workers already started, and the seconds that the runs themselves took."""
    gap("8.75.25.3", heuristic, seeds=8, iterations=5000, workers=workers)
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        report = gap("8.75.25.3", heuristic, seeds=RUNS, iterations=5000, workers=workers, store=Path(folder, "s"))
        took = time.perf_counter() - began
    return took, sum(run.seconds for run in report.results[0].heuristics[0].runs)


def bare_loop(processes: int) -> tuple[float, float]:
    """The control: work that needs no harness, shared among processes. It shows what a second core is worth."""
    command, began = [sys.executable, "-c", f"for i in range({10**8 // processes}): pass"], time.perf_counter()
    for process in [subprocess.Popen(command) for _ in range(processes)]:
        process.wait()
    return (took := time.perf_counter() - began), took


def main() -> None:
    kinds = {
        "`tabu`, 5,000 iterations": partial(study, "tabu"),
        "a first fit in Python": partial(study, first_fit),
        "a bare loop, with no harness": bare_loop,
    }
    rounds = [[(*measure(1), measure(2)[0]) for measure in kinds.values()] for _ in range(ROUNDS)]
    heading(f"median of {ROUNDS} rounds", "harness, ms a run", "2 workers are faster by", "least", "most")
    for name, times in zip(kinds, zip(*rounds)):
        ratios, cost = [one / two for one, _, two in times], median(one - own for one, own, _ in times)
        row([name, f"{1000 * cost / RUNS:.1f}", *(f"{pick(ratios):.2f}" for pick in (median, min, max))])


if __name__ == "__main__":
    main()

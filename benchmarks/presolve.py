"""What it costs that HiGHS runs with no presolve on models with fractions: seconds to a proof, with and without."""

import argparse
from statistics import median
from unittest.mock import patch

from common import CASES, data_folder, heading, row

from freqbench.instances import Problem, read
from freqbench.instances.clock import CLOCK
from freqbench.instances.findings import Findings
from freqbench.instances.method import Run
from freqbench.instances.spectrum import opening_plan
from freqbench.models.highs import engine, solving


def problems() -> list[Problem]:
    files = [CASES / f"{name}.json" for name in ("grid4", "grid7", "hex19-15-5-1", "hex19-9-4-2", "hex19-3-3-3")]
    sources = [*files, "tzifa", "kamal:rings=1,centre=9,middle=8", data_folder() / "cost259/Tiny.scen", "RGG_10"]
    return [*map(read, sources), read("RGG_10", objective="interference")]


def seconds(problem: Problem, presolve: bool, seed: int, limit: float) -> float:
    """In this process, where the rule can be replaced. Infinite if there is no proof in time."""
    began = CLOCK.now()
    run = Run(Findings(problem), seed, deadline=began + limit)
    if plan := opening_plan(problem):
        run.findings.offer(plan)
    with patch.object(engine, "may_presolve", lambda program: presolve):
        solving.solve_problem(run)
    return CLOCK.now() - began if run.findings.closed else float("inf")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=30)
    given = parser.parse_args()
    heading("instance", "objective", "with presolve, s", "without, s", "without ÷ with")
    for problem in problems():
        took = [[seconds(problem, on, seed, given.seconds) for on in (True, False)] for seed in range(given.seeds)]
        on, off = zip(*took)
        figures = (f"{median(own):.2f} ({min(own):.2f}–{max(own):.2f})" for own in (on, off))
        row([problem.name, problem.objective, *figures, f"{median(off) / median(on):.2f}"])

"""The scheduler, away from the instances that its methods were tuned for.

    python benchmarks/scheduling.py GROUP [NAME ...]

hard      `solve` on networks where one component is far ahead of the others
rising    the bound of `bound` and of `solve` at 5, 15 and 60 s, on ten networks under costs
workers   how much of 16 workers' time is given out, with stand-ins that sleep
memory    each solver's peak memory, beside the estimate by which it is started
"""

import argparse
import math
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
from common import COMMAND, SEEDS, WORKERS, MemoryWatch, heading, public, row, spread
from large_export import ONE_BAND, write_export
from restated import gset, pci_residues, rsi

from freqbench.harness import bound, replan, solve
from freqbench.harness.engine.attempt import Attempt
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import built_in
from freqbench.harness.engine.scheduling.components import PROVERS
from freqbench.harness.engine.scheduling.scheduler import schedule
from freqbench.harness.engine.scheduling.tasks import Component, Gives, Task
from freqbench.instances import Problem, read
from freqbench.instances.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.isolation.parent import SOLVERS
from freqbench.models.memory import of_channelwise

HARD: dict[str, tuple[Callable[[], Problem], float]] = {
    "scen04": (lambda: public("celar/scen04", objective="order"), 15),
    "graph11": (lambda: public("harder/graph11", objective="interference"), 30),
    "scen07": (lambda: public("celar/scen07", objective="interference"), 60),
    "G1": (lambda: gset("G1", 3), 20),
    "G22": (lambda: gset("G22", 3), 20),
    "G55": (lambda: gset("G55", 2), 30),
}
LARGE_CELLS = 10_000
LARGE_SECONDS = 15
RISING: dict[str, Callable[[], Problem]] = {
    "K": lambda: public("cost259/K.scen"),
    "siemens1": lambda: public("cost259/siemens1.scen"),
    "siemens4": lambda: public("cost259/siemens4.scen"),
    "B_63_1": lambda: read("B_63_1"),
    "D": lambda: read("D"),
    "GSM-246": lambda: public("fixed-spectrum/GSM-246.ctr.txt", channels=21),
    "G22": lambda: gset("G22", 3),
    "pci-479": lambda: pci_residues(479),
    "pci-4125": lambda: pci_residues(4125),
    "graph11": lambda: public("harder/graph11", objective="interference"),
}
LIMITS = (5, 15, 60)


def large_network(folder: Path) -> Problem:
    """The made-up network of `large_export.py`."""
    write_export(folder / "export", LARGE_CELLS, seed=0)
    channels = f"{ONE_BAND[0]}-{ONE_BAND[-1]}"
    command = [*COMMAND, "import", "export", "-o", "network.json", "--channels", channels]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return read(folder / "network.json")


def hard(only: list[str]) -> None:
    heading("instance", "limit", "plan", "bound", "by", "seconds")
    for name, (make, seconds) in HARD.items():
        if only and name not in only:
            continue
        results = [solve(make(), time_limit=seconds, workers=WORKERS, seed=seed) for seed in SEEDS]
        values = spread([result.value for result in results])
        bounds = spread([result.bound for result in results])
        proofs = ", ".join(sorted({result.proof for result in results}))
        row([name, seconds, values, bounds, proofs, spread([result.seconds for result in results], 3)])
    if not only or "large" in only:
        _replan_beside_solve()


def _replan_beside_solve() -> None:
    limits = {"time_limit": LARGE_SECONDS, "workers": WORKERS}
    replanned = []
    solved = []
    with tempfile.TemporaryDirectory() as folder:
        network = large_network(Path(folder))
    for seed in SEEDS:  # on copies, which have nothing worked out yet
        replanned.append(replan(network.replace(), max_changes=10 * LARGE_CELLS, seed=seed, **limits).chosen.value)
        solved.append(solve(network.replace(), seed=seed, **limits).value)
    heading(f"{LARGE_CELLS:,} cells", "replan, with any number of changes", "solve")
    row([f"{LARGE_SECONDS} s", spread(replanned, 4), spread(solved, 4)])


def rising(only: list[str]) -> None:
    columns = [f"{command}, {seconds} s" for command in ("bound", "solve") for seconds in LIMITS]
    heading("network", *columns, "worst fall", "least solve ÷ bound")
    for name, make in RISING.items():
        if only and name not in only:
            continue
        bounded = [bound(make(), time_limit=seconds, workers=WORKERS).bound or 0 for seconds in LIMITS]
        solved = [solve(make(), time_limit=seconds, workers=WORKERS).bound or 0 for seconds in LIMITS]
        fall = max(_worst_fall(bounded), _worst_fall(solved))
        ratio = min((ours / full for ours, full in zip(solved, bounded) if full), default=1)
        row([name, *(f"{figure:.5g}" for figure in bounded + solved), f"{fall:.1%}", f"{ratio:.2f}"])


def _worst_fall(bounds: list[float]) -> float:
    """The most by which a bound lies below an earlier one, as a share of that."""
    falls = [1 - later / earlier for place, earlier in enumerate(bounds) if earlier for later in bounds[place:]]
    return max(falls, default=0)


def _sleep(seconds: float, run: Run) -> None:
    """Work for so long, in steps of the length of a kernel's slice."""
    began = run.pause.working_time()
    while not run.interrupted() and run.pause.working_time() - began < seconds:
        time.sleep(0.01)


def _stand_in(gives: Gives, weight: float, threads: int = 1, seconds: float = math.inf) -> Component:
    return Component("stand-in", gives, partial(_sleep, seconds), lambda _: weight, threads=lambda _: threads)


def workers(_: list[str]) -> None:
    heading("threads of the wide components", "turns", "share of 16 workers' time in turns, over 10 s")
    for widths in ((), (8,), (8, 8), (8, 16)):
        components = [_stand_in(Gives.PLANS, 4 if worker < 8 else 0.5) for worker in range(16)]
        components += [_stand_in(Gives.BOUNDS, 2, seconds=length) for length in (0.1, 0.5, 1, 2, 4, math.inf)]
        components += [_stand_in(Gives.BOTH, 8, threads) for threads in widths]
        run = Run(Findings(read("P1")), workers=16, deadline=CLOCK.now() + 10)
        schedule(run, [Task(component, run) for component in components])
        held = sum(turn.seconds * turn.workers for turn in run.turns)
        row([", ".join(map(str, widths)) or "none", len(run.turns), f"{held / (16 * (CLOCK.now() - run.began)):.1%}"])


def _peak_of_solver(problem: Problem, method: str) -> float:
    """The most MB that the solver's process holds in any sample, within 10 s."""
    SOLVERS.close()
    attempt = Attempt(built_in(method), Findings(problem), Limits(10, None, 0, 1))
    attempt.start()
    peak = 0
    while not attempt.finished(0.05):
        with suppress(psutil.Error):
            peak = max([peak, *(child.memory_info().rss for child in psutil.Process().children())])
    return peak / 2**20


def memory(_: list[str]) -> None:
    cases = [
        ("cpsat", rsi("short_n0202")),
        ("cpsat", public("celar/scen09", objective="interference")),
        ("highs", public("geom/GEOM60b.col")),
        ("sat", public("celar/scen01", objective="order")),
        ("toulbar2", public("celar/scen08", objective="interference")),
    ]
    heading("solver", "instance", "peak MB", "estimate")
    piece = public("cuts/siemens1-15.json")
    watch = MemoryWatch()
    solve(piece, "channelwise", time_limit=10, workers=WORKERS)
    row(["channelwise", piece.name, f"{watch.peak - watch.first:.0f}", f"{of_channelwise(piece):.0f}"])
    for method, problem in cases:
        (component,) = [each for each in PROVERS if each.name == method]
        estimate = component.megabytes(Run(Findings(problem)))
        row([method, problem.name, f"{_peak_of_solver(problem, method):.0f}", f"{estimate:.0f}"])


def main() -> None:
    groups = {group.__name__: group for group in (hard, rising, workers, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("group", choices=groups)
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    groups[options.group](options.names)


if __name__ == "__main__":
    main()

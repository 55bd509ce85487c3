"""Time to a legal colouring: `best` beside the memetic mode of HEAD, seed by seed, each on 2 threads."""

import argparse
import re
import subprocess
import time
from pathlib import Path
from statistics import median

from common import WORKERS, data_folder, heading, row

from freqbench.harness import solve
from freqbench.harness.plugins.programs.words import split
from freqbench.instances import read

# The graph, its colours, and the iterations for each child that HEAD's authors chose. `best` is not told.
TASKS = [("DSJC250.5", 28, 6000), ("DSJC500.1", 12, 4000), ("DSJC500.5", 49, 8000)]


def ours(path: Path, colours: int, seed: int, limit: float) -> float | None:
    began = time.perf_counter()
    problem = read(path, objective="violations", channels=colours)
    result = solve(problem, "best", seed=seed, time_limit=limit, workers=WORKERS)
    return time.perf_counter() - began if result.value == 0 else None


def head(command: str, path: Path, colours: int, iterations: int, seed: int, limit: float) -> float | None:
    """HEAD ends when its two colourings have become one. It is then started again with another seed."""
    began = time.perf_counter()
    while (left := limit - (time.perf_counter() - began)) > 0:
        arguments = [*split(command), "-q", "-i", str(iterations), "-d", str(seed), path.name, str(colours)]
        try:
            printed = subprocess.check_output(arguments, cwd=path.parent, text=True, timeout=left)
        except subprocess.TimeoutExpired:
            return None
        if "0" in re.findall(r"conflicted edges: (\d+)", printed):
            return time.perf_counter() - began
        seed += 1000
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--head", metavar="COMMAND", required=True, help="graphcoloring/HEAD's program, by its full path"
    )
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=30)
    given = parser.parse_args()
    heading(
        "graph", "colours", "`best`: legal", "median seconds", "HEAD: legal", "median seconds", "`best` is faster by"
    )
    for name, colours, iterations in TASKS:
        path, seeds, limit = data_folder() / "dimacs" / f"{name}.col", range(1, given.seeds + 1), given.seconds
        ours(path, colours, 0, 0.1)
        pairs = [(ours(path, colours, s, limit), head(given.head, path, colours, iterations, s, limit)) for s in seeds]
        cells, medians = [name, colours], []
        for times in zip(*pairs):
            medians.append(median(took or limit for took in times))
            cells += [f"{sum(map(bool, times))}/{len(times)}", f"{medians[-1]:.2f}"]
        row([*cells, f"{medians[1] / medians[0]:.1f}"])


if __name__ == "__main__":
    main()

"""Iterations per CPU second and conflicts reached: `tabu` beside HEAD's tabu search and GCol, back to back."""

import argparse
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

from common import data_folder, heading, row

from freqbench.harness import solve
from freqbench.harness.plugins.programs.words import split
from freqbench.instances import read

GCOL = """
import random, sys, time
import gcol, networkx
path, (colours, iterations, seed) = sys.argv[1], map(int, sys.argv[2:])
graph = networkx.Graph(line.split()[1:3] for line in open(path) if line.startswith("e"))
random.seed(seed)
began = time.process_time()
colour = gcol.min_cost_k_coloring(graph, colours, weights_at="edges", it_limit=iterations)
print(time.process_time() - began, sum(colour[a] == colour[b] for a, b in graph.edges))
"""

Sample = tuple[int, float, float]  # iterations, CPU seconds, conflicts


def ours(path: Path, channels: int, iterations: int, seed: int) -> Sample:
    """The time covers the set-up, the DSATUR start and the checker."""
    problem = read(path, objective="violations", channels=channels)
    began = time.process_time()
    result = solve(problem, "tabu", iterations=iterations, seed=seed)
    return result.iterations, time.process_time() - began, result.value


def _children_seconds() -> float:
    """Of the processor. Windows does not tell them, so there they are wall seconds, and the machine must be idle."""
    return time.perf_counter() if sys.platform == "win32" else os.times().children_user + os.times().children_system


def head(command: str, path: Path, channels: int, iterations: int, seed: int) -> Sample:
    """The time covers the whole process. A run that ends early at 0 conflicts counts in full, in HEAD's favour."""
    before = _children_seconds()
    flags = ["-t", "-q", "-i", str(iterations), "-d", str(seed), path.name, str(channels)]
    printed = subprocess.check_output([*split(command), *flags], cwd=path.parent, text=True)
    seconds = _children_seconds() - before
    return iterations, seconds, int(re.findall(r"conflicted edges: (\d+)", printed)[0])


def gcol(command: str, path: Path, channels: int, iterations: int, seed: int) -> Sample:
    arguments = ["-c", GCOL, str(path), str(channels), str(iterations), str(seed)]
    seconds, conflicts = subprocess.check_output([*split(command), *arguments], text=True).split()
    return iterations, float(seconds), int(conflicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--head", metavar="COMMAND", help="graphcoloring/HEAD's program, by its full path")
    parser.add_argument("--gcol", metavar="COMMAND", help="a Python interpreter that has GCol")
    parser.add_argument("--graph", default="dimacs/DSJC500.5.col")
    parser.add_argument("--channels", type=int, default=49)
    parser.add_argument("--iterations", type=int, default=1_000_000)
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    task = data_folder() / given.graph, given.channels
    ours(*task, 1, 0)
    samples: dict[str, list[Sample]] = {"tabu": [], "HEAD": [], "GCol": []}
    for seed in range(1, given.seeds + 1):
        samples["tabu"].append(ours(*task, given.iterations, seed))
        if given.head:
            samples["HEAD"].append(head(given.head, *task, given.iterations, seed))
        if given.gcol and seed == 1:  # a million iterations would take many minutes
            samples["GCol"].append(gcol(given.gcol, *task, given.iterations // 50, seed))
    rates = {name: sum(run[0] for run in runs) / sum(run[1] for run in runs) for name, runs in samples.items() if runs}
    heading("search", "runs", "iterations a run", "per CPU second", "tabu is faster by", "mean conflicts")
    for name, rate in rates.items():
        runs, ratio = samples[name], rates["tabu"] / rate
        conflicts = fmean(run[2] for run in runs)
        row([name, len(runs), f"{max(runs)[0]:,}", f"{rate:,.0f}", f"{ratio:.2f}", f"{conflicts:.1f}"])


if __name__ == "__main__":
    main()

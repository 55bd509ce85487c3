"""Exact solves under interference costs, on 2 workers.

cuts:  `solve` and `best` on the nine pieces of K and siemens1, with 3 seeds.
sizes: each exact method on ever larger networks of four families, until one is not proved in time.
"""

import argparse
import csv
import math
from collections.abc import Iterator

from common import SEEDS, WORKERS, data_folder, heading, row, spread, towards

from freqbench.harness import solve
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.sampling.cuts import cell_groups
from freqbench.instances import Problem, read
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.display import bound_text, number

METHODS = ("auto", "channelwise", "cpsat", "highs", "toulbar2")


def cuts() -> None:
    heading("piece", "transceivers", "channels", "listed", "value", "gap after 10 s", "`solve`, s", "`best`, s")
    with (data_folder() / "cuts/values.csv").open() as file:
        for entry in csv.DictReader(file):
            problem, value = read(data_folder() / "cuts" / entry["instance"]), float(entry["value"])
            exact = [solve(problem, time_limit=10, workers=WORKERS, seed=seed) for seed in SEEDS]
            found = [towards(problem, value, 10, seed) for seed in SEEDS]
            times = [result.seconds if result.value <= value * (1 + 1e-6) else math.inf for result in found]
            about = [problem.name, entry["transceivers"], entry["channels"], entry["value"]]
            values, gaps = spread([own.value for own in exact]), spread([own.gap for own in exact], 2)
            row([*about, values, gaps, spread([own.seconds for own in exact], 2), spread(times, 2)])


def piece_of(whole: Problem, cells: int, channels: int) -> Problem:
    """The first that `sample` would cut."""
    piece = restricted(whole, next(cell_groups(whole, cells, seed=0)))
    return piece.replace(channels=whole.channels[:channels])


def family(name: str) -> Iterator[Problem]:
    """K and siemens1 start with the nine pieces, and go on with a like share of channels."""
    data = data_folder()
    if name == "K":
        yield from (read(data / f"cuts/K-{cells}.json") for cells in (12, 16, 20, 25, 30))
        yield from (piece_of(read(data / "cost259/K.scen"), cells, cells // 2) for cells in (40, 50, 60))
    elif name == "siemens1":
        yield from (read(data / f"cuts/siemens1-{cells}.json") for cells in (6, 9, 12, 15))
        yield from (piece_of(read(data / "cost259/siemens1.scen"), cells, cells + 3) for cells in (18, 21, 24, 27))
    elif name == "mabed":
        for stations in range(9, 40, 3):
            yield read(f"mabed:stations={stations},transceivers={stations * 5 // 3},periods=6,density=0.5")
    else:
        whole = read(data / "fixed-spectrum/45-17.ctr.txt", channels=7)
        yield from (piece_of(whole, cells, 7) for cells in (15, 20, 25, 30, 35, 45))


def sizes(families: list[str], methods: list[str], seconds: float) -> None:
    heading("family", "method", "cells", "transceivers", "channels", "status", "value", "bound", "seconds")
    for name in families:
        for method in methods:
            for problem in family(name):
                if choose(method).method.refusal(problem):
                    break
                result = solve(problem, method, time_limit=seconds, workers=WORKERS)
                size = [len(problem.cells), sum(cell.demand for cell in problem.cells), len(problem.channels)]
                figures = [number(result.value), bound_text(result.bound, result.sense), f"{result.seconds:.1f}"]
                row([name, method, *size, result.status, *figures])
                if result.status != "optimal":
                    break


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("group", choices=("cuts", "sizes"))
    parser.add_argument("--families", nargs="+", default=["K", "siemens1", "mabed", "45-17"])
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--seconds", type=float, default=60)
    given = parser.parse_args()
    cuts() if given.group == "cuts" else sizes(given.families, given.methods, given.seconds)

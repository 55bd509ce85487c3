"""A digest of each heuristic's plan under fixed seeds and iterations. Two versions that search alike print the same."""

import hashlib
import json
import subprocess
from collections.abc import Iterator

import networkx as nx
from common import COMMAND, data_folder, row

from freqbench.harness import solve
from freqbench.instances import InputError, Problem, from_graph, read

SEEDS, ITERATIONS = 3, 3000
EXACT = ("auto", "brute", "channelwise", "sat", "cpsat", "highs", "toulbar2")
VARIANTS = [
    *(f"reactive:variant=M{number}" for number in (1, 2, 4, 5, 6)),
    *(f"hao:{option}" for option in ("candidates=all", "candidates=sample", "cch=false", "start=regenerate")),
    "afa-partition:sets=colouring",
]


def problems() -> Iterator[tuple[Problem, int]]:
    """One or more for each search of `best`, with the iterations that take it through all of its phases."""
    graph, data = nx.gnp_random_graph(120, 0.5, seed=1), data_folder()
    for objective, channels in (("span", None), ("order", 40), ("violations", 16)):
        yield from_graph(graph, objective=objective, channels=channels, name="random graph"), 200_000
    yield read("8.75.25.3"), 200_000
    yield read("8.75.25.3", objective="order", channels=40), 50_000
    yield read("gozupek:balanced=4"), 50_000
    yield read("P4"), 400_000
    yield read("P9"), 200_000
    yield read("RGG_10"), ITERATIONS
    yield read("B_63_1"), 20_000
    yield read("B_63_1", objective="interference"), 20_000
    yield read(data / "cost259/Swisscom.scen"), ITERATIONS
    for name, objective in (("scen02", "order"), ("scen05", "span"), ("scen06", "interference")):
        yield read(data / "celar" / name, objective=objective), 30_000
    for name in ("tzifa:size=7", "retune:size=7", "hex19-15-5-1"):
        yield read(name), 20_000


def main() -> None:
    listed = json.loads(subprocess.check_output([*COMMAND, "list", "methods", "--json"]))["methods"]
    methods = [method["name"] for method in listed if method["name"] not in EXACT] + VARIANTS
    for problem, longer in problems():
        for method in methods:
            iterations = longer if method in ("best", "tabu") else ITERATIONS // 10 if "gts" in method else ITERATIONS
            try:
                runs = [solve(problem, method, iterations=iterations, seed=seed, workers=1) for seed in range(SEEDS)]
            except InputError:  # it does not take this problem
                continue
            for run in runs:
                digest = hashlib.sha256(json.dumps(run.plan).encode()).hexdigest()[:16]
                row([problem.name, problem.objective, method, run.seed, run.iterations, run.value, digest])


if __name__ == "__main__":
    main()

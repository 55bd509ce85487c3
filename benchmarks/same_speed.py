"""CPU seconds of one search of each kind, in turns with stock Numba and with another installation if one is named."""

import argparse
import json
import os
import subprocess
import sys

from common import SEEDS, data_folder, heading, row, spread

from freqbench.harness.plugins.programs.words import split

# It uses public names only, so that any version can run it. The first run of each search loads its kernels.
PROBE = """
import json, sys, time
from freqbench import read, solve
seconds = []
for instance, settings, method, iterations in json.loads(sys.argv[1]):
    problem = read(instance, **settings)
    solve(problem, method, iterations=max(1, iterations // 20), workers=1)
    began = time.process_time()
    solve(problem, method, iterations=iterations, seed=int(sys.argv[2]), workers=1)
    seconds.append(time.process_time() - began)
print(json.dumps(seconds))
"""

Search = tuple[str, dict[str, object], str, int]  # instance, arguments of `read`, method, iterations


def searches() -> list[Search]:
    data = data_folder()
    colouring = str(data / "dimacs/DSJC500.5.col")
    return [
        (colouring, {"objective": "violations", "channels": 47}, "tabu", 1_500_000),
        ("15.300.30", {"objective": "violations", "channels": 10}, "hao:max_iterations=1000000000", 100_000),
        ("P9", {}, "best", 200_000),
        ("B_63_1", {"objective": "interference"}, "best", 5_000),
        ("B_63_1", {}, "gts", 2_000),
        (str(data / "celar/scen06"), {"objective": "interference"}, "best", 80_000),
        ("tzifa:size=7", {}, "best", 100_000),
    ]


def timed(python: list[str], seed: int, **variables: str) -> list[float]:
    command = [*python, "-c", PROBE, json.dumps(searches()), str(seed)]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="PYTHON", help="the interpreter of another installation")
    against = parser.parse_args().against
    ours = []
    rivals: dict[str, list[list[float]]] = {"stock Numba": []}
    for seed in SEEDS:
        ours.append(timed([sys.executable], seed))
        rivals["stock Numba"].append(timed([sys.executable], seed, FREQBENCH_STOCK_NUMBA="1"))
        if against:
            rivals.setdefault("the other", []).append(timed(split(against), seed))
    heading("instance", "method", "CPU seconds", *(f"{name} ÷ ours" for name in rivals))
    for place, (instance, _, method, _) in enumerate(searches()):
        seconds = [times[place] for times in ours]
        ratios = []
        for rounds in rivals.values():
            ratios.append(spread([times[place] / our for times, our in zip(rounds, seconds)], 3))
        row([os.path.basename(instance), method.partition(":")[0], spread(seconds, 3), *ratios])


if __name__ == "__main__":
    main()

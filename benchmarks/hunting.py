"""How soon `hunt` exposes a first fit with one planted bug, for each kind of rule. It is not told the kind."""

import argparse
import time
from pathlib import Path
from runpy import run_path

from common import SEEDS, heading, row, spread

from freqbench.harness import hunt

PLANTED = Path(__file__).parent.parent / "tests/harness/hunting/planted.py"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    seconds = parser.parse_args().seconds
    heading("bug", "rule", "exposed", "seconds", "instances tried", "cells left", "fault")
    for bug, rule in (run_path(str(PLANTED))["BUGS"] | {"none": "-"}).items():
        hunts, times = [], []
        for seed in SEEDS:
            began = time.perf_counter()
            hunts.append(hunt(f"{PLANTED}:first_fit:bug={bug}", time_limit=seconds, seed=seed))
            times.append(time.perf_counter() - began)
        exposed = [found for found in hunts if found.heuristic and found.heuristic.error]
        cells = [len(found.problem.cells) for found in hunts if found.problem]
        row(
            [
                bug,
                rule,
                f"{len(exposed)}/{len(hunts)}",
                spread(times, 2),
                spread([each.tried for each in hunts]),
                spread(cells),
                hunts[0].fault,
            ]
        )


if __name__ == "__main__":
    main()

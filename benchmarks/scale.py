"""How set-up time and memory grow from 2,000 to 20,000 sparse cells. Each figure comes from a fresh process."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import heading, row, with_peak_megabytes
from scipy.spatial import KDTree

from freqbench.instances import Cell, Problem, write

SIZES = (2_000, 20_000)
# One iteration, so that the time is all reading, building and checking. The tiny solve loads the kernels.
PROBE = """
import json, sys, time
from freqbench.harness import solve
from freqbench.instances import read
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.registry import QUICK, prove_bounds
path, task, scripts = sys.argv[1:]
sys.path.append(scripts)
from common import MemoryWatch
solve("hex:demand=2,adjacent=1.5,co_cell=3", "best", iterations=100)
memory, began = MemoryWatch(), time.perf_counter()
if task == "quick bounds":
    prove_bounds(Run(Findings(read(path))), QUICK)
else:
    solve(path, task, **({"time_limit": 10} if task == "auto" else {"iterations": 1}))
print(json.dumps([time.perf_counter() - began, memory.peak - memory.first]))
"""


def network(size: int) -> Problem:
    """Random points at one density: about 20 neighbours a cell, 5 of them 2 apart, and demands of 1 to 4."""
    rng = np.random.default_rng(0)
    points = rng.random((size, 2)) * size**0.5
    pairs = KDTree(points).query_pairs(2.5, output_type="ndarray")
    near = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) < 1.25
    cells = [Cell(str(number), demand=int(demand)) for number, demand in enumerate(rng.integers(1, 5, size))]
    return Problem(cells, np.c_[pairs, 1 + near].tolist(), parameters={"co_cell_separation": 3})


def probe(path: Path, task: str) -> list[float]:
    printed, peak = with_peak_megabytes([sys.executable, "-c", PROBE, path, task, Path(__file__).parent])
    return [*json.loads(printed), peak]


def main() -> None:
    heading("task", "seconds at 2,000", "at 20,000", "ratio", "MB added at 2,000", "at 20,000", "ratio", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.json") for size in SIZES]
        for size, path in zip(SIZES, paths):
            write(network(size), path)
        for task in ("tabu", "best", "quick bounds", "auto"):
            _, small, large = (probe(path, task) for path in (paths[0], *paths))  # the first run may compile
            seconds = [f"{small[0]:.2f}", f"{large[0]:.2f}", f"{large[0] / small[0]:.1f}"]
            memory = [f"{small[1]:.0f}", f"{large[1]:.0f}", f"{large[1] / max(small[1], 1):.1f}", f"{large[2]:.0f}"]
            row([task, *seconds, *memory])


if __name__ == "__main__":
    main()

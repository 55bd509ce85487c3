"""`replan` on siemens1 with a published plan as today's and three sites cleared or some cells astray, and on K."""

import json
import random
import statistics
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from common import COMMAND, data_folder, row

from freqbench.harness import replan, solve
from freqbench.instances import Problem, read, write
from freqbench.instances.display import bound_text, number

SEEDS = range(3)


def cleared(network: Problem, seed: int) -> Problem:
    sites = random.Random(seed).sample(sorted({cell.site or "" for cell in network.cells}), 3)
    return network.replace(
        cells=[replace(cell, current=None) if cell.site in sites else cell for cell in network.cells]
    )


def scrambled(network: Problem, seed: int) -> Problem:
    """A tenth of the cells are on random channels."""
    rng, cells = random.Random(seed), list(network.cells)
    for place in rng.sample(range(len(cells)), len(cells) // 10):
        cells[place] = replace(cells[place], current=tuple(rng.sample(network.channels or (), cells[place].demand)))
    return network.replace(cells=cells)


def by_command(network: Problem, *flags: str) -> tuple[dict, float]:
    """With reading, the workbook and the picture."""
    with tempfile.TemporaryDirectory() as folder:
        write(network, Path(folder, "network.json"))
        began = time.perf_counter()
        arguments = [*COMMAND, "replan", "network.json", "-o", "result.xlsx", "--json", *flags]
        done = subprocess.run(arguments, cwd=folder, capture_output=True, check=True)
        return json.loads(done.stdout), time.perf_counter() - began


def spread(values: list[float], key: str = "value") -> str:
    figures = (each(values) for each in (statistics.median, min, max))
    return "{} ({}-{})".format(*(bound_text(x, "min", 4) if key == "bound" else number(x, 4) for x in figures))


def main() -> None:
    folder = data_folder() / "cost259"
    network = read(folder / "siemens1.scen", current=folder / "plans/siemens1.MaOrRi02.ass")
    by_command(cleared(network, 0), "--time-limit", "8")  # so that the kernels are compiled
    row(["seed", "changes", "others touched", "status", "value", "bound", "seconds", "with the curve"])
    curves, limits = [], []
    for seed in SEEDS:
        problem = cleared(network, seed)
        whole, seconds = by_command(problem)
        alone, briefly = by_command(problem, "--max-changes", str(whole["changes"]))
        live = (cell for cell in problem.cells if cell.current)
        touched = sum(
            any(each["plan"][cell.id] != list(cell.current or ()) for each in (whole, alone)) for cell in live
        )
        figures = f"{whole['value']:.5f}", bound_text(whole["bound"], "min"), f"{briefly:.1f}", f"{seconds:.1f}"
        row([seed, whole["changes"], touched, whole["status"], *figures])
        curves.append(whole["curve"])
        limits.append(sorted([*(point["max_changes"] for point in whole["curve"]), *whole["left_out"]]))
    row(["more changes", "value", "bound"])
    for place, limit in enumerate(limits[0]):
        points = [point for curve, own in zip(curves, limits) for point in curve if point["max_changes"] == own[place]]
        if len(points) == len(SEEDS):
            row([limit - limits[0][0], *(spread([point[key] for point in points], key) for key in ("value", "bound"))])
        else:
            row([limit - limits[0][0], f"left out with {len(SEEDS) - len(points)} of the seeds", ""])
    row(["seed", "rules broken", "changes", "new BCCHs", "fewest changes", "seconds"])
    for seed in SEEDS:
        found, seconds = by_command(scrambled(network, seed))
        figures = found["current"]["broken"], found["changes"], found["bcch_changes"], found["fewest"]["status"]
        row([seed, *figures, f"{seconds:.1f}"])
    fresh = read(folder / "K.scen")
    plan = solve(fresh, "best", iterations=100).plan or {}
    poor = fresh.replace(cells=[replace(cell, current=tuple(plan[cell.id])) for cell in fresh.cells])
    row(["K from a poor plan", "value", "bound"])
    for limit in (0, 10, 40, 150):
        points = [replan(poor, max_changes=limit, seed=seed, time_limit=10).chosen for seed in SEEDS]
        row([limit, *(spread([getattr(point, key) for point in points], key) for key in ("value", "bound"))])
    row(["best", spread([solve(fresh, "best", seed=seed, time_limit=10).value or 0 for seed in SEEDS])])


if __name__ == "__main__":
    main()

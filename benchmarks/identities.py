"""The public networks of PCIs and of root sequence indices, under `solve --certify` on 2 workers.

    python benchmarks/identities.py pci --seconds 120 [--only 015 097 squz]
    python benchmarks/identities.py rsi --seconds 120

`pci` sets each result beside the published one. `rsi` sets it beside CP-SAT on the plain model, with the same limits.
"""

import argparse
import csv
import json
import math
from pathlib import Path
from typing import Any

from common import COMMAND, WORKERS, data_folder, heading, row, with_peak_megabytes

from freqbench.instances import Problem, read

NOT_KNOWN = "-"


def solved(path: Path, seconds: float, seed: int) -> tuple[dict[str, Any], float]:
    """The result as JSON, and the most megabytes that the command and its solvers have held."""
    limits = ["--time-limit", seconds, "--workers", WORKERS, "--seed", seed]
    printed, megabytes = with_peak_megabytes([*COMMAND, "solve", path, "--certify", "--json", *limits])
    return json.loads(printed), megabytes


def certified_bound(result: dict[str, Any]) -> float:
    if "certificate" in result:
        return result["bound"]
    return result.get("certified_bound", {}).get("bound", 0)


def compare_pci(paths: list[Path], seconds: float, seed: int) -> None:
    with (data_folder() / "pci" / "values.csv").open() as file:
        published = {entry["instance"]: entry for entry in csv.DictReader(file)}
    heading("network", "published", "value", "certified bound", "share", "published changes", "changes", "bound", "MB")
    for path in paths:
        name = path.name.removesuffix(".txt.gz")
        result, megabytes = solved(path, seconds, seed)
        bound = certified_bound(result)
        details = result["details"]
        of_value = [published[name]["modk_collisions"], f"{result['value']:g}", f"{bound:g}"]
        of_changes = [published[name]["changes"], details["changes"], details["changes_bound"]]
        row([name, *of_value, f"{bound / result['value']:.0%}", *of_changes, f"{megabytes:.0f}"])


def plain_model(problem: Problem, seconds: float, seed: int) -> tuple[object, object]:
    """CP-SAT's changed cells and its bound, with an integer for each cell and one for each distance."""
    from ortools.sat.python import cp_model

    channels = problem.channels or ()
    model = cp_model.CpModel()
    value = {cell.id: model.new_int_var(channels[0], channels[-1], "") for cell in problem.cells}
    greatest = {(a, b): distance for a, b, distance in problem.max_distances}
    for a, b, least in problem.separations:
        distance = model.new_int_var(least, greatest.get((a, b), channels[-1]), "")
        model.add_abs_equality(distance, value[a] - value[b])
    changed = [model.new_bool_var("") for _ in problem.cells]
    for cell, has_changed in zip(problem.cells, changed):
        model.add(value[cell.id] == (cell.current or ())[0]).only_enforce_if(~has_changed)
    model.minimize(sum(changed))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = seed
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if has_plan else NOT_KNOWN, math.ceil(solver.best_objective_bound - 1e-6)


def compare_rsi(paths: list[Path], seconds: float, seed: int) -> None:
    heading("network", "changed cells", "bound", "gap", "seconds", "plain CP-SAT", "its bound")
    for path in paths:
        result, _ = solved(path, seconds, seed)
        changed = result["value"] // 2
        bound = math.ceil(result["bound"] / 2)
        ours = [changed, bound, f"{changed / bound - 1:.1%}", f"{result['seconds']:.1f}"]
        row([path.name.removesuffix(".txt.gz"), *ours, *plain_model(read(path), seconds, seed)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("family", choices=["pci", "rsi"])
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the networks' names")
    arguments = parser.parse_args()
    files = sorted((data_folder() / arguments.family).glob("*.txt.gz"))
    chosen = [path for path in files if any(part in path.name for part in arguments.only)]
    compare = compare_pci if arguments.family == "pci" else compare_rsi
    compare(chosen, arguments.seconds, arguments.seed)

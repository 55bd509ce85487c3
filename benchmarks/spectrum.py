"""Plans, bounds and proofs on the public span benchmarks, on 2 workers."""

import argparse
import json
import subprocess
import time

from common import COMMAND, SEEDS, WORKERS, data_folder, heading, listed, row, spread, towards

from freqbench.harness import bound, solve
from freqbench.instances import check_bound, read
from freqbench.instances.display import bound_text, number

COLOURING = ["le450_15c", "le450_25c", "DSJC250.5", "DSJC500.1", "DSJC500.5", "DSJC1000.1"]
ENCODED = ["GEOM40a", "GEOM50a", "GEOM60b", "GEOM80a", "GEOM80b", "GEOM120", "myciel5", "queen6_6"]


def _proofs(family: str, only: list[str], seconds: float) -> None:
    heading("instance", "listed", "`solve`", "bound", "from", "seeds that prove it", f"seconds of {seconds:g}")
    for problem, value in listed(family, only):
        results = [solve(problem, time_limit=seconds, workers=WORKERS, seed=seed) for seed in SEEDS]
        figures = spread([r.value for r in results]), spread([r.bound for r in results])
        proofs = ", ".join(dict.fromkeys(str(r.proof) for r in results))
        proved = ", ".join(str(r.seed) for r in results if r.status == "optimal")
        times = spread([r.seconds for r in results], 3)
        row([problem.name.removesuffix(".col"), number(value), *figures, proofs, proved, times])


def _searches(family: str, only: list[str], seconds: float) -> None:
    heading("instance", "listed", "`best`", f"seconds of {seconds:g}")
    for problem, value in listed(family, only):
        results = [towards(problem, value, seconds, seed) for seed in SEEDS]
        figures = spread([r.value for r in results]), spread([r.seconds for r in results], 2)
        row([problem.name.removesuffix(".col"), number(value), *figures])


def philadelphia(only: list[str], seconds: float) -> None:
    for family in ("philadelphia", "cap"):
        _proofs(family, only, seconds)
    _searches("philadelphia", only, seconds)


def geom(only: list[str], seconds: float) -> None:
    _proofs("geom", only, seconds)


def geom_demands(only: list[str], seconds: float) -> None:
    heading("instance", "plan", "bound", "from", f"seconds of {seconds:g}")
    for problem, _ in listed("geom", only):
        result = solve(data_folder() / "geom" / problem.name, time_limit=seconds, workers=WORKERS)
        row([problem.name.removesuffix(".col"), result.value, result.bound, result.proof, f"{result.seconds:.1f}"])


def colouring(only: list[str], seconds: float) -> None:
    _searches("dimacs", only or COLOURING, seconds)


def encodings(only: list[str], seconds: float) -> None:
    """Each proves a plan of the listed value optimal, on one worker."""
    methods = [f"cpsat:encoding={name}" for name in ("assignment", "order", "integer")] + ["cpsat:reduce=false"]
    heading(f"seconds of {seconds:g} (bound, if open)", *(f"`{method.partition(':')[2]}`" for method in methods))
    for problem, value in listed("", only or ENCODED):
        start = towards(problem, value, 60).plan
        results = [solve(problem, method, start=start, time_limit=seconds, workers=1) for method in methods]
        cells = (f"{r.seconds:.1f}" if r.status == "optimal" else f"({bound_text(r.bound, r.sense)})" for r in results)
        row([problem.name.removesuffix(".col"), *cells])


def bounds(only: list[str], seconds: float) -> None:
    data = data_folder()
    heading("`freqbench bound`", "bound", "from", "certificate holds", "seconds, start-up included")
    for source in ("P1", data / "kunz/kunz.col"):
        began = time.perf_counter()
        found = json.loads(subprocess.check_output([*COMMAND, "bound", str(source), "--json"]))
        took = time.perf_counter() - began
        row([found["instance"], found["bound"], found["method"], check_bound(read(source), found).valid, f"{took:.1f}"])
    heading("instance", "listed", "bound", "gap", "from", "certificate holds")
    for problem, value in listed("", only or ["scen06", "DSJC250.5"]):
        found = bound(problem, time_limit=seconds, workers=WORKERS).to_dict()
        gap = f"{(value - found['bound']) / found['bound']:.0%}" if found["bound"] else "-"
        figures = [number(value), bound_text(found["bound"], found["sense"]), gap]
        holds = check_bound(problem, found).valid if found["certificate"] else "there is none"
        row([problem.name, *figures, found["method"], holds])


if __name__ == "__main__":
    every = (philadelphia, geom, geom_demands, colouring, encodings, bounds)
    groups = {group.__name__.replace("_", "-"): group for group in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=groups)
    parser.add_argument("only", nargs="*", help="instance names")
    parser.add_argument("--seconds", type=float, default=60)
    given = parser.parse_args()
    groups[given.group](given.only, given.seconds)

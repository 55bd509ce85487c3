"""Proved and certified optima under `span` and `order`, on 2 workers."""

import argparse
import csv
import json
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
from common import COMMAND, SEEDS, WORKERS, data_folder, heading, listed, row, spread, towards

from freqbench.harness import Result, solve
from freqbench.harness.plugins.leftovers import family_of
from freqbench.harness.plugins.programs.words import split
from freqbench.instances import Problem, read, write
from freqbench.instances.display import bound_text, number

# Each with its optimum.
SEARCHED = {
    "colouring-exact/r250.5.col.gz": 65,
    "colouring-exact/DSJR500.5.col.gz": 122,
    "colouring-exact/r1000.5.col.gz": 234,
    "colouring-exact/wap06a.col.gz": 40,
    "tud/TUD200.3": 14,
    "tud/TUD916.1": 18,
}
HARDER = """3-FullIns_5 4-FullIns_5 abb313GPIA DSJC125.9 DSJR500.1c DSJR500.5 flat300_20_0 myciel6 queen9_9 queen10_10
    r250.5 wap06a""".split()  # noqa: SIM905
COMPARED = [
    *((f"colouring-exact/{name}.col.gz", 1) for name in ("3-FullIns_5", "abb313GPIA", "queen8_8")),
    ("celar/scen03", 1),
    *((f"geom/{name}.col", 1) for name in ("GEOM80a", "GEOM80b")),
    *((f"geom/{name}.col", None) for name in ("GEOM20", "GEOM20b", "GEOM30b")),
]
LINKS = ["scen01", "scen02", "scen03", "scen04", "scen05", "scen11", "graph01", "graph02", "graph03", "graph04"]


def _graphs(only: list[str]) -> Iterator[Problem]:
    folder = data_folder() / "colouring-exact"
    with (folder / "times.csv").open() as file:
        names = only or [entry["instance"] for entry in csv.DictReader(file)]
    return (read(folder / f"{name}.col.gz").replace(name=name) for name in names)


def _figures(result: Result) -> list[object]:
    bound = bound_text(result.bound, result.sense)
    return [result.status, number(result.value), bound, result.proof, f"{result.seconds:.1f}"]


def _proofs(problems: Iterator[Problem], given: argparse.Namespace) -> None:
    heading("instance", "status", "value", "bound", "from", f"seconds of {given.seconds:g}")
    settled = []
    for problem in problems:
        result = solve(problem, given.method, time_limit=given.seconds, workers=WORKERS, seed=given.seed)
        settled.append(result.status in ("optimal", "infeasible"))
        row([problem.name, *_figures(result)])
    print(f"\n{sum(settled)} of {len(settled)} proved")


def colouring(given: argparse.Namespace) -> None:
    _proofs(_graphs(given.only), given)


def links(given: argparse.Namespace) -> None:
    _proofs((problem for problem, _ in listed("celar", given.only or LINKS)), given)


def course(given: argparse.Namespace) -> None:
    """Whether there is a plan is all that these ask, so each plan is as good as another."""
    files = sorted((data_folder() / "rlfap-course").glob("var*.txt"))
    _proofs((read(file, objective="interference") for file in files), given)


def searches(given: argparse.Namespace) -> None:
    heading("instance", "optimum", "`best`", f"seconds of {given.seconds:g}")
    for name, optimum in SEARCHED.items():
        results = [towards(read(data_folder() / name), optimum, given.seconds, seed) for seed in SEEDS]
        row([name, optimum, spread([r.value or 0 for r in results]), spread([r.seconds for r in results], 2)])


def solvers(given: argparse.Namespace) -> None:
    """Each starts from the plan of a second of `best`, on one worker."""
    heading(f"seconds of {given.seconds:g} (plan / bound, if open)", "`sat`", "`cpsat`")
    for name, demand in COMPARED:
        problem = read(data_folder() / name, demand=demand)
        start = solve(problem, "best", time_limit=1, workers=WORKERS).plan
        results = [solve(problem, each, start=start, time_limit=given.seconds, workers=1) for each in ("sat", "cpsat")]
        cells = (
            f"{r.seconds:.1f}" if r.status == "optimal" else f"({r.value} / {bound_text(r.bound, r.sense)})"
            for r in results
        )
        row([problem.name + ", with its demands" * (demand is None), *cells])


def _timed(command: list[str], seconds: float | None = None) -> tuple[str, float]:
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = process.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            for member in family_of(process):  # a peer may have started a solver
                with suppress(psutil.Error):
                    member.kill()
            printed = ""
    return printed, time.perf_counter() - began


def certified(given: argparse.Namespace) -> None:
    """Both commands are timed by the shell. `--peer` is a DRAT checker, and gets the formula and the proof."""
    families = [(p for family in ("philadelphia", "kunz", "geom") for p, _ in listed(family)), _graphs([])]
    heading("instance", "value", "certificate", "kB", "`solve`, s", "`check`, s", "optimal", "peer", "peer, s")
    with tempfile.TemporaryDirectory() as folder:
        instance, file, cnf, drat = (f"{folder}/{name}" for name in ("in.json", "out.json", "f.cnf", "f.drat"))
        for problem in (p for family in families for p in family if not given.only or p.name in given.only):
            write(problem, instance)
            limits = ["--time-limit", str(given.seconds), "--workers", str(WORKERS)]
            _, solving = _timed([*COMMAND, "solve", instance, "--certify", "-o", file, *limits])
            printed, checking = _timed([*COMMAND, "check", instance, file, "--json"])
            verdict, kind, peer = (
                json.loads(printed),
                json.loads(Path(file).read_text()).get("certificate", {}),
                ["", ""],
            )
            if given.peer and kind.get("kind") == "clausal":
                _timed([*COMMAND, "check", instance, file, "--cnf", cnf, "--drat", drat])
                printed, took = _timed([*split(given.peer), cnf, drat])
                peer = [str(re.search(r"\bs VERIFIED", printed) is not None), f"{took:.1f}"]
            figures = [Path(file).stat().st_size // 1000, f"{solving:.1f}", f"{checking:.1f}", verdict["optimal"]]
            row([problem.name, number(verdict["value"]), kind.get("kind"), *figures, *peer])


def peer(given: argparse.Namespace) -> None:
    """`--peer` gets a DIMACS file, and has proved it if it prints `--proved` in time. Each has one core."""
    heading("instance", f"`solve` on 1 worker, seconds of {given.seconds:g}", "peer", "peer ÷ ours")
    with tempfile.TemporaryDirectory() as folder:
        for problem in _graphs(given.only or HARDER):
            write(problem.replace(name="graph"), file := f"{folder}/{problem.name}.col")
            limits = ["--time-limit", str(given.seconds), "--workers", "1"]
            printed, ours = _timed([*COMMAND, "solve", file, "--json", *limits])
            we_prove = json.loads(printed)["status"] == "optimal"
            printed, theirs = _timed([*split(given.peer), file], given.seconds)
            they_prove = re.search(given.proved, printed) is not None
            ratio = f"{theirs / ours:.2g}" if we_prove and they_prove else ""
            row([problem.name, f"{ours:.1f}" if we_prove else "open", f"{theirs:.1f}" if they_prove else "open", ratio])


if __name__ == "__main__":
    groups = {group.__name__: group for group in (colouring, links, course, searches, solvers, certified, peer)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=groups)
    parser.add_argument("only", nargs="*", help="instance names")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--peer", metavar="COMMAND", help="for certified and peer")
    parser.add_argument("--proved", metavar="PATTERN", default="optimal", help="what the peer prints with a proof")
    arguments = parser.parse_args()
    groups[arguments.group](arguments)

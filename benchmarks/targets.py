"""What `best` and the exact methods reach on the reference instances, on 2 workers."""

import argparse
import csv
import math
from functools import partial
from operator import truediv
from pathlib import Path

from common import CASES, SEEDS, WORKERS, MemoryWatch, data_folder, heading, listed, row, spread, towards

from freqbench.harness import fewest_carriers, reconfigure, solve
from freqbench.instances import read, write_plan
from freqbench.instances.display import number


def celar(only: list[str]) -> None:
    heading("instance", "objective", "listed", "`best`", "seconds of 60")
    for problem, value in listed("celar", only):
        results = [towards(problem, value, 60, seed) for seed in SEEDS]
        values = [math.inf if result.value is None else result.value for result in results]
        times = [result.seconds for result in results]
        row([problem.name, problem.objective, number(value), spread(values, 9), spread(times, 2)])


def cost259(only: list[str], plans: Path | None = None) -> None:
    memory = MemoryWatch()
    heading("instance", "listed", "seconds", "`best`", "after a third of the time", "worst ratio of the two")
    tasks = [
        (problem, number(value), 60 if problem.name == "K.scen" else 300) for problem, value in listed("cost259", only)
    ]
    if not only or "Swisscom" in only:
        tasks.append((read(data_folder() / "cost259/Swisscom.scen"), "-", 30))
    for problem, value, seconds in tasks:
        results = [solve(problem, "best", time_limit=seconds, workers=WORKERS, seed=seed) for seed in SEEDS]
        last = [result.value for result in results]
        early = [min(value for at, value in result.trace if at <= seconds / 3) for result in results]
        row([problem.name, value, seconds, spread(last), spread(early), f"{max(map(truediv, early, last)):.3f}"])
        if plans:
            name = Path(problem.name).stem
            write_plan(results[last.index(min(last))].plan, plans / f"{name}.ass", scenario=name)
    print(f"\npeak memory: {memory.peak:.0f} MB")


def fixed_spectrum(only: list[str]) -> None:
    heading("instance", "channels", "aim", "`best`", "seeds that reach it", "seconds of 60")
    folder = data_folder() / "fixed-spectrum"
    with (folder / "values.csv").open() as file:
        for entry in (entry for entry in csv.DictReader(file) if not only or entry["instance"] in only):
            name, channels, aim = entry["instance"], int(entry["channels"]), float(entry["recalled_best"])
            results = [towards(read(folder / f"{name}.ctr.txt", channels=channels), aim, 60, seed) for seed in SEEDS]
            values, seconds = [result.value for result in results], [result.seconds for result in results]
            row(
                [name, channels, number(aim), spread(values), sum(value <= aim for value in values), spread(seconds, 2)]
            )


def proofs(_: list[str]) -> None:
    data = data_folder()
    tasks = [(source, method) for source in (data / "cost259/Tiny.scen", "RGG_10") for method in ("cpsat", "highs")]
    tasks += [(data / "celar" / name, "auto") for name in ("CELAR6-SUB0", "CELAR6-SUB1")]
    tasks += [(source, "auto") for source in (data / "kunz/kunz.col", "kamal:rings=1,centre=33,middle=2")]
    heading("instance", "method", "status", "value", "proved by", "seconds")
    for source, method in tasks:
        result = solve(source, method, time_limit=120, workers=WORKERS)
        row([result.instance, method, result.status, number(result.value), result.proof, f"{result.seconds:.1f}"])


def traffic(_: list[str]) -> None:
    heading("instance", "listed", "`solve`", "status", "seconds", "`best`", "seconds of 10")
    with (CASES / "expected.csv").open() as file:
        for entry in (entry for entry in csv.DictReader(file) if entry["method"] != "full enumeration"):
            problem = read(CASES / entry["file"])
            exact = solve(problem, workers=WORKERS)
            found = towards(problem, exact.value, 10)
            figures = [number(exact.value), exact.status, f"{exact.seconds:.1f}", number(found.value)]
            row([problem.name, number(float(entry["value"])), *figures, f"{found.seconds:.1f}"])
    current = solve("tzifa:size=7,step=1", "best", iterations=100_000).plan
    heading("7x7 harmonisation", "changes", "unnecessary", "status", "seconds")
    for method in ("auto", "h-trfa"):
        result = (
            reconfigure("tzifa:size=7,step=3", plan=current, allocate="highs", harmonise=method).steps[0].harmonisation
        )
        row([method, result.value, result.details["unnecessary"], result.status, f"{result.seconds:.3f}"])
    print("", fewest_carriers("tzifa", [f"tzifa:step={step}" for step in (1, 2, 3)]), sep="\n")


def mabed(_: list[str]) -> None:
    heading("instance", "method", "robust value", "ratio to `best`", "seconds")
    for name in ("B_63_1", "D"):
        problem = read(name)
        paper = solve(problem, "gts", iterations=100_000) if name == "B_63_1" else None
        methods = ("best", "gts", "gts-ncl", "gls", "mabed-ts:max_iterations=1000000000")
        results = [solve(problem, method, time_limit=10, workers=1) for method in methods]
        for label, result in [*((r.method.partition(":")[0], r) for r in results), ("gts, 100,000 generations", paper)]:
            if result:
                ratio = "-" if result.value is None else f"{result.value / results[0].value:.2f}"
                row([name, label, number(result.value), ratio, f"{result.seconds:.0f}"])


if __name__ == "__main__":
    groups = {
        group.__name__.replace("_", "-"): group for group in (celar, cost259, fixed_spectrum, proofs, traffic, mabed)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=groups)
    parser.add_argument("only", nargs="*", help="instance names, for celar, cost259 and fixed-spectrum")
    parser.add_argument("--plans", type=Path, help="a folder to keep the best cost259 plans in, for another checker")
    given = parser.parse_args()
    if given.plans:
        given.plans.mkdir(parents=True, exist_ok=True)
        groups["cost259"] = partial(cost259, plans=given.plans)
    groups[given.group](given.only)

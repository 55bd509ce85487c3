"""Certificates under costs, on 2 workers.

optima: `solve --certify` on small networks, with 3 seeds, and `check` on what it writes.
links:  `bound --certify` on the radio links, and the bound of `toulbar2` in the same time.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from common import COMMAND, SEEDS, WORKERS, data_folder, heading, public, row, spread, with_peak_megabytes
from exact_costs import piece_of

from freqbench.harness import solve
from freqbench.instances import Problem, read, write
from freqbench.instances.display import bound_text, number

LINKS = ["graph05", "graph06", "graph07", "graph11", "scen06", "scen07", "scen08", "scen09", "scen10"]


def small_networks() -> Iterator[tuple[str, Problem]]:
    """The nine cuts, the suite's `robust` instance, and up to the largest that `channelwise` proves in a minute."""
    for path in sorted((data_folder() / "cuts").glob("*.json")):
        yield path.stem, read(path)
    yield "RGG_10_16", read("RGG_10_16")
    for cells in (43, 50):
        yield f"K-{cells}", piece_of(public("cost259/K.scen"), cells, cells // 2)
    for cells in (18, 21):
        yield f"siemens1-{cells}", piece_of(public("cost259/siemens1.scen"), cells, cells + 3)
    yield "mabed-24", read("mabed:stations=24,transceivers=40,periods=6,density=0.5")
    yield "45-17-25", piece_of(public("fixed-spectrum/45-17.ctr.txt", channels=7), 25, 7)


def checked(instance: Path, claim: Path, *flags: str) -> tuple[dict[str, object], float, float]:
    """The verdict of `freqbench check`, its seconds with the start of Python, and its peak memory in MB."""
    began = time.perf_counter()
    printed, megabytes = with_peak_megabytes([*COMMAND, "check", instance, claim, *flags, "--json"])
    return json.loads(printed), time.perf_counter() - began, megabytes


def optima(names: list[str], seconds: float, folder: Path) -> None:
    heading(
        "network", "transceivers", "optimum", "certified", "proof, s", "with its check, s", "`check`, s", "MB", "bytes"
    )
    instance = folder / "instance.json"
    claim = folder / "result.json"
    for name, problem in small_networks():
        if names and name not in names:
            continue
        write(problem, instance)
        results = [solve(problem, certify=True, time_limit=seconds, workers=WORKERS, seed=seed) for seed in SEEDS]
        proof_seconds = [max(turn.start + turn.seconds for turn in result.turns) for result in results]
        checks = []
        for result in results:
            claim.write_text(json.dumps(result.to_dict()))
            checks.append(checked(instance, claim))
        verdicts, check_seconds, megabytes = zip(*checks)
        transceivers = sum(cell.demand for cell in problem.cells)
        certified = f"{sum(verdict['optimal'] is True for verdict in verdicts)} of {len(SEEDS)}"
        times = [spread(each, 2) for each in (proof_seconds, [result.seconds for result in results], check_seconds)]
        size = max(len(json.dumps(result.certificate)) for result in results)
        row([name, transceivers, number(results[0].value), certified, *times, f"{max(megabytes):.0f}", size])


def links(names: list[str], seconds: float, folder: Path) -> None:
    heading(
        "instance", "best plan", "certified", "seconds", "`check`, s", "MB", "certificate, MB", "`toulbar2`", "seconds"
    )
    claim = folder / "bound.json"
    flags = ("--objective", "interference")
    for name in names or LINKS:
        instance = data_folder() / ("harder" if name == "graph11" else "celar") / name
        limits = ("--time-limit", seconds, "--workers", WORKERS)
        with_peak_megabytes([*COMMAND, "bound", instance, *flags, "--certify", *limits, "-o", claim])
        ours = json.loads(claim.read_text())
        verdict, check_seconds, megabytes = checked(instance, claim, *flags)
        size = len(json.dumps(ours["certificate"])) / 1e6
        figures = [number(ours["value"]), bound_text(verdict["bound"], "min"), f"{ours['seconds']:.1f}"]
        figures += [f"{check_seconds:.1f}", f"{megabytes:.0f}", f"{size:.1f}"]

        # toulbar2 starts from a good plan, as it does under `auto`.
        problem = read(instance, objective="interference")
        start = solve(problem, "best", time_limit=5, workers=WORKERS).plan
        theirs = solve(problem, "toulbar2", time_limit=seconds, workers=WORKERS, start=start)
        row([name, *figures, bound_text(theirs.bound, "min"), f"{theirs.seconds:.1f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("group", choices=("optima", "links"))
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure = optima if arguments.group == "optima" else links
        measure(arguments.names, arguments.seconds, Path(scratch))

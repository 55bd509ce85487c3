"""What the benchmark scripts share."""

import csv
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from freqbench.harness import Result
from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.machine import cores
from freqbench.harness.plugins.lookup import choose
from freqbench.instances import Problem, read
from freqbench.instances.runtime.findings import Findings

WORKERS, SEEDS = 2, range(3)
COMMAND = [sys.executable, "-m", "freqbench.harness.cli"]
CASES = Path(__file__).parent.parent / "tests" / "cases"


def data_folder() -> Path:
    if "FREQBENCH_DATA" not in os.environ:
        sys.exit("set FREQBENCH_DATA to the folder of public benchmarks; see docs/formats.md")
    return Path(os.environ["FREQBENCH_DATA"]).resolve()


def public(path: str, **options: Any) -> Problem:
    """The instance at this path in the folder of public benchmarks."""
    return read(data_folder() / path, **options)


def listed(family: str, only: Sequence[str] = ()) -> Iterator[tuple[Problem, float]]:
    """The instances of a family, or those with the given names, each with its value in best-known.csv."""
    with (data_folder() / "best-known.csv").open() as file:
        for entry in csv.DictReader(file):
            path = Path(entry["instance"])
            if entry["instance"].startswith(family) and (not only or {path.name, path.stem} & set(only)):
                demand = 1 if entry["options"] == "--demand 1" else None
                yield read(data_folder() / path, objective=entry["objective"], demand=demand), float(entry["value"])


def towards(problem: Problem, target: float | None, seconds: float, seed: int = 0, workers: int = WORKERS) -> Result:
    """`best`, which never sees the target. It is watched from outside, and stopped once it is there."""

    class Watched(Findings):
        @property
        def closed(self) -> bool:
            return self.reaches(target)

    return run_method(choose("best"), Watched(problem), Limits(seconds, None, seed, workers))


def with_peak_megabytes(command: Sequence[object]) -> tuple[bytes, float]:
    """What it prints, and the most memory that it and its children hold together in any sample."""
    with tempfile.TemporaryFile() as printed:
        process, peak = psutil.Popen(list(map(str, command)), stdout=printed), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        printed.seek(0)
        return printed.read(), peak / 2**20


class MemoryWatch:
    """The most memory that this process has held in any sample since its making."""

    def __init__(self) -> None:
        self.first = self.peak = self._now()
        threading.Thread(target=self._watch, daemon=True).start()

    def _now(self) -> float:
        return psutil.Process().memory_info().rss / 2**20

    def _watch(self) -> None:
        while True:
            time.sleep(0.02)
            self.peak = max(self.peak, self._now())


def spread(figures: Sequence[float], digits: int = 6) -> str:
    """The median, and the range unless all agree."""
    low, median, high = (f"{pick(figures):.{digits}g}" for pick in (min, statistics.median, max))
    return median if low == high else f"{median} ({low}–{high})"


def heading(*columns: str) -> None:
    print(f"\n{platform.machine()}, {cores()} cores, Python {platform.python_version()}\n")
    row(columns)
    row(["---"] * len(columns))


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)

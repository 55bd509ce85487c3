"""What the benchmark scripts share."""

import os
import platform
import sys
from collections.abc import Iterable
from pathlib import Path

COMMAND = [sys.executable, "-m", "freqbench.harness.cli"]
CASES = Path(__file__).parent.parent / "tests" / "cases"


def data_folder() -> Path:
    if "FREQBENCH_DATA" not in os.environ:
        sys.exit("set FREQBENCH_DATA to the folder of public benchmarks; see docs/formats.md")
    return Path(os.environ["FREQBENCH_DATA"]).resolve()


def heading(*columns: str) -> None:
    print(f"\n{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    row(columns)
    row(["---"] * len(columns))


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)

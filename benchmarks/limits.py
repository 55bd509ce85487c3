"""How long and in how much memory a file past a limit is refused, and a large site is solved.

A refusal has the exit code 2, and should come within 2 s and 500 MB. Words on the command line pick cases by name.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

from common import COMMAND, heading, row

from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS

LINKED_CELLS = 3200  # so many have more pairs than the limit
SCENARIO_START = "FORMAT { TYPE SCENARIO; }\nGENERAL_INFORMATION { SPECTRUM (1, 100); }\n"
TEXT_END = "1 1 1 1 1 3 20 1 0.5 10 50\n"
# A process starts with its parent's peak of memory, so the command is started from a small one, which reports it.
WATCHER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def too_many_cells() -> range:
    return range(1, MAX_CELLS + 2)


def too_many_pairs(first: int = 1) -> Iterator[tuple[int, int]]:
    return islice(combinations(range(first, first + LINKED_CELLS), 2), MAX_RELATIONS + 1)


def json_cells(count: int) -> Iterator[str]:
    yield '{"format": "freqbench/1", "cells": [{"id": "0"}'
    yield from (f',{{"id":"{cell}"}}' for cell in range(1, count))
    yield "]}"


def json_separations() -> Iterator[str]:
    cells = json.dumps([{"id": str(cell)} for cell in range(LINKED_CELLS + 1)])
    yield f'{{"format": "freqbench/1", "cells": {cells}, "separations": [["0","1",1]'
    yield from (f',["{a}","{b}",1]' for a, b in too_many_pairs())
    yield "]}"


def json_plan() -> Iterator[str]:
    yield '{"plan": {"0": [1]'
    yield from (f',"{cell}":[1]' for cell in range(1, 7 * MAX_CELLS))
    yield "}}"


def dimacs_edges() -> Iterator[str]:
    yield f"p edge {LINKED_CELLS} {MAX_RELATIONS + 1}\n"
    yield from (f"e {a} {b}\n" for a, b in too_many_pairs())


def edge_list() -> Iterator[str]:
    return (f"{a} {b}\n" for a, b in too_many_pairs())


def scenario(cells: Iterable[int], pairs: Iterable[tuple[int, int]]) -> Iterator[str]:
    yield SCENARIO_START + "CELLS {\n"
    yield from (f"{cell} {{ s{cell}; 1; 1; }}\n" for cell in cells)
    yield "}\nCELL_RELATIONS {\n"
    yield from (f"{a} {b} {{DA 1;}}\n" for a, b in pairs)
    yield "}\n"


def text_cells() -> Iterator[str]:
    yield f"1\n0 {MAX_CELLS + 1} 0 1\n\n"
    yield from ("1 1 0\n" for _ in too_many_cells())
    yield "0\n0 0 0 0\n0\n0\n0\n0\n"
    yield from ("0 0 0 0 0 0\n" for _ in too_many_cells())
    yield TEXT_END


def text_separations() -> Iterator[str]:
    yield f"1\n0 {LINKED_CELLS} 0 1\n\n"
    yield from ("1 1 0\n" for _ in range(LINKED_CELLS))
    yield f"{MAX_RELATIONS + 1}\n"
    yield from (f"{a} {b} 1\n" for a, b in too_many_pairs(first=0))
    yield "0 0 0 0\n0\n0\n0\n0\n"
    yield from ("0 0 0 0 0 0\n" for _ in range(LINKED_CELLS))
    yield TEXT_END


def csv_cells() -> Iterator[str]:
    yield "id,demand\n"
    yield from (f"c{cell},1\n" for cell in too_many_cells())


def csv_separations() -> Iterator[str]:
    yield "from,to,separation\n"
    yield from (f"{a},{b},1\n" for a, b in too_many_pairs())


def csv_blocked_ranges() -> Iterator[str]:
    yield "id,blocked\n"
    yield from (f"c{cell},100-999999\n" for cell in range(200))


def large_site() -> Iterator[str]:
    cells = [{"id": f"c{cell}", "site": "s"} for cell in range(3000)]
    yield json.dumps({"format": "freqbench/1", "cells": cells, "parameters": {"co_site_separation": 2}})


class Case(NamedTuple):
    name: str
    file: str
    content: Callable[[], Iterable[str]]
    command: tuple[str, ...] = ("info",)


CASES = [
    Case("JSON, cells", "n.json", lambda: json_cells(MAX_CELLS + 1)),
    Case("JSON, 100 MB of cells", "n.json", lambda: json_cells(5_900_000)),
    Case("JSON, separations", "n.json", json_separations),
    Case("JSON, plan", "plan.json", json_plan, ("check", "P1")),
    Case("DIMACS, edges", "n.col", dimacs_edges),
    Case("edge list", "n.edges", edge_list),
    Case("COST 259, cells", "n.scen", lambda: scenario(too_many_cells(), ())),
    Case("COST 259, relations", "n.scen", lambda: scenario(range(1, LINKED_CELLS + 1), too_many_pairs())),
    Case("text, cells", "n.txt", text_cells),
    Case("text, separations", "n.txt", text_separations),
    Case("CSV, cells", "cells.csv", csv_cells),
    Case("CSV, separations", "separations.csv", csv_separations),
    Case("CSV, blocked ranges", "cells.csv", csv_blocked_ranges),
    Case("large site", "n.json", large_site, ("solve", "--time-limit", "5")),
]


def measure(case: Case, folder: Path) -> list[object]:
    """The case's row of the table."""
    path = folder / case.file
    with path.open("w", encoding="utf-8") as file:
        file.writelines(case.content())
    began = time.perf_counter()
    command = [sys.executable, "-c", WATCHER, *COMMAND, *case.command, case.file]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - began
    code, cpu_seconds, peak = done.stdout.split()
    megabytes = int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
    figures = [f"{seconds:.1f}", f"{float(cpu_seconds):.1f}", f"{megabytes:.0f}"]
    message = done.stderr.strip().rpartition("\n")[2].removeprefix("freqbench: error: ")
    return [case.name, f"{path.stat().st_size / 10**6:.1f}", code, *figures, message[:100]]


def main() -> None:
    if not hasattr(os, "wait4"):
        sys.exit("this script measures memory as Linux and macOS report it")
    heading("case", "file MB", "exit code", "seconds", "CPU seconds", "peak MB", "message")
    for case in CASES:
        if not sys.argv[1:] or any(word in case.name for word in sys.argv[1:]):
            with tempfile.TemporaryDirectory() as folder:
                row(measure(case, Path(folder)))


if __name__ == "__main__":
    main()

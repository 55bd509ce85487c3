"""From a real network to a table of proved optima: `sample` on siemens1 and K, then `gap` on the pieces.

Arguments such as `K=25 siemens1=9` set the cells of a piece. The exit code is 1 unless all is proved within 300 s.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from common import COMMAND, WORKERS, data_folder, heading, row

CELLS = {"siemens1": 12, "K": 25}
COUNT, SEEDS, RUN_SECONDS, TARGET_SECONDS = 4, 3, 1, 300


def timed(*arguments: object) -> tuple[dict[str, Any], float]:
    began = time.perf_counter()
    command = [*COMMAND, *map(str, arguments), "--workers", str(WORKERS), "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if not done.stdout:
        sys.exit(done.returncode)
    return json.loads(done.stdout), time.perf_counter() - began


def main() -> None:
    sizes = dict(argument.split("=") for argument in sys.argv[1:]) or CELLS
    total, pieces = 0.0, []
    with tempfile.TemporaryDirectory() as scratch:
        heading("`sample`", "cells", "pieces", "not proved", "trivial", "seconds")
        for name, cells in sizes.items():
            source = data_folder() / "cost259" / f"{name}.scen"
            found, seconds = timed("sample", source, "--cells", cells, "--count", COUNT, "-o", Path(scratch, name))
            total, pieces, dropped = total + seconds, pieces + found["pieces"], found["dropped"]
            row([name, cells, len(found["pieces"]), dropped["unproved"], dropped["trivial"], f"{seconds:.0f}"])
        if not (files := [piece["file"] for piece in pieces]):
            sys.exit("no piece was proved")
        report, seconds = timed("gap", *files, "--seeds", SEEDS, "--time-limit", RUN_SECONDS)
    methods = list(dict.fromkeys(summary["method"] for each in report["results"] for summary in each["heuristics"]))
    heading("piece", "transceivers", "band", "optimum", "seconds to prove", *(f"gap of `{name}`" for name in methods))
    for piece, each in zip(pieces, report["results"]):
        reference = each["reference"]
        gaps = {own["method"]: f"{own['gap']:.1%}" for own in each["heuristics"] if own["gap"] is not None}
        optimum = f"{reference['value']:.4f}" if reference["status"] == "optimal" else "not proved"
        size, band = sum(map(len, piece["result"]["plan"].values())), "{}–{}".format(*piece["origin"]["band"])
        row([piece["name"], size, band, optimum, f"{reference['seconds']:.1f}", *(gaps.get(m, "-") for m in methods)])
    proved, total = sum(each["reference"]["status"] == "optimal" for each in report["results"]), total + seconds
    print(f"\n{proved} of {COUNT * len(sizes)} optima in {total:.0f} s of {TARGET_SECONDS}; `gap` took {seconds:.0f} s")
    sys.exit(proved < COUNT * len(sizes) or total > TARGET_SECONDS)


if __name__ == "__main__":
    main()

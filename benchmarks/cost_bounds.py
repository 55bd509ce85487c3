"""`bound` under interference costs, and `check` on its strongest certificate, on a raised copy and on an altered one.

    python benchmarks/cost_bounds.py [--seconds 150] [NAME ...]

A name is an instance, such as K or 45-17, or a folder: cost259, fixed-spectrum or cuts.
"""

import argparse
import csv
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from common import COMMAND, WORKERS, data_folder, heading, row, with_peak_megabytes

from freqbench.instances.display import bound_text


class Case(NamedTuple):
    folder: str
    name: str
    source: Path | str
    seconds: float
    options: tuple[str, ...] = ()


def cases() -> Iterator[Case]:
    data = data_folder()
    for name in ("K", "siemens1", "siemens2", "siemens4"):
        yield Case("cost259", name, data / "cost259" / f"{name}.scen", 150)
    yield Case("built-in", "B_63_1", "B_63_1", 30)
    with (data / "fixed-spectrum" / "values.csv").open() as file:
        for entry in csv.DictReader(file):
            path = data / "fixed-spectrum" / f"{entry['instance']}.ctr.txt"
            yield Case("fixed-spectrum", entry["instance"], path, 60, ("--channels", entry["channels"]))
    for path in sorted((data / "cuts").glob("*.json")):
        yield Case("cuts", path.stem, path, 10)


def verdict(case: Case, claim: dict[str, Any], file: Path) -> str:
    file.write_text(json.dumps(claim))
    done = subprocess.run([*COMMAND, "check", case.source, file, *case.options, "--json"], capture_output=True)
    return "accepted" if json.loads(done.stdout)["valid"] else "refused"


def altered(claim: dict[str, Any]) -> dict[str, Any]:
    """The same bound, from multipliers a quarter as large."""
    certificate = deepcopy(claim["certificate"])
    for part in certificate.get("parts", ()):
        part["exponent"] -= 2
    if "exponent" in certificate:
        certificate["exponent"] -= 2
    for crowd in certificate.get("crowds", ()):
        crowd["weight"] /= 4
    return claim | {"certificate": certificate}


def measure(case: Case, seconds: float, file: Path) -> list[object]:
    limits = ["--time-limit", seconds, "--workers", WORKERS]
    _, peak = with_peak_megabytes([*COMMAND, "bound", case.source, *case.options, *limits, "-o", file])
    found = json.loads(file.read_text())
    each = [own for own in found["bounds"] if own["bound"]]
    alone = ", ".join(f"{own['method']} {bound_text(own['bound'], 'min', 5)} in {own['seconds']:.0f} s" for own in each)
    figures = [" ".join([case.name, *case.options]), bound_text(found["bound"], "min", 5), alone, f"{peak:.0f}"]
    if not (certified := [own for own in each if own["certificate"]]):
        return [*figures, *"-----"]
    claim, began = max(certified, key=lambda own: own["bound"]), time.perf_counter()
    honest, took = verdict(case, claim, file), time.perf_counter() - began
    forged = [verdict(case, copy, file) for copy in (claim | {"bound": claim["bound"] * 1.000001}, altered(claim))]
    return [*figures, f"{len(json.dumps(claim['certificate'])) / 1000:.0f}", f"{took:.1f}", honest, *forged]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, help="for each instance; by default 10 to 150, by its size")
    given = parser.parse_args()
    heading("instance", "bound", "alone", "peak MB", "certificate kB", "check s", "as it is", "raised", "altered")
    with tempfile.TemporaryDirectory() as folder:
        for case in cases():
            if not given.names or {case.folder, case.name} & set(given.names):
                row(measure(case, given.seconds or case.seconds, Path(folder, "bound.json")))


if __name__ == "__main__":
    main()

"""`import` and `replan` on a made-up export: how long the one takes, and how well the other keeps its time limit.

python benchmarks/large_export.py 10000 --against OTHER/bin/freqbench
"""

import argparse
import csv
import json
import math
import random
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from common import COMMAND, SEEDS, heading, row, spread

from freqbench.instances import Problem, read, write

SECTORS, NEIGHBOURS = 3, 10
NEW_SITE_EVERY = 100
ONE_BAND = range(1, 63)
# With two bands there are 150 channels, and a cell may use the 60 of its band.
BANDS, TWO_BAND_SPECTRUM = (range(1, 61), range(91, 151)), 150
BLOCKED_SHARE, BLOCKED_CHANNELS = 0.1, 4
# It prints the seconds that reading takes in a new process, with the command line's setting of the collector.
TIME_READING = """
import gc, sys, time
gc.set_threshold(200_000)
from freqbench.instances import read
began = time.perf_counter()
network = read(sys.argv[1])
print(time.perf_counter() - began)
"""


def write_export(folder: Path, cell_count: int, seed: int) -> None:
    """Sites on a jittered grid, with a reuse pattern of nine sites as today's plan. A few sites are new."""
    rng = random.Random(seed)
    site_count = cell_count // SECTORS
    width = math.ceil(math.sqrt(site_count))
    site_at = {divmod(site, width): site for site in range(site_count)}
    cells: list[Sequence[object]] = [("Cell Name", "Site", "Lat", "Lon", "Azimuth", "BCCH", "TCH", "TRX", "Traffic")]
    handovers: list[Sequence[object]] = [("Source Cell", "Target Cell", "HO Attempts")]
    for (north, east), site in site_at.items():
        latitude = round(48 + 0.01 * (north + rng.uniform(-0.3, 0.3)), 5)
        longitude = round(11 + 0.015 * (east + rng.uniform(-0.3, 0.3)), 5)
        is_new = site % NEW_SITE_EVERY == NEW_SITE_EVERY // 2
        around = product(range(north - 1, north + 2), range(east - 1, east + 2))
        near_sites = [site_at[place] for place in around if site_at.get(place, site) != site]
        near_cells = [f"S{other}-{sector}" for other in near_sites for sector in range(SECTORS)]
        for sector in range(SECTORS):
            name = f"S{site}-{sector}"
            bcch = 1 + 3 * (east % 3) + north % 3 + 10 * sector
            channels = ("", "") if is_new else (bcch, bcch + 30)
            traffic = round(rng.uniform(2, 9), 1)
            cells.append((name, f"S{site}", latitude, longitude, 120 * sector, *channels, 2, traffic))
            for other in rng.sample(near_cells, min(NEIGHBOURS, len(near_cells))):
                handovers.append((name, other, rng.randint(5, 500)))
    folder.mkdir()
    for file_name, rows in (("cells.csv", cells), ("neighbours.csv", handovers)):
        with (folder / file_name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def on_two_bands(network: Problem, seed: int) -> Problem:
    """The network with a third of its cells moved to a second band, and some channels forbidden in a few cells."""
    rng = random.Random(seed)
    band_of = {cell.id: BANDS[rng.random() < 1 / 3] for cell in network.cells}
    cells = []
    for cell in network.cells:
        band = band_of[cell.id]
        current = cell.current and tuple(band[channel - 1] for channel in cell.current)
        blocked = rng.sample(band, BLOCKED_CHANNELS) if rng.random() < BLOCKED_SHARE else ()
        cells.append(replace(cell, current=current, allowed=tuple(band), blocked=tuple(blocked)))
    interference = [entry for entry in network.interference if band_of[entry[0]] == band_of[entry[1]]]
    return network.replace(cells=cells, interference=interference, channels=TWO_BAND_SPECTRUM)


def seconds_of(command: Sequence[object], folder: Path) -> tuple[float, str]:
    """The wall time of a command, and what it prints."""
    began = time.perf_counter()
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, check=True)
    return time.perf_counter() - began, done.stdout


def time_imports(folders: Sequence[Path], against: Sequence[str]) -> None:
    """It leaves our network.json in each folder."""
    flags = ["--channels", f"{ONE_BAND[0]}-{ONE_BAND[-1]}"]
    ours, theirs = [], []
    for folder in folders:
        ours.append(seconds_of([*COMMAND, "import", "export", "-o", "network.json", *flags], folder)[0])
        if against:
            theirs.append(seconds_of([*against, "import", "export", "-o", "theirs.json", *flags], folder)[0])
    heading("import, seconds", "the other command", "ours ÷ the other")
    ratios = [one / other for one, other in zip(ours, theirs)]
    row(spread(figures, 3) if figures else "-" for figures in (ours, theirs, ratios))


def time_replans(folders: Sequence[Path], time_limit: float) -> None:
    reading = [float(seconds_of([sys.executable, "-c", TIME_READING, "network.json"], folder)[1]) for folder in folders]
    heading("workers", "output", "(wall - reading) ÷ limit", "reading", "points", "today", "first point", "last point")
    for workers, output in product((1, 2), ("result.json", "result.xlsx")):
        ratios, results = [], []
        for seed, (folder, reading_seconds) in enumerate(zip(folders, reading)):
            (folder / output).unlink(missing_ok=True)
            flags = ["--time-limit", time_limit, "--workers", workers, "--seed", seed, "-o", output, "--json"]
            seconds, printed = seconds_of([*COMMAND, "replan", "network.json", *flags], folder)
            ratios.append((seconds - reading_seconds) / time_limit)
            results.append(json.loads(printed))
        points = [len(result["curve"]) for result in results]
        today = [result["current"]["value"] for result in results]
        first, last = ([result["curve"][place]["value"] for result in results] for place in (0, -1))
        row([workers, output, *(spread(figures, 3) for figures in (ratios, reading, points, today, first, last))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", type=int)
    parser.add_argument("--against", default="", help="another freqbench command, to compare the time of import")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--two-bands", action="store_true", help="replan with allowed and blocked channels")
    options = parser.parse_args()
    subprocess.run([*COMMAND, "warm"], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, f"seed-{seed}") for seed in SEEDS]
        for seed, folder in zip(SEEDS, folders):
            folder.mkdir()
            write_export(folder / "export", options.cells, seed)
        time_imports(folders, shlex.split(options.against))
        if options.two_bands:
            for seed, folder in zip(SEEDS, folders):
                write(on_two_bands(read(folder / "network.json"), seed), folder / "network.json")
        time_replans(folders, options.time_limit)


if __name__ == "__main__":
    main()

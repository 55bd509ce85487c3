"""Write a made-up LTE export and a made-up Wi-Fi survey into a folder, to try `import`, `replan` and `plot` on.

python benchmarks/made_up_exports.py FOLDER --cells 2000
"""

import argparse
import csv
import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path
from typing import Any

import openpyxl
from scipy.spatial import KDTree

SECTORS = 3
SITE_SPACING_KM = 1.5
KM_PER_DEGREE = 111.2
LATITUDE = 50
NEIGHBOURS = 10  # that each cell lists
PCI_GROUPS = 160  # of three PCIs each; those from 480 on are left for `--reserved`
ROOT_GROUPS = 27  # of thirty roots each
MISTAKE_EVERY = 250  # cells

FLOORS = 4
ACCESS_POINTS_ACROSS = 5
ACCESS_POINTS_DEEP = 3
FLOOR_HEIGHT_M = 3.5
FLOOR_LOSS_DB = 15
WEAKEST_DBM = -88
WIFI_CHANNELS = [*range(36, 65, 4), *range(100, 129, 4)]


@dataclass
class MadeUpCell:
    name: str
    site: str
    east: float
    north: float
    azimuth: int
    is_outer: bool
    pci: int | None = None
    rsi: int | None = None

    def served_point(self) -> tuple[float, float]:
        turn = math.radians(self.azimuth)
        reach = SITE_SPACING_KM / 3
        return self.east + reach * math.sin(turn), self.north + reach * math.cos(turn)


def live_cells(cell_count: int, rng: random.Random) -> list[MadeUpCell]:
    """Sites near the points of a hexagonal grid, with identities that repeat in a pattern. Its edge is outer."""
    site_count = math.ceil(cell_count / SECTORS)
    across = math.ceil(math.sqrt(site_count))
    last_row = (site_count - 1) // across
    cells = []
    for number in range(site_count):
        row, column = divmod(number, across)
        east = SITE_SPACING_KM * (column + row % 2 / 2 + rng.uniform(-0.2, 0.2))
        north = SITE_SPACING_KM * (row * math.sqrt(3) / 2 + rng.uniform(-0.2, 0.2))
        is_outer = row in (0, last_row) or column in (0, across - 1)
        site = f"S{number:04}"
        turn = rng.randrange(0, 40, 10)
        residues = rng.sample(range(SECTORS), SECTORS) if rng.random() < 0.2 else range(SECTORS)
        for sector, residue in enumerate(residues):
            cell = MadeUpCell(f"{site}_{sector + 1}", site, east, north, turn + 120 * sector, is_outer)
            cell.pci = SECTORS * ((column + 13 * row) % PCI_GROUPS) + residue
            cell.rsi = 30 * ((column + 5 * row) % ROOT_GROUPS) + 10 * sector
            cells.append(cell)
    return cells[:cell_count]


def write_lte(path: Path, cell_count: int, rng: random.Random) -> None:
    """A workbook of cells and neighbours. Some cells have a nearby one's PCI, and a new site has no PCIs."""
    cells = live_cells(cell_count - SECTORS, rng)
    points = [cell.served_point() for cell in cells]
    distances, nearest = KDTree(points).query(points, k=min(2 * NEIGHBOURS, len(cells)))
    inner = [number for number, cell in enumerate(cells) if not cell.is_outer]
    for number in rng.sample(inner, min(len(inner), 1 + len(cells) // MISTAKE_EVERY)):
        cells[number].pci = cells[rng.choice(nearest[number][3:])].pci

    book = openpyxl.Workbook(write_only=True)
    cell_sheet = book.create_sheet("Cells")
    cell_sheet.append(
        ["Cell Name", "eNodeB", "Latitude", "Longitude", "Azimuth", "EARFCN", "PCI", "RSI", "TAC", "Outer"]
    )
    east = max(cell.east for cell in cells) / 2 + 0.3
    north = max(cell.north for cell in cells) / 2 + 0.5
    new_cells = [MadeUpCell(f"NEW_{sector + 1}", "NEW", east, north, 120 * sector, False) for sector in range(SECTORS)]
    for cell in cells + new_cells:
        latitude = round(LATITUDE + cell.north / KM_PER_DEGREE, 5)
        longitude = round(10 + cell.east / KM_PER_DEGREE / math.cos(math.radians(LATITUDE)), 5)
        outer = "yes" if cell.is_outer else "no"
        cell_sheet.append(
            [cell.name, cell.site, latitude, longitude, cell.azimuth, 1300, cell.pci, cell.rsi, 4711, outer]
        )

    neighbour_sheet = book.create_sheet("Neighbours")
    neighbour_sheet.append(["Source Cell", "Target Cell", "MR Count"])
    for cell, others, kilometres in zip(cells, nearest, distances):
        for other, distance in zip(others[1 : NEIGHBOURS + 1], kilometres[1:]):
            count = round(5000 * math.exp(-2 * distance) * rng.lognormvariate(0, 0.5))
            neighbour_sheet.append([cell.name, cells[other].name, count])
    book.save(path)


def write_wifi(folder: Path, rng: random.Random) -> None:
    """The 5 GHz radios of an office building, on random channels, and the levels at which they hear each other."""
    folder.mkdir(exist_ok=True)
    places = {}
    rows = []
    for floor, deep, across in product(range(FLOORS), range(ACCESS_POINTS_DEEP), range(ACCESS_POINTS_ACROSS)):
        name = f"AP-{floor + 1}-{deep * ACCESS_POINTS_ACROSS + across + 1:02}"
        x = round(8 + 15 * across + rng.uniform(-3, 3), 1)
        y = round(8 + 15 * deep + rng.uniform(-3, 3), 1)
        places[name] = (x, y, floor * FLOOR_HEIGHT_M)
        rows.append([name, floor + 1, x, y, rng.choice(WIFI_CHANNELS), rng.choice([20, 40, 40, 80])])
    write_csv(folder / "access-points.csv", ["AP Name", "Floor", "X (m)", "Y (m)", "Channel", "Width"], rows)

    scan = []
    for a, b in permutations(places, 2):
        floors_between = abs(places[a][2] - places[b][2]) / FLOOR_HEIGHT_M
        path_loss = 33 * math.log10(math.dist(places[a], places[b])) + FLOOR_LOSS_DB * floors_between
        level = round(-27 - path_loss + rng.gauss(0, 3))
        if level >= WEAKEST_DBM:
            scan.append([a, b, level])
    write_csv(folder / "scan.csv", ["AP", "Neighbour", "RSSI (dBm)"], scan)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cells", type=int, default=2000, help="of the LTE network, 30 or more")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.cells < 30:
        parser.error("--cells should be 30 or more")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    write_lte(arguments.folder / "lte.xlsx", arguments.cells, random.Random(arguments.seed))
    write_wifi(arguments.folder / "survey", random.Random(arguments.seed))
    print(f"wrote {arguments.folder / 'lte.xlsx'} and {arguments.folder / 'survey'}")


if __name__ == "__main__":
    main()

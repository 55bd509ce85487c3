"""Stand-ins for the networks of Mabed, Caminada and Hao. Their section 8 gives an address for the real ones.

Stations stand three to a site, with separation 3 within a station and 2 within a site. The damage from one
station to another in a period is a constant of the pair times both stations' traffic.
"""

import heapq
import math
import random
from itertools import combinations
from typing import Literal

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

STAND_INS = {
    "B_63_1": "city",
    "B_63_2": "city:traffic=migrating",
    "B_63_1_log": "city:log=true",
    "B_63_2_log": "city:traffic=migrating,log=true",
    "D": "city:stations=639,transceivers=1411,constraints=30000,periods=13,traffic=migrating",
    "RGG_50_1": "mabed:density=0.5,heterogeneity=0.2",
    "RGG_50_2": "mabed:density=0.2,heterogeneity=0.5",
    "RGG_50_3": "mabed:density=0.2,heterogeneity=0.2",
    "RGG_50_4": "mabed:density=0.2,heterogeneity=1",
}
# The default leaves those four 22 channels, on which some searches find no valid plan. In the paper all do.
STAND_INS |= {f"{name}_28": f"{spec},channels=28" for name, spec in STAND_INS.items() if name.startswith("RGG")}
TINY = "mabed:stations=10,transceivers=15,periods=6,density=0.5"
SMALL = "mabed:stations=10,transceivers=24,periods=6,density=0.4,seed=6"
ADJACENT_SHARE = 0.1

Damage = tuple[int, int, list[float]]  # from, to, co-channel weight by period


@options
class Common:
    log: bool = option(False, "scale each weight w to log10(100 w + 1)")
    seed: int = option(0, "picks the instance", ge=0)


@options
class RandomGraph(Common):
    stations: int = option(50, "number of stations", ge=1, le=1000)
    transceivers: int | None = option(None, "their total demand; 3 a station by default", ge=1, le=20_000)
    periods: int = option(5, "number of periods", ge=1, le=48)
    density: float = option(0.2, "chance that two stations of different sites interfere", ge=0, le=1)
    heterogeneity: float = option(0.5, "weights lie within this fraction of 100", ge=0, le=1)
    channels: int | None = option(None, "by default one more than the busiest site needs", ge=1, le=10_000)


@options
class City(Common):
    stations: int = option(63, "number of stations", ge=1, le=2000)
    transceivers: int | None = option(None, "their total demand; by default 225 for 63 stations", ge=1, le=20_000)
    periods: int = option(6, "number of periods", ge=1, le=48)
    constraints: int | None = option(
        None, "pairs of stations that interfere; by default 1,100 for 63", ge=0, le=200_000
    )
    traffic: Literal["synchronous", "migrating"] = option("synchronous", "it rises everywhere at once, or moves across")
    channels: int = option(62, "number of channels", ge=1, le=10_000)


def _demands(weights: list[float], total: int) -> list[int]:
    """One each, and the rest to whichever station has the most weight per transceiver."""
    if total < len(weights):
        raise InputError(f"{len(weights)} stations need at least as many transceivers, got {total}")
    demands, queue = [1] * len(weights), sorted((-weight / 1.5, station) for station, weight in enumerate(weights))
    for _ in range(total - len(weights)):
        station = queue[0][1]
        demands[station] += 1
        heapq.heapreplace(queue, (-weights[station] / (demands[station] + 0.5), station))
    return demands


def _problem(given: Common, cells: list[Cell], damages: list[Damage], channels: int) -> Problem:
    def scaled(weights: list[float], share: float) -> list[float]:
        return [float(f"{math.log10(100 * share * w + 1) if given.log else share * w:.5g}") for w in weights]

    entries = [(cells[a].id, cells[b].id, scaled(co, 1), scaled(co, ADJACENT_SHARE)) for a, b, co in damages]
    parameters = {"co_cell_separation": 3, "co_site_separation": 2}
    return Problem(cells, objective="robust", channels=channels, interference=entries, parameters=parameters)


def random_graph(given: RandomGraph) -> Problem:
    rng = random.Random(given.seed)
    demands = _demands([1 + rng.random() for _ in range(given.stations)], given.transceivers or 3 * given.stations)
    cells = [Cell(f"s{s}", demand=demand, site=f"site{s // 3}") for s, demand in enumerate(demands)]
    damages = [
        (source, target, [100 * (1 + given.heterogeneity * (2 * rng.random() - 1)) for _ in range(given.periods)])
        for a, b in combinations(range(given.stations), 2)
        if a // 3 != b // 3 and rng.random() < given.density
        for source, target in ((a, b), (b, a))
    ]
    sites = (demands[first : first + 3] for first in range(0, given.stations, 3))
    needed = max(
        max(2 * sum(site) - 1, 3 * max(site) - 2 + 2 * (sum(site) - max(site)) * (2 * max(site) > sum(site) + 1))
        for site in sites
    )
    return _problem(given, cells, damages, given.channels or needed + 1)


def city(given: City) -> Problem:
    """Sites on a jittered grid with a kilometre between them. Interference falls with the cube of the distance."""
    rng, side = random.Random(given.seed), math.ceil(math.sqrt(given.stations / 3))
    sites = [
        (x + 0.6 * rng.random(), y + 0.6 * rng.random(), math.tau * rng.random())
        for y in range(side)
        for x in range(side)
    ]
    places = [
        (x + 0.3 * math.cos(turn + math.tau * sector / 3), y + 0.3 * math.sin(turn + math.tau * sector / 3))
        for x, y, turn in sites
        for sector in range(3)
    ][: given.stations]
    peaks = [5 + 15 * rng.random() for _ in places]
    demands = _demands(peaks, given.transceivers or round(given.stations * 225 / 63))
    loads = [
        [peak * _activity(given, x / side, h) for h in range(given.periods)] for peak, (x, _) in zip(peaks, places)
    ]
    cells = [
        Cell(
            f"s{s}",
            demand=demands[s],
            site=f"site{s // 3}",
            x=x,
            y=y,
            period_loads=tuple(round(t, 4) for t in loads[s]),
        )
        for s, (x, y) in enumerate(places)
    ]
    pairs = [
        (math.dist(places[a], places[b]), a, b) for a, b in combinations(range(given.stations), 2) if a // 3 != b // 3
    ]
    damages = []
    for distance, a, b in sorted(pairs)[
        : round(given.stations * 1100 / 63) if given.constraints is None else given.constraints
    ]:
        for source, target in ((a, b), (b, a)):
            coupling = (0.5 + rng.random()) / (0.5 + distance) ** 3
            damages.append((source, target, [coupling * one * two for one, two in zip(loads[a], loads[b])]))
    return _problem(given, cells, damages, given.channels)


def _activity(given: City, eastward: float, period: int) -> float:
    """The share of its peak traffic that a station has. Migrating traffic peaks in the west first."""
    time = (period + 0.5) / given.periods
    peak_time = 0.65 if given.traffic == "synchronous" else 0.2 if eastward < 0.5 else 0.8
    return 0.25 + 0.75 * math.exp(-(((time - peak_time) / 0.3) ** 2))

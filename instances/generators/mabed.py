"""Stand-ins for the networks of Mabed, Caminada and Hao. Their section 8 gives an address for the real ones.

Stations stand three to a site, with separation 3 within a station and 2 within a site. The damage from one
station to another in a period is a constant of the pair times both stations' traffic.
"""

import heapq
import math
import random
from collections.abc import Iterator
from itertools import combinations, product
from typing import Literal, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

from .draws import spread_factor
from .layouts import Point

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
# The default leaves the four RGG 22 channels, on which some searches find no valid plan. In the paper all do.
_RANDOM_GRAPHS = [name for name in STAND_INS if name.startswith("RGG")]
STAND_INS |= {f"{name}_28": f"{STAND_INS[name]},channels=28" for name in _RANDOM_GRAPHS}
TINY = "mabed:stations=10,transceivers=15,periods=6,density=0.5"
SMALL = "mabed:stations=10,transceivers=24,periods=6,density=0.4,seed=6"
ADJACENT_SHARE = 0.1  # the adjacent-channel weight, as a share of the co-channel one
STATIONS_PER_SITE = 3


class _Damage(NamedTuple):
    """The co-channel weights from one station to another, by period."""

    source: int
    target: int
    weights: list[float]


@options
class MabedNetwork:
    log: bool = option(False, "scale each weight w to log10(100 w + 1)")
    seed: int = option(0, "picks the instance", ge=0)


@options
class RandomGraph(MabedNetwork):
    stations: int = option(50, "number of stations", ge=1, le=1000)
    transceivers: int | None = option(None, "their total demand; 3 a station by default", ge=1, le=20_000)
    periods: int = option(5, "number of periods", ge=1, le=48)
    density: float = option(0.2, "chance that two stations of different sites interfere", ge=0, le=1)
    heterogeneity: float = option(0.5, "weights lie within this fraction of 100", ge=0, le=1)
    channels: int | None = option(None, "by default one more than the busiest site needs", ge=1, le=10_000)


@options
class City(MabedNetwork):
    stations: int = option(63, "number of stations", ge=1, le=2000)
    transceivers: int | None = option(None, "their total demand; by default 225 for 63 stations", ge=1, le=20_000)
    periods: int = option(6, "number of periods", ge=1, le=48)
    constraints: int | None = option(
        None, "pairs of stations that interfere; by default 1,100 for 63", ge=0, le=200_000
    )
    traffic: Literal["synchronous", "migrating"] = option("synchronous", "it rises everywhere at once, or moves across")
    channels: int = option(62, "number of channels", ge=1, le=10_000)


def _site_of(station: int) -> int:
    return station // STATIONS_PER_SITE


def _pairs_of_different_sites(stations: int) -> Iterator[tuple[int, int]]:
    for a, b in combinations(range(stations), 2):
        if a // STATIONS_PER_SITE != b // STATIONS_PER_SITE:
            yield a, b


def _demands(weights: list[float], total: int) -> list[int]:
    """Demands of this total: one each, and the rest to whichever station has the most weight per transceiver."""
    stations = len(weights)
    if total < stations:
        raise InputError(f"{stations} stations need at least as many transceivers, got {total}")
    demands = [1] * stations

    def claim(station: int) -> tuple[float, int]:
        """The station's entry in the heap, whose first has the strongest claim to one more transceiver."""
        return -weights[station] / (demands[station] + 0.5), station

    claims = sorted(map(claim, range(stations)))
    for _ in range(total - stations):
        _, station = claims[0]
        demands[station] += 1
        heapq.heapreplace(claims, claim(station))
    return demands


def _problem(settings: MabedNetwork, cells: list[Cell], damages: list[_Damage], channels: int) -> Problem:
    def scaled(weight: float, share: float) -> float:
        """A share of the weight, to five digits."""
        value = share * weight
        if settings.log:
            value = math.log10(100 * share * weight + 1)
        return float(f"{value:.5g}")

    interference = []
    for source, target, weights in damages:
        co = [scaled(weight, 1) for weight in weights]
        adjacent = [scaled(weight, ADJACENT_SHARE) for weight in weights]
        interference.append((cells[source].id, cells[target].id, co, adjacent))
    parameters = {"co_cell_separation": 3, "co_site_separation": 2}
    return Problem(cells, objective="robust", channels=channels, interference=interference, parameters=parameters)


def random_graph(settings: RandomGraph) -> Problem:
    rng = random.Random(settings.seed)
    traffic = [1 + rng.random() for _ in range(settings.stations)]
    demands = _demands(traffic, settings.transceivers or 3 * settings.stations)
    cells = []
    for station, demand in enumerate(demands):
        cells.append(Cell(f"s{station}", demand=demand, site=f"site{_site_of(station)}"))
    periods = range(settings.periods)
    damages = []
    for a, b in _pairs_of_different_sites(settings.stations):
        if rng.random() >= settings.density:
            continue
        for source, target in ((a, b), (b, a)):
            weights = [100 * spread_factor(settings.heterogeneity, rng) for _ in periods]
            damages.append(_Damage(source, target, weights))
    site_starts = range(0, settings.stations, STATIONS_PER_SITE)
    sites = [demands[start : start + STATIONS_PER_SITE] for start in site_starts]
    needed = max(map(_channels_of_site, sites))
    return _problem(settings, cells, damages, settings.channels or needed + 1)


def _channels_of_site(demands: list[int]) -> int:
    """The channels that a site needs, with separation 2 between its stations and 3 within each."""
    total = sum(demands)
    busiest = max(demands)
    for_the_site = 2 * total - 1
    for_the_busiest = 3 * busiest - 2
    others = total - busiest
    if busiest > others + 1:  # the others cannot fill all gaps between its channels
        for_the_busiest += 2 * others
    return max(for_the_site, for_the_busiest)


def city(settings: City) -> Problem:
    """Sites on a jittered grid with a kilometre between them. Interference falls with the cube of the distance."""
    rng = random.Random(settings.seed)
    side = math.ceil(math.sqrt(settings.stations / STATIONS_PER_SITE))
    places = _station_places(side, rng)[: settings.stations]
    peaks = [5 + 15 * rng.random() for _ in places]
    default_transceivers = round(settings.stations * 225 / 63)
    demands = _demands(peaks, settings.transceivers or default_transceivers)
    loads = []  # by station and period
    cells = []
    for station, (x, y) in enumerate(places):
        activities = [_activity(settings, x / side, period) for period in range(settings.periods)]
        station_loads = [peaks[station] * activity for activity in activities]
        loads.append(station_loads)
        cell = Cell(
            f"s{station}",
            demand=demands[station],
            site=f"site{_site_of(station)}",
            x=x,
            y=y,
            period_loads=tuple(round(load, 4) for load in station_loads),
        )
        cells.append(cell)
    damages = []
    for distance, a, b in _nearest_pairs(settings, places):
        for source, target in ((a, b), (b, a)):
            coupling = (0.5 + rng.random()) / (0.5 + distance) ** 3
            weights = [coupling * load_a * load_b for load_a, load_b in zip(loads[a], loads[b])]
            damages.append(_Damage(source, target, weights))
    return _problem(settings, cells, damages, settings.channels)


def _station_places(side: int, rng: random.Random) -> list[Point]:
    """The stations of a square of sites, row by row. They stand evenly around each site, turned at random."""
    places = []
    for row, column in product(range(side), repeat=2):
        site_x = column + 0.6 * rng.random()
        site_y = row + 0.6 * rng.random()
        turn = math.tau * rng.random()
        for sector in range(STATIONS_PER_SITE):
            angle = turn + math.tau * sector / STATIONS_PER_SITE
            x = site_x + 0.3 * math.cos(angle)
            y = site_y + 0.3 * math.sin(angle)
            places.append((x, y))
    return places


def _nearest_pairs(settings: City, places: list[Point]) -> list[tuple[float, int, int]]:
    """The pairs of stations that interfere, each after its distance, the nearest first."""
    count = settings.constraints
    if count is None:
        count = round(settings.stations * 1100 / 63)
    pairs = []
    for a, b in _pairs_of_different_sites(settings.stations):
        distance = math.dist(places[a], places[b])
        pairs.append((distance, a, b))
    pairs.sort()
    return pairs[:count]


def _activity(settings: City, eastward: float, period: int) -> float:
    """The share of its peak traffic that a station has. Migrating traffic peaks in the west first."""
    time = (period + 0.5) / settings.periods
    if settings.traffic == "synchronous":
        peak_time = 0.65
    elif eastward < 0.5:
        peak_time = 0.2
    else:
        peak_time = 0.8
    time_from_peak = (time - peak_time) / 0.3
    return 0.25 + 0.75 * math.exp(-(time_from_peak**2))

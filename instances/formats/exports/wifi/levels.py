"""What two radios cost each other: the level at which one hears the other, times the overlap of their channels."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from freqbench.instances.formats.exports.estimate import NEAREST_CELLS, PATH_LOSS
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.formats.plans.wifi_blocks import CHANNEL_MHZ, HIGH_BAND, LOW_BAND, MHZ_PER_NUMBER, MIDDLE_BAND
from freqbench.instances.problem.cells import Cell

# A radio that sends 20 dBm, less the loss over the first metre of free space.
DBM_AT_ONE_METRE = {LOW_BAND: -20.0, MIDDLE_BAND: -27.0, HIGH_BAND: -28.0}
WEAKEST_ESTIMATE_DBM = -95.0
_METRES_PER_KM = 1000

CostRow = tuple[str, str, float]  # two radios, and their cost on one channel
DistanceCostRow = tuple[str, str, tuple[float, ...]]


def in_milliwatts(levels: Iterable[tuple[CellPair, float]]) -> list[CostRow]:
    """The costs of levels in dBm, with four significant digits."""
    return [(a, b, float(f"{10 ** (level / 10):.4g}")) for (a, b), level in levels]


def estimated_levels(radios: Sequence[Cell], band: str) -> Iterator[tuple[CellPair, float]]:
    """The level in dBm at which each of the radios of one floor and band hears each of its nearest."""
    places = _METRES_PER_KM * np.array([(radio.x, radio.y) for radio in radios], float)
    ranks = list(range(1, min(len(radios), NEAREST_CELLS + 1) + 1))
    distances, nearest = KDTree(places).query(places, k=ranks)
    levels = DBM_AT_ONE_METRE[band] - 10 * PATH_LOSS * np.log10(np.maximum(distances, 1))
    for radio, others, heard_levels in zip(radios, nearest.tolist(), levels.tolist()):
        for other, level in zip(others, heard_levels):
            if radios[other] is not radio and level >= WEAKEST_ESTIMATE_DBM:
                yield (radio.id, radios[other].id), level


def distance_without_overlap(width: int, other_width: int) -> int:
    """The least distance between the centres of two blocks that do not overlap."""
    return (width + other_width) // 2 // MHZ_PER_NUMBER


def overlap_partly(channels: Collection[int]) -> bool:
    """Whether two different 20 MHz channels among these overlap."""
    reach = distance_without_overlap(CHANNEL_MHZ, CHANNEL_MHZ)
    return any(channel + distance in channels for channel in channels for distance in range(1, reach))


def costs_by_distance(costs: Iterable[CostRow], width_of: Mapping[str, int]) -> list[DistanceCostRow]:
    """A row for each pair, with the cost of both directions times the share of the narrower radio that overlaps."""
    sums: dict[CellPair, float] = {}
    for a, b, cost in costs:
        pair = (b, a) if (b, a) in sums else (a, b)
        sums[pair] = sums.get(pair, 0) + cost
    rows = []
    for (a, b), cost in sums.items():
        if not cost:
            continue
        narrower = min(width_of[a], width_of[b])
        reach = distance_without_overlap(width_of[a], width_of[b])
        overlaps = [min(narrower, MHZ_PER_NUMBER * (reach - distance)) for distance in range(reach)]
        rows.append((a, b, tuple(float(f"{cost * overlap / narrower:.12g}") for overlap in overlaps)))
    return rows

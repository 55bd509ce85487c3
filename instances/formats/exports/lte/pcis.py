"""The rules and costs of physical cell identities."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from freqbench.instances.formats.exports.assembly.confusions import with_common_neighbour
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.problem.cells import Cell

from .pair_rules import IdentityRules, cells_by_site
from .proximity import Proximity

SECTOR_MODULUS = 3  # the PCI modulo 3 chooses the primary synchronisation signal
MODULI = (SECTOR_MODULUS, 30)  # and modulo 30, the group of the uplink's reference signals


def add_pci_rules(rules: IdentityRules, proximity: Proximity) -> None:
    """Keep neighbours, the neighbours of one cell and a site's sectors apart, and weigh the clashes of all others."""
    differing = dict.fromkeys(filter(proximity.share_carrier, proximity.neighbours))
    neighbour_count = len(differing)
    sector_pairs: list[CellPair] = []
    for sectors in cells_by_site(rules.cells, rules.carrier_of):
        adjoining = dict.fromkeys(map(proximity.in_order, _adjoining(sectors)))
        sector_pairs += adjoining
        rules.require_room(len(differing) + len(sectors) * (len(sectors) - 1) // 2)
        all_pairs = combinations([cell.id for cell in sectors], 2)
        differing |= dict.fromkeys(pair for pair in all_pairs if pair not in adjoining)
    sharing_neighbour = with_common_neighbour([*proximity.neighbours, *proximity.unpicked], rules.carrier_of)
    confusions = [pair for pair in sharing_neighbour if pair not in differing]

    rules.add("separations", [(a, b, 1) for a, b in differing], lambda f, g, _: f == g)
    rules.add("confusions", confusions, lambda f, g: f == g)
    sector_rows = [(a, b, SECTOR_MODULUS) for a, b in sector_pairs]
    rules.add("modular_separations", sector_rows, lambda f, g, modulus: (f - g) % modulus == 0)
    rules.require_room(len(MODULI) * len(proximity.weights))
    costs = [(a, b, modulus, weight) for (a, b), weight in proximity.weights.items() for modulus in MODULI]
    rules.add("modular_costs", costs)
    rules.sentences += [
        f"No collision: neighbours have different PCIs. Pairs: {neighbour_count:,}.",
        f"No confusion: two neighbours of one cell have different PCIs. Further pairs: {len(confusions):,}.",
        f"A site's sectors differ modulo 3; of over three, those next to each other. Pairs: {len(sector_pairs):,}.",
        "A pair that hears each other pays its weight if its PCIs are equal modulo 3, and again if modulo 30. "
        f"Pairs: {len(proximity.weights):,}.",
    ]


def _adjoining(sectors: Sequence[Cell]) -> list[CellPair]:
    """The sectors that must differ modulo 3: all of up to three, and else those next to each other around the site."""
    if len(sectors) <= SECTOR_MODULUS:
        return list(combinations([cell.id for cell in sectors], 2))
    if all(cell.azimuth is not None for cell in sectors):
        sectors = sorted(sectors, key=lambda cell: (cell.azimuth or 0) % 360)
    ids = [cell.id for cell in sectors]
    return list(pairwise([*ids, ids[0]]))

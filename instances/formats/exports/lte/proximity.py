"""Which cells are neighbours, and how much each two hear each other: as the export counts it, or by our estimate."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from statistics import median

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports import estimate
from freqbench.instances.formats.exports.assembly.remarks import is_located
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.problem.cells import Cell

ESTIMATED_NEIGHBOURS = 8  # of a cell, at other sites
LEAST_NEIGHBOUR_SHARE = 0.01  # of the two cells' traffic that they disturb for each other, added up
LEAST_TOTAL_FOR_WHOLE_WEIGHTS = 1000  # rounding then loses less than the estimate itself drops

PairWeights = dict[CellPair, float]  # each pair stands once, with its cells in the export's order


class Proximity:
    """The neighbours and the weights of an export's cells.

    `neighbours` has each pair once, on any carriers, and `unpicked` those with a cell that `--where` has not picked.
    `weights` has only pairs on one carrier. `sentences` say where both come from.
    """

    def __init__(self, export: Export, cells: Sequence[Cell], carrier_of: Mapping[str, str]) -> None:
        self._export = export
        self._cells = cells
        self._carrier_of = carrier_of
        self._number_of = {cell.id: number for number, cell in enumerate(cells)}
        self.sentences: list[str] = []
        self.estimated_from: str | None = None

        pairs = export.pairs
        has_list = bool(pairs.neighbours or pairs.unpicked_neighbours)
        self.neighbours = dict.fromkeys(map(self.in_order, pairs.neighbours if has_list else pairs.measurements))
        self.unpicked = pairs.unpicked_neighbours if has_list else pairs.unpicked_measured
        if self.neighbours and not has_list:
            self.sentences.append("There is no neighbour list, so each pair in the measurements counts as neighbours.")
        self._estimate_neighbours()
        self.weights = self._weights()

    def in_order(self, pair: CellPair) -> CellPair:
        a, b = pair
        return pair if self._number_of[a] < self._number_of[b] else (b, a)

    def share_carrier(self, pair: CellPair) -> bool:
        return self._carrier_of[pair[0]] == self._carrier_of[pair[1]]

    def _share_site(self, pair: CellPair) -> bool:
        one, other = (self._cells[self._number_of[cell_id]] for cell_id in pair)
        return one.site is not None and one.site == other.site

    def linked_to_other_sites(self, on_own_carrier: bool) -> set[str]:
        """The cells with a neighbour at another site. One that `--where` has not picked counts as such."""
        linked = {cell_id for pair in self.unpicked for cell_id in pair}
        for pair in self.neighbours:
            if not self._share_site(pair) and (self.share_carrier(pair) or not on_own_carrier):
                linked.update(pair)
        return linked

    def _summed(self, amounts: Iterable[tuple[CellPair, float]]) -> PairWeights:
        """The amounts of both directions together, for the pairs on one carrier that have any."""
        sums: PairWeights = defaultdict(float)
        for pair, amount in amounts:
            if amount and self.share_carrier(pair):
                sums[self.in_order(pair)] += amount
        return dict(sums)

    @cached_property
    def _estimates(self) -> list[estimate.DisturbedShares]:
        """The shares by distance and azimuth, for each carrier."""
        located = defaultdict(list)
        for number, cell in enumerate(self._cells):
            if is_located(cell):
                located[self._carrier_of[cell.id]].append(number)
        return [estimate.from_places(self._cells, numbers) for numbers in located.values() if len(numbers) > 1]

    def _estimated_weights(self, cells: Sequence[Cell]) -> PairWeights:
        if not self._estimates:
            return {}
        rows = estimate.interference(cells, self._estimates)
        return self._summed(((a, b), co) for a, b, (co,), _ in rows)

    @property
    def _positions(self) -> str:
        return "distance and azimuth" if self._export.has("azimuth") else "distance"

    def _estimate_neighbours(self) -> None:
        """Give each cell that the list leaves out the cells of other sites that it disturbs most, or they it.

        A new cell is left out unless it has a neighbour on its carrier at another site.
        """
        listed = {cell_id for pair in (*self.neighbours, *self.unpicked) for cell_id in pair}
        linked = self.linked_to_other_sites(on_own_carrier=True)
        unlisted = {cell.id for cell in self._cells if cell.id not in (listed if cell.current else linked)}
        if not unlisted:
            return
        without_traffic = [Cell(cell.id) for cell in self._cells]
        candidates = defaultdict(list)
        for (a, b), share in self._estimated_weights(without_traffic).items():
            if share >= LEAST_NEIGHBOUR_SHARE and not self._share_site((a, b)):
                for cell_id in unlisted.intersection((a, b)):
                    candidates[cell_id].append((share, (a, b)))
        estimated = [cell.id for cell in self._cells if cell.id in candidates]
        for cell_id in estimated:
            strongest = sorted(candidates[cell_id], reverse=True)[:ESTIMATED_NEIGHBOURS]
            self.neighbours.update((pair, None) for _, pair in strongest)
        if estimated:
            cause = f"{len(estimated):,} of the cells ({first_few(estimated)}) are in no row of the neighbour list"
            if not listed.isdisjoint(estimated):
                cause += " with another site on their carrier"
            if not listed:
                cause = "There is no neighbour list"
            self.sentences.append(
                f"{cause}, so neighbours are an ESTIMATE from {self._positions}: "
                f"up to {ESTIMATED_NEIGHBOURS} for each cell, at other sites."
            )

    def _weights(self) -> PairWeights:
        """The counts, with the estimate for the cells that have none."""
        pairs = self._export.pairs
        stated = [((a, b), _total(co)) for a, b, co, _ in pairs.interference]
        counts = self._summed([*pairs.measurements.items(), *stated])
        sources = []
        if not counts and (counts := self._summed(pairs.handovers.items())):
            sources.append("handover counts")
        counted = {cell_id for pair in counts for cell_id in pair}
        estimated = {}
        if len(counted) < len(self._cells):
            estimated = self._estimated_weights(self._cells)
        if counts:
            estimated = _scaled_for_uncounted(estimated, counts, counted)
            uncounted = {cell_id for pair in estimated for cell_id in pair} - counted
            if uncounted:
                sources.append(f"{self._positions}, but only for the cells with no counts ({len(uncounted):,})")
        elif estimated:
            sources.append(self._positions)
        elif estimated := self._summed((pair, 1) for pair in self.neighbours):
            sources.append("the neighbour list")
        self.estimated_from = ", and ".join(sources) or None
        return counts | {pair: float(f"{weight:.4g}") for pair, weight in estimated.items()}


def _total(cost: float | Sequence[float]) -> float:
    """The cost of a matrix's entry, which may have one for each period."""
    return sum(cost) if isinstance(cost, Sequence) else cost


def _scaled_for_uncounted(estimated: PairWeights, counts: PairWeights, counted: set[str]) -> PairWeights:
    """The estimate of the pairs with a cell that has no counts, scaled so that a usual cell has its usual total."""
    if not estimated:
        return {}
    usual_count = _usual_total(counts)
    scale = usual_count / _usual_total(estimated)
    decimals = 0 if usual_count >= LEAST_TOTAL_FOR_WHOLE_WEIGHTS else 9
    scaled = {}
    for pair, weight in estimated.items():
        if not counted.issuperset(pair) and (rounded := round(weight * scale, decimals)):
            scaled[pair] = rounded
    return scaled


def _usual_total(weights: PairWeights) -> float:
    """The median over the cells of all their weights together."""
    totals: dict[str, float] = defaultdict(float)
    for pair, weight in weights.items():
        for cell_id in pair:
            totals[cell_id] += weight
    return median(totals.values())

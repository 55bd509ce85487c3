"""Building the arrays of the annealer's kernels."""

import numpy as np

from freqbench.heuristics.basic.random_starts import draw_spaced
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels.float_vectors import LANES, PIECE
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.pair_model.steps import runs
from freqbench.instances.problem import Plan

from .annealing_kernel import PARTNERS, SHORTEST_WAIT, AnnealingState
from .channels_kernel import ChannelOrder
from .table_kernel import GroupCostTable

MOST_CLASS_COSTS = 1_000_000  # with more, there are no moves on whole channels
QUANTILES = 1024
SPARE_ROWS = 2  # costs that pass the end of a row fall on closed places of the next


def new_annealing_state(distances: DistanceTable, rng: np.random.Generator) -> AnnealingState | None:
    """The state with random channels that keep the separations within each group; None if there are no such."""
    move_costs = distances.own_costs()
    indices = _random_indices(distances, move_costs, rng)
    if indices is None:
        return None
    return _new_state(distances, move_costs, indices, rng)


def annealing_state_from(distances: DistanceTable, plan: Plan, rng: np.random.Generator) -> AnnealingState:
    """The state that holds a valid plan."""
    return _new_state(distances, distances.own_costs(), distances.indices(plan), rng)


def places_of(channels: np.ndarray, reach: int) -> np.ndarray:
    """Each channel's place in a row.

    Two channels within `reach` keep their distance. There is room for a link's costs before the first.
    """
    gaps = np.minimum(np.diff(channels), reach)
    return np.cumsum(np.r_[_in_whole_vectors(reach), gaps])


def entries_at(table: GroupCostTable, places: np.ndarray) -> np.ndarray:
    """Each transceiver's entry in the table's rows, if they are on these places."""
    return table.group * np.int64(table.stride) + places


def co_channel_costs(table: GroupCostTable) -> np.ndarray:
    """What each link costs at distance 0."""
    return table.cost[table.slot[:-1]]


def _in_whole_vectors(length: int) -> int:
    return (length + LANES - 1) // LANES * LANES


def _random_indices(distances: DistanceTable, move_costs: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """A random channel index for each transceiver; None if some group has no room."""
    demands = distances.groups.demand.tolist()
    separations = distances.groups.co_cell.tolist()
    indices = [np.zeros(0, np.int64)]
    for allowed, demand, separation in zip(move_costs < np.inf, demands, separations):
        drawn = draw_spaced(distances.channels[allowed], demand, separation, 1, rng)
        if drawn is None:
            return None
        indices.append(np.flatnonzero(allowed)[drawn[0]])
    return np.concatenate(indices)


def _new_state(
    distances: DistanceTable, move_costs: np.ndarray, indices: np.ndarray, rng: np.random.Generator
) -> AnnealingState:
    reach = longest_reach(distances.problem)
    table = _new_table(distances, move_costs, indices, reach)
    groups = len(distances.groups.demand)
    probabilities = (np.arange(QUANTILES) + 0.5) / QUANTILES
    return AnnealingState(
        table=table,
        channels=_new_channel_order(table, reach),
        partners=np.full((groups, PARTNERS), -1, np.int32),
        best=table.held.copy(),
        chance=np.zeros(table.stride, np.float32),
        thresholds=-np.log(probabilities),
        rng=new_rng_state(rng),
        now=record(temperature=1.0, sweeps=0, best=np.inf, compound=1, wait=SHORTEST_WAIT, due=0),
    )


def _new_table(distances: DistanceTable, move_costs: np.ndarray, indices: np.ndarray, reach: int) -> GroupCostTable:
    demand = distances.groups.demand
    groups = len(demand)
    links = len(distances.other)
    place = places_of(distances.channels, reach)
    stride = _in_whole_vectors(int(place[-1]) + PIECE)
    rows = np.full((groups + SPARE_ROWS, stride), np.inf)
    rows[:groups, place] = move_costs
    first_piece, piece_at = _lay_out_pieces(distances, stride)
    co_cell = np.minimum(distances.groups.co_cell, reach)
    co_cell = np.where(demand > 1, co_cell, 1)
    separations, level = np.unique(co_cell, return_inverse=True)
    offsets = np.arange(-stride, stride)
    too_near = abs(offsets) < separations[:, None]
    return GroupCostTable(
        start=distances.start.astype(np.uint32),
        other=distances.other.astype(np.uint32),
        back=distances.back.astype(np.uint32),
        slot=distances.slot.astype(np.uint32),
        cost=distances.costs(),
        highest=np.zeros(links),
        penalty=np.ones(links),
        least_penalty=np.ones(links),
        first_piece=first_piece,
        piece_at=piece_at,
        pieces=np.zeros(PIECE * len(piece_at)),
        stride=stride,
        place=place,
        move_costs=rows.ravel(),
        rows=rows.flatten(),
        closed=np.zeros(rows.size, np.float32),
        too_near=too_near.astype(np.float32).ravel(),
        middle=(2 * level + 1) * stride,
        co_cell=co_cell,
        first=np.r_[0, np.cumsum(demand)].astype(np.uint32),
        group=np.repeat(np.arange(groups), demand).astype(np.uint32),
        held=place[indices],
        now=record(cost=0.0, base=1.0, rise=1.0, decay=1.0, broken=0),
    )


def _lay_out_pieces(distances: DistanceTable, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """The table's `first_piece` and `piece_at`. A link's pieces cover its reach on both sides of a channel."""
    piece_counts = (2 * distances.reach + PIECE - 2) // PIECE
    first_piece = np.r_[0, np.cumsum(piece_counts)]
    link, number = runs(piece_counts)
    other_row = distances.other[link] * stride
    farthest_below = distances.reach[link] - 1
    piece_at = other_row - farthest_below + PIECE * number
    return first_piece.astype(np.uint32), piece_at.astype(np.int32)


def _new_channel_order(table: GroupCostTable, reach: int) -> ChannelOrder:
    classes = len(table.place)
    if classes**2 * reach > MOST_CLASS_COSTS:
        classes = 0
    return ChannelOrder(
        index_at=np.searchsorted(table.place, np.arange(table.stride)),
        between=np.zeros((classes, classes, reach)),
        on_channel=np.zeros((classes, classes)),
        order=np.arange(classes),
        trial=np.arange(classes),
    )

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
from .table_kernel import CostTable

MOST_CLASS_COSTS = 1_000_000  # with more, there are no moves on whole channels
QUANTILES = 1024


def places(channels: np.ndarray, reach: int) -> np.ndarray:
    """Two channels within `reach` keep their distance. There is room for a link's costs before the first."""
    return np.cumsum(np.r_[-(-reach // LANES) * LANES, np.minimum(np.diff(channels), reach)])


def _random_indices(view: DistanceTable, own: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    drawn = [np.zeros(0, np.int64)]
    for allowed, demand, distance in zip(own < np.inf, view.groups.demand.tolist(), view.groups.co_cell.tolist()):
        if (chosen := draw_spaced(view.channels[allowed], demand, distance, 1, rng)) is None:
            return None
        drawn.append(np.flatnonzero(allowed)[chosen[0]])
    return np.concatenate(drawn)


def _new_table(view: DistanceTable, own: np.ndarray, indices: np.ndarray, reach: int) -> CostTable:
    place = places(view.channels, reach)
    stride, groups = -(-(int(place[-1]) + PIECE) // LANES) * LANES, len(view.groups.demand)
    rows = np.full((groups + 2, stride), np.inf)  # costs that pass the end of a row fall on closed places of the next
    rows[:groups, place] = own
    pieces = (2 * view.reach + PIECE - 2) // PIECE
    link, number = runs(pieces)
    separations, level = np.unique(
        np.where(view.groups.demand > 1, np.minimum(view.groups.co_cell, reach), 1), return_inverse=True
    )
    return CostTable(
        start=view.start.astype(np.uint32),
        other=view.other.astype(np.uint32),
        back=view.back.astype(np.uint32),
        slot=view.slot.astype(np.uint32),
        cost=view.costs(),
        highest=np.zeros(len(view.other)),
        penalty=np.ones(len(view.other)),
        least_penalty=np.ones(len(view.other)),
        first_piece=np.r_[0, np.cumsum(pieces)].astype(np.uint32),
        piece_at=(view.other[link] * stride - view.reach[link] + 1 + PIECE * number).astype(np.int32),
        pieces=np.zeros(PIECE * len(link)),
        stride=stride,
        place=place,
        own=rows.ravel(),
        rows=rows.flatten(),
        closed=np.zeros(rows.size, np.float32),
        too_near=(abs(np.arange(-stride, stride)) < separations[:, None]).astype(np.float32).ravel(),
        middle=(2 * level + 1) * stride,
        co_cell=separations[level],
        first=np.r_[0, np.cumsum(view.groups.demand)].astype(np.uint32),
        group=np.repeat(np.arange(groups), view.groups.demand).astype(np.uint32),
        held=place[indices],
        now=record(cost=0.0, base=1.0, rise=1.0, decay=1.0, broken=0),
    )


def new_annealing_state(view: DistanceTable, rng: np.random.Generator) -> AnnealingState | None:
    """With random channels that keep the separations within each group; None if there are no such."""
    own = view.own_costs()
    if (indices := _random_indices(view, own, rng)) is None:
        return None
    return _new_state(view, own, indices, rng)


def annealing_state_from(view: DistanceTable, plan: Plan, rng: np.random.Generator) -> AnnealingState:
    """The state that holds a valid plan."""
    return _new_state(view, view.own_costs(), view.indices(plan), rng)


def _new_state(view: DistanceTable, own: np.ndarray, indices: np.ndarray, rng: np.random.Generator) -> AnnealingState:
    reach = longest_reach(view.problem)
    table = _new_table(view, own, indices, reach)
    width = len(view.channels) if len(view.channels) ** 2 * reach <= MOST_CLASS_COSTS else 0
    return AnnealingState(
        table=table,
        channels=ChannelOrder(
            index_at=np.searchsorted(table.place, np.arange(table.stride)),
            between=np.zeros((width, width, reach)),
            on_channel=np.zeros((width, width)),
            order=np.arange(width),
            trial=np.arange(width),
        ),
        partners=np.full((len(view.groups.demand), PARTNERS), -1, np.int32),
        best=table.held.copy(),
        chance=np.zeros(table.stride, np.float32),
        thresholds=-np.log((np.arange(QUANTILES) + 0.5) / QUANTILES),
        rng=new_rng_state(rng),
        now=record(temperature=1.0, sweeps=0, best=np.inf, compound=1, wait=SHORTEST_WAIT, due=0),
    )

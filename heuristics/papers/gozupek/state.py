"""What the kernels of `reactive` keep beside the move table. Symbols and equations are Gözüpek, Genç and Ersoy's."""

from typing import Any, NamedTuple

import numpy as np

NO_MOVE = 1 << 62  # the change in cost when there is no move
ALL, PARTNER, PAIRS = range(3)  # the cells between which chaos tries swaps


class ReactiveState(NamedTuple):
    """The settings and the memories of one search."""

    reactive: bool  # whether cycles are looked for
    long_term: bool  # whether a channel that a cell has held too often is forbidden to it
    slow_reduction: bool  # whether tenures shrink while there is no cycle
    worsening: bool  # whether a move that does not improve is made outside chaos
    swaps: int  # ALL, PARTNER or PAIRS
    increase: float  # INC
    decrease: float  # DEC
    chaos_count: int  # a cycle shorter than this starts chaos
    max_iterations: int  # Nmax, which is also the longest tenure
    patience: int
    tenure: np.ndarray  # by cell: TN, eq. 7
    threshold: np.ndarray  # by cell: TR, eq. 9
    tabu_until: np.ndarray  # by slot
    residence: np.ndarray  # by slot: B, eq. 8
    level_to: np.ndarray  # scratch: by cell, the level of its separation from the cell at hand
    partner: np.ndarray  # scratch: by cell, the one that it may swap with
    seen: np.ndarray  # a hash table of the solutions met ...
    seen_at: np.ndarray  # ... and the iteration, plus one, at which each was last met
    now: Any  # solutions, cycle (moving average), steady (steps since a tenure changed), chaos, escapes

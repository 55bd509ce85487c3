"""Which channels each cell holds, when that number varies and no separation is ever broken.

A slot is `cell * width + index`.
"""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels

from . import plan_flags
from .separation_arrays import SeparationArrays, links_of


class Holdings(NamedTuple):
    links: SeparationArrays
    width: int
    allowed: np.ndarray
    fixed: np.ndarray  # the slots that must stay held
    held: np.ndarray
    blockers: np.ndarray  # the held slots that clash with each slot, itself included
    size: np.ndarray  # how many channels each cell holds
    found: np.ndarray  # scratch: the slots that `list_blockers` found


def new_holdings(problem: Problem) -> Holdings:
    allowed = plan_flags.allowed(problem)
    cells, width = allowed.shape
    links = links_of(problem, np.array(usable_channels(problem)), width)
    held, blockers = np.zeros(cells * width, bool), np.zeros(cells * width, np.int32)
    fixed = plan_flags.fixed(problem).ravel()
    return Holdings(links, width, allowed.ravel(), fixed, held, blockers, np.zeros(cells, np.int64), blockers.copy())


@inline
def is_free(h: Holdings, slot: int) -> bool:
    return h.allowed[slot] and h.blockers[slot] == 0


@inline
def toggle(h: Holdings, cell: int, index: int) -> None:
    """Give a cell a channel, or take it away."""
    links, slot = h.links, cell * h.width + index
    change = -1 if h.held[slot] else 1
    h.held[slot] = change > 0
    h.size[cell] += change
    for link in range(links.start[cell], links.start[cell + 1]):
        row, level = links.row[link], links.level[link]
        for near in range(row + links.low[level, index], row + links.high[level, index]):
            h.blockers[near] += change


@inline
def list_blockers(h: Holdings, cell: int, index: int) -> int:
    """Put the held slots that stand in the way into `h.found`, and return how many there are."""
    links, found = h.links, 0
    for link in range(links.start[cell], links.start[cell + 1]):
        row, level = links.row[link], links.level[link]
        for near in range(row + links.low[level, index], row + links.high[level, index]):
            if h.held[near]:
                h.found[found] = signed(near)
                found += 1
    return found


@kernel
def load(h: Holdings, wanted: np.ndarray) -> None:
    for slot in range(len(wanted)):
        if h.held[slot] != wanted[slot]:
            toggle(h, slot // h.width, slot % h.width)

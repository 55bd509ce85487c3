"""Which channels each cell holds, when that number varies and no separation is ever broken.

A slot is a cell and a channel index, `cell * width + index`.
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
    width: int  # the number of channels
    allowed: np.ndarray  # by slot, like the next three
    fixed: np.ndarray  # the slots that must stay held
    held: np.ndarray
    blockers: np.ndarray  # the held slots that clash with each slot, itself included
    size: np.ndarray  # how many channels each cell holds
    listed: np.ndarray  # scratch: the slots that `list_blockers` found


def new_holdings(problem: Problem) -> Holdings:
    """Holdings in which no cell has a channel, not even a fixed one."""
    allowed = plan_flags.allowed(problem)
    cells, width = allowed.shape
    slots = cells * width
    channels = np.array(usable_channels(problem))
    return Holdings(
        links=links_of(problem, channels, width),
        width=width,
        allowed=allowed.ravel(),
        fixed=plan_flags.fixed(problem).ravel(),
        held=np.zeros(slots, bool),
        blockers=np.zeros(slots, np.int32),
        size=np.zeros(cells, np.int64),
        listed=np.zeros(slots, np.int32),
    )


@inline
def is_free(holdings: Holdings, slot: int) -> bool:
    """Whether the slot's cell could take its channel."""
    return holdings.allowed[slot] and holdings.blockers[slot] == 0


@inline
def toggle(holdings: Holdings, cell: int, index: int) -> None:
    """Give a cell a channel, or take it away."""
    links = holdings.links
    slot = cell * holdings.width + index
    change = -1 if holdings.held[slot] else 1
    holdings.held[slot] = change > 0
    holdings.size[cell] += change
    for link in range(links.start[cell], links.start[cell + 1]):
        row = links.row[link]
        level = links.level[link]
        start = row + links.low[level, index]
        end = row + links.high[level, index]
        for near in range(start, end):
            holdings.blockers[near] += change


@inline
def toggle_slot(holdings: Holdings, slot: int) -> None:
    toggle(holdings, slot // holdings.width, slot % holdings.width)


@inline
def list_blockers(holdings: Holdings, cell: int, index: int) -> int:
    """Put the held slots that stand in the way into `holdings.listed`, and return how many there are."""
    links = holdings.links
    count = 0
    for link in range(links.start[cell], links.start[cell + 1]):
        row = links.row[link]
        level = links.level[link]
        start = row + links.low[level, index]
        end = row + links.high[level, index]
        for near in range(start, end):
            if holdings.held[near]:
                holdings.listed[count] = signed(near)
                count += 1
    return count


@kernel
def load(holdings: Holdings, wanted: np.ndarray) -> None:
    """Hold just the wanted slots."""
    for slot in range(len(wanted)):
        if holdings.held[slot] != wanted[slot]:
            toggle_slot(holdings, slot)

"""Wi-Fi's channels of 20 MHz, and the blocks into which a wider radio bonds them.

A network and its plans know a block by the number of its centre: 38 is 36+40, and 42 is 36+40+44+48.
"""

from collections.abc import Sequence
from itertools import pairwise

CHANNEL_MHZ = 20
MHZ_PER_NUMBER = 5
STEP = CHANNEL_MHZ // MHZ_PER_NUMBER  # from one channel of a block to the next
WIDTHS = (20, 40, 80, 160)

LOW_BAND = "2.4 GHz"
MIDDLE_BAND = "5 GHz"
HIGH_BAND = "6 GHz"

# Above 2.4 GHz, the blocks of each width follow each other from the start of one of these stretches.
_BONDED = {
    MIDDLE_BAND: (range(36, 65, STEP), range(100, 145, STEP), range(149, 178, STEP)),
    HIGH_BAND: (range(1, 234, STEP),),
}
CHANNELS = {
    LOW_BAND: frozenset(range(1, 15)),
    MIDDLE_BAND: frozenset().union(*_BONDED[MIDDLE_BAND]),
    HIGH_BAND: frozenset(range(1, 234, STEP)),
}
_HIGHEST_BONDED_IN_LOW_BAND = 13

Block = tuple[int, ...]  # its channels, in ascending order


def blocks_of(band: str, width: int) -> list[Block]:
    """All blocks of that width in a band."""
    size = width // CHANNEL_MHZ
    if size == 1:
        return [(channel,) for channel in sorted(CHANNELS[band])]
    if band == LOW_BAND:
        upper_channels = range(1 + STEP, _HIGHEST_BONDED_IN_LOW_BAND + 1)
        return [(upper - STEP, upper) for upper in upper_channels] if size == 2 else []
    blocks = []
    for stretch in _BONDED[band]:
        for start in range(0, len(stretch) - size + 1, size):
            blocks.append(tuple(stretch[start : start + size]))
    return blocks


def centre_of(block: Sequence[int]) -> int:
    return (block[0] + block[-1]) // 2


def block_around(centre: int, width: int | None) -> Block:
    """The channels that a radio occupies. One with no width has a single channel."""
    size = max(1, (width or CHANNEL_MHZ) // CHANNEL_MHZ)
    lowest = centre - (size - 1) * STEP // 2
    return tuple(range(lowest, lowest + size * STEP, STEP))


def is_unbroken(ascending: Sequence[int]) -> bool:
    """Whether each channel starts where the one before it ends."""
    return all(high - low == STEP for low, high in pairwise(ascending))


def is_bonded(width: int | None) -> bool:
    return width is not None and width > CHANNEL_MHZ


def block_text(centre: int, width: int | None) -> str:
    """A radio's channels as users write them, such as `36+40`."""
    return "+".join(map(str, block_around(centre, width)))

"""The fields of a `channelwise` certificate, and the limits of its check."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Signed, Whole
from freqbench.instances.checking.certificates.whole_costs import CellSplit, Exponent
from freqbench.instances.problem.validation import CHECKED, Name

MOST_CELLS = 2000
MOST_CHANNELS = 128
MOST_STEPS = 3 * 10**11
# On another instance, the hints may leave a vast search. So a check ends at so many times the steps that it is told to
# expect, and some more. The factor leaves a later checker room to count otherwise.
STEP_FACTOR = 5
FREE_STEPS = 2 * 10**9
# The rest hold for each part.
MOST_GROUPS = 62  # a class is the bits of one number
MOST_DISTANCES = 256
MOST_COSTS = 4_000_000  # for two groups, a distance and an account
MOST_CLASSES = 1 << 18
MOST_CLASS_COSTS = 1 << 24  # for a class, and a channel or a distance
MOST_ARCS = 8_000_000
MOST_TALLIES = 64
MOST_TALLY_ENTRIES = 24_000_000  # for a node and a code; also for a class and a tally
MOST_REMEMBERED = 1 << 25  # numbers, for the states that were searched in vain

# With these two, no sum in the search passes 63 bits: a pair costs the target at most, two classes have under 4,000
# pairs, and a step from channel to channel that costs the target is dropped.
HIGHEST_TARGET = 10**15
MOST_PRICES = 10**17  # the sizes of all prices, added up, times the channels
UNREACHABLE = 10**18  # the cost of what no plan below the target can do

Group = Annotated[int, Field(ge=0, lt=MOST_GROUPS, strict=True)]


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class SearchHints(CellSplit):
    """The hints for one part of a network. Costs and prices are in units of 10^exponent."""

    exponent: Exponent
    target: Annotated[Whole, Field(ge=1, le=HIGHEST_TARGET)]
    class_prices: tuple[Signed, ...]  # by group, like the next
    path_prices: tuple[Signed, ...]
    tallies: Annotated[tuple[tuple[Group, ...], ...], Field(max_length=MOST_TALLIES)] = ()
    tally_of_all: bool = False
    periods: tuple[Whole, ...] = ()  # under `robust`, the weights of a mean that stands in for the worst
    stations: dict[Name, Whole] = field(default_factory=dict)
    states: Whole = 0  # about how many the search meets


@with_config(CHECKED)
@dataclass(frozen=True)
class Channelwise:
    parts: Annotated[tuple[SearchHints, ...], Field(min_length=1, max_length=MOST_CELLS)]
    steps: Whole = MOST_STEPS  # that its check took when it was made

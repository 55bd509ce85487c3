"""The fields of a `moved-costs` certificate, and the limits of its check."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Whole
from freqbench.instances.checking.certificates.whole_costs import CellSplit, Exponent
from freqbench.instances.problem.validation import CHECKED

MOST_CHANNELS = 256
MOST_CHOICES = 1_000_000  # transceivers times channels
MOST_PAIRS = 100_000
MOST_TRIPLES = 100_000
MOST_MOVED = 8_000_000  # numbers, to the variables and again to the triples
LARGEST_NUMBER = 10**12  # with the limits above, no sum passes 63 bits
MOST_STEPS = 3 * 10**10


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class MovedCosts(CellSplit):
    """Costs are in units of 10^exponent. The texts are packed lists of numbers."""

    exponent: Exponent
    ceiling: Annotated[Whole, Field(ge=1, le=LARGEST_NUMBER)]  # plans that cost so much are of no interest
    pairs: str
    to_variables: str
    triples: str
    to_triples: str

"""What each objective asks for, and how two of its values compare."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from freqbench.instances.errors import suggest

# Two real values this close, relative to the larger, are the same. It is the tolerance of "optimal".
TOLERANCE = 1e-6
# A reward is a difference, and where revenue and cost cancel it has no digits of its own. So two rewards are also
# the same within this share of a block's price.
PRICE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Objective:
    """What a plan's value means, and how two values compare."""

    name: str
    meaning: str
    sense: Literal["min", "max"] = "min"
    hard_separations: bool = True
    integral: bool = True
    # Where the number of channels is the decision and demands do not apply: the fewest a cell may hold.
    least_channels: int | None = None
    needs: tuple[str, ...] = ()  # fields that every cell must state
    weighted: bool = False  # it pays for interference, soft separations and moves; others keep the last two
    least_difference: float = 1e-300  # real values closer than this are the same too

    @property
    def sign(self) -> int:
        return 1 if self.sense == "min" else -1

    def same(self, a: float, b: float) -> bool:
        """Whether two values are equal, within the tolerance where they are real numbers."""
        if self.integral:
            return a == b
        return math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=self.least_difference)

    def better(self, a: float, b: float) -> bool:
        return a < b if self.sense == "min" else a > b

    def beats(self, a: float, b: float) -> bool:
        """Whether a is better than b, and by more than the tolerance."""
        return self.better(a, b) and not self.same(a, b)

    def gap(self, value: float | None, bound: float | None) -> float | None:
        """The share |value - bound| / |bound|; 0 where they are equal, None where it has no meaning."""
        if value is None or bound is None:
            return None
        if self.same(value, bound):
            return 0.0
        return abs(value - bound) / abs(bound) if bound else None

    def loss(self, value: float | None, bound: float | None) -> float | None:
        """The gap for a reader. Under `blocking` it is that in carried traffic, as a bound near 0 inflates `gap`."""
        if value is None or bound is None:
            return None
        if self.name != "blocking" or self.same(value, bound):
            return self.gap(value, bound)
        return abs(value - bound) / (1 - bound) if bound < 1 else None


OBJECTIVES = {
    objective.name: objective
    for objective in [
        Objective("span", "highest channel used"),
        Objective("order", "distinct channels used"),
        Objective("violations", "channel pairs that break a separation", hard_separations=False),
        Objective("interference", "total interference over all periods", integral=False, weighted=True),
        Objective("robust", "total + worst period + worst station", integral=False, weighted=True),
        Objective("blocking", "load-weighted Erlang B", integral=False, least_channels=0, needs=("load",)),
        Objective("changes", "(cell, channel) entries that differ from the current plan"),
        Objective(
            "reward", "revenue less spectrum cost", "max", integral=False, least_channels=1, needs=("x", "y", "users")
        ),
    ]
}


def suggest_objective(word: object) -> str:
    """The end of a message about an unknown objective, which names the one that may be meant."""
    if re.search("(?i)colo|chrom", str(word)):
        return "; that of colouring is 'span'"
    return suggest(word, OBJECTIVES)

"""What each objective asks for, and how two of its values compare."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Objective:
    name: str
    meaning: str
    sense: Literal["min", "max"] = "min"
    hard_separations: bool = True

    def same(self, a: float, b: float) -> bool:
        return a == b

    def better(self, a: float, b: float) -> bool:
        return a < b if self.sense == "min" else a > b

    def gap(self, value: float | None, bound: float | None) -> float | None:
        """|value - bound| / |bound|; 0 where they are equal, None where it has no meaning."""
        if value is None or bound is None:
            return None
        if self.same(value, bound):
            return 0.0
        return abs(value - bound) / abs(bound) if bound else None


OBJECTIVES = {
    objective.name: objective
    for objective in [
        Objective("span", "highest channel used"),
        Objective("order", "distinct channels used"),
        Objective("violations", "channel pairs that break a separation", hard_separations=False),
    ]
}

"""What the plan checker says of a plan: its value, and the rules that it breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from freqbench.instances.display import Printed

MOST_RULES_SHOWN = 20


@dataclass(frozen=True)
class Breach:
    """One rule that a plan breaks, with the cells and channels involved.

    Where a site has thousands of breaches, the last names no cells, and stands for `count` that are not listed.
    """

    rule: str
    cells: tuple[str, ...]
    channels: tuple[int, ...]
    message: str
    count: int = field(default=1, repr=False)

    def to_dict(self) -> dict[str, Any]:
        fields = vars(self) | {"cells": list(self.cells), "channels": list(self.channels)}
        if self.count == 1:
            del fields["count"]
        return fields


def count_breaches(breaches: Sequence[Breach]) -> int:
    """The number of breaches, with those of a large site that are not listed one by one."""
    return sum(breach.count for breach in breaches)


@dataclass(frozen=True)
class Verdict(Printed):
    """The value of a plan, or the rules that it breaks.

    `broken` lists the hard rules that it breaks, and `violated` the soft ones that its value pays for.
    `details` holds the parts of the value, for the objectives that have any.
    """

    value: float | None
    broken: tuple[Breach, ...] = ()
    violated: tuple[Breach, ...] = ()
    details: dict[str, float] = field(default_factory=dict)

    @property
    def valid(self) -> bool:
        return not self.broken

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "value": self.value,
            "details": self.details,
            "broken": [breach.to_dict() for breach in self.broken],
            "violated": [breach.to_dict() for breach in self.violated],
        }

    def __str__(self) -> str:
        outcome = "not valid:" if self.value is None else f"valid: {self.value:.10g}"
        return "\n".join([outcome, *in_lines(self.broken or self.violated)])


def in_lines(breaches: Sequence[Breach]) -> list[str]:
    """The first breaches as indented lines, and a line that counts the others."""
    lines = [f"  {breach.rule}: {breach.message}" for breach in breaches[:MOST_RULES_SHOWN]]
    hidden = breaches[MOST_RULES_SHOWN:]
    if not hidden:
        return lines
    count = count_breaches(hidden)
    in_json = "lists them all" if count == len(hidden) else "lists the first of each site, and counts the rest"
    return [*lines, f"  ... and {count} more; the JSON {in_json}"]

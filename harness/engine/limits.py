"""The limits that a user sets on a run, checked, with their defaults."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from freqbench.instances.problem.validation import validated

from .machine import default_threads

DEFAULT_SECONDS = 60.0
# Stopping may take these seconds, and this share of the time limit, before a run counts as late.
OVERRUN_SECONDS = 0.1
OVERRUN_SHARE = 0.1

Seconds = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1, le=1 << 60)]
Workers = Annotated[int, Field(ge=1, le=1024)]
Seed = Annotated[int, Field(ge=0, le=1 << 62)]


def optional(kind: Any, value: Any, name: str) -> Any:
    """The value as the type `kind`, unless it is None."""
    return None if value is None else validated(kind, value, name)


def last_plan_by(time_limit: float) -> float:
    """The seconds after which a heuristic is stopped. It gets half of the overrun, to hand in its last plan."""
    return time_limit + (OVERRUN_SECONDS + OVERRUN_SHARE * time_limit) / 2


@dataclass(frozen=True)
class Limits:
    """What one run may use, and what it is asked for beyond a plan."""

    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    memory_limit: float | None = None
    confirm: bool = False  # whether the time that a proof leaves goes to a second one
    certify: bool = False  # and whether it goes to a certificate, which the result then holds
    keeps_certificate: bool = False  # whether the result holds one that came unasked
    scored: bool = False  # whether a late plan or proof does not count, as in a study

    @classmethod
    def checked(cls, time_limit: Any, iterations: Any, seed: Any, workers: Any) -> "Limits":
        """The limits that a user has given. An iteration limit asks for a repeatable run, and so for one worker."""
        return cls(
            time_limit=optional(Seconds, time_limit, "time limit"),
            iterations=optional(Count, iterations, "iterations"),
            seed=validated(Seed, seed, "seed"),
            workers=optional(Workers, workers, "workers") or (1 if iterations else default_threads()),
        )

    def seconds(self, exact: bool) -> float:
        """The time limit. A heuristic with an iteration limit alone has none, which would make it unrepeatable."""
        if self.time_limit:
            return self.time_limit
        return math.inf if self.iterations and not exact else DEFAULT_SECONDS

    def is_late(self, seconds: float) -> bool:
        return seconds > self.seconds(exact=False) * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS

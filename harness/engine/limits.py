"""The limits that a user sets on a run, checked, with their defaults."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from freqbench.instances.problem.validation import validated

from .machine import default_threads

DEFAULT_SECONDS = 60.0
OVERRUN_SECONDS, OVERRUN_SHARE = 0.1, 0.1  # what stopping may take before a run counts as late

Seconds = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1, le=1 << 60)]
Workers = Annotated[int, Field(ge=1, le=1024)]
Seed = Annotated[int, Field(ge=0, le=1 << 62)]


def optional(kind: Any, value: Any, name: str) -> Any:
    return None if value is None else validated(kind, value, name)


def last_plan_by(time_limit: float) -> float:
    """When a heuristic that watches the clock is stopped. It gets half of the overrun, to hand in its last plan."""
    return time_limit + (OVERRUN_SECONDS + OVERRUN_SHARE * time_limit) / 2


@dataclass(frozen=True)
class Limits:
    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    memory_limit: float | None = None
    confirm: bool = False  # whether the time that a proof leaves goes to a second one
    certify: bool = False  # and whether it goes to a certificate, which the result then holds
    scored: bool = False  # whether a late plan or proof does not count, as in a study

    @classmethod
    def checked(cls, time_limit: Any, iterations: Any, seed: Any, workers: Any) -> "Limits":
        """An iteration limit asks for a repeatable run, so with it the default is one worker."""
        return cls(
            optional(Seconds, time_limit, "time limit"),
            optional(Count, iterations, "iterations"),
            validated(Seed, seed, "seed"),
            optional(Workers, workers, "workers") or (1 if iterations else default_threads()),
        )

    def seconds(self, exact: bool) -> float:
        """A heuristic with an iteration limit alone gets no deadline, which would make it unrepeatable."""
        return self.time_limit or (math.inf if self.iterations and not exact else DEFAULT_SECONDS)

    def is_late(self, seconds: float) -> bool:
        return seconds > self.seconds(exact=False) * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS

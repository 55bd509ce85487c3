"""The record of what the scheduler has run."""

from dataclasses import dataclass


@dataclass
class Turn:
    """A time in which one component held some workers, and what it gained.

    Attributes:
        component: Its name.
        start: The seconds from the start of the run.
        seconds: How long it lasted.
        workers: How many it held.
        value: The value of its best plan, if it found a better one than was known.
        bound: Its strongest bound, if it proved a stronger one than was known.
    """

    component: str
    start: float
    seconds: float
    workers: int
    value: float | None = None
    bound: float | None = None

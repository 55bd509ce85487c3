"""Sharing the time limit between searching and what follows it, by what checks and writing took in this run."""

from collections.abc import Callable

from freqbench.instances.clock import CLOCK
from freqbench.instances.runtime.interrupts import HeldInterrupt

from .checked_plans import CheckedPlans

CHECKS_PER_POINT = 1.15  # before a plan is checked its idle changes are undone, and then its changes are counted
CHECKING_SHARE = 0.6  # of the time that is left, the most that goes to checking the points of the curve
OVERRUN_SHARE = 0.05  # of the limit. A point that has been searched is worth ending so much later
SECONDS_AFTER_CTRL_C = 1.5  # by when the result should be written


class Timetable:
    """The time that is left of a replanning. `delivery_seconds` is what writing its result will take."""

    def __init__(self, began: float, time_limit: float, checked: CheckedPlans, interrupt: HeldInterrupt) -> None:
        self.deadline = began + time_limit
        self.overrun = OVERRUN_SHARE * time_limit
        self.checked = checked
        self.interrupt = interrupt
        self.delivery_seconds = 0.0

    def measure_delivery(self, rehearse: Callable[[], object]) -> None:
        """Time a rehearsal of writing the result, and keep as long free at the end."""
        began = CLOCK.now()
        rehearse()
        self.delivery_seconds = CLOCK.now() - began

    def _seconds_per_point(self) -> float:
        return CHECKS_PER_POINT * self.checked.seconds_per_check

    def _seconds_before_delivery(self) -> float:
        return self.deadline - self.delivery_seconds - CLOCK.now()

    def affordable_points(self, wanted: int) -> int:
        """How many points can be checked after the search. The first always is."""
        seconds = CHECKING_SHARE * self._seconds_before_delivery()
        for count in range(wanted, 1, -1):
            if count * self._seconds_per_point() <= seconds:
                return count
        return 1

    def seconds_to_search(self, points: int) -> float:
        """What is left for a search, after which so many points are checked and the result is written."""
        if self.interrupt.arrived:
            return 0.0
        checking_seconds = points * self._seconds_per_point()
        return max(0.0, self._seconds_before_delivery() - checking_seconds)

    def has_time_for_a_point(self) -> bool:
        """Whether one more point can be checked before the result must be written."""
        seconds = self._seconds_before_delivery() + self.overrun
        if self.interrupt.arrived:
            patience_left = SECONDS_AFTER_CTRL_C - self.interrupt.seconds_waiting()
            seconds = min(seconds, patience_left - self.delivery_seconds)
        return seconds >= self._seconds_per_point()

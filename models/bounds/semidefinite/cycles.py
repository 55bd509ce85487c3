"""The semidefinite bound over a network's parts. Each part does a cycle in turn, and then some parts are merged.

The time limit shapes only the last two cycles. Until those, a longer run does all that a shorter one does.
"""

from collections.abc import Sequence
from typing import Any

from freqbench.instances.clock import CLOCK
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import certify
from freqbench.models.size import count_rows

from .partition import Repulsions, first_groups
from .parts import Part, PartSetting, merged_parts
from .relaxation import rules_between_cells
from .stopwatch import Stopwatch
from .team import team_of

# A cycle's length, as a share of the work before it. The one before the last may be shorter.
CYCLE_GROWTH = 0.45
LEAST_GROWTH = 0.12
LAST_CYCLE = 0.33  # as a share of the whole time
# Rough, and on the slow side: to read one relation of the problem, and to round and check each pair of a part's cells.
SECONDS_FOR_EACH_RELATION = 3e-6
ROUNDING_SECONDS_FOR_EACH_PAIR = 1e-6
SPARE_SECONDS = 0.02
PAUSE_BETWEEN_CHECKS = 5  # as a multiple of the last check's time


def prove(run: Run) -> None:
    stopwatch = Stopwatch()
    problem = run.problem
    reading_seconds = _reading_seconds(problem)
    if run.seconds_left() < 4 * reading_seconds:
        return
    rules = rules_between_cells(problem)
    repulsions = Repulsions(problem, rules)
    groups = first_groups(run, repulsions)
    checks = _Checks(run, reading_seconds)
    with team_of(run) as team:
        setting = PartSetting(rules, sum(map(len, groups)), team)
        parts = [Part(cells, setting) for cells in groups]
        while _sweep(run, parts, checks, stopwatch):
            if len(parts) > 1:
                parts = merged_parts(parts, repulsions.links([part.cells for part in parts]))
            if all(part.has_stalled for part in parts):
                break
    checks.send()


def _sweep(run: Run, parts: Sequence[Part], checks: "_Checks", stopwatch: Stopwatch) -> bool:
    """Give a cycle to each part that has not stalled. Returns whether there is time for more."""
    active = [part for part in parts if not part.has_stalled]
    for part in active:
        rounding_seconds = ROUNDING_SECONDS_FOR_EACH_PAIR * len(part.cells) ** 2
        reserve = checks.reserve + rounding_seconds + SPARE_SECONDS
        if run.interrupted() or run.seconds_left() <= reserve:
            return False
        cycle = run.part(seconds=run.seconds_left() - reserve)
        growth = _growth(cycle, stopwatch.seconds()) if len(active) == 1 else CYCLE_GROWTH
        if part.advance(run, cycle, growth):
            checks.update(parts, is_urgent=part is active[-1])
        if cycle.interrupted():
            return False
    return True


def _growth(run: Run, seconds_spent: float) -> float | None:
    """The length of a lone part's next cycle, as a share of the work so far, or None if it is to be the last."""
    before_the_last = (1 - LAST_CYCLE) * (seconds_spent + run.seconds_left()) - seconds_spent
    growth = min(CYCLE_GROWTH, before_the_last / max(seconds_spent, 1e-9))
    return growth if growth >= LEAST_GROWTH else None


def _reading_seconds(problem: Problem) -> float:
    channels = usable_channels(problem) or ()
    return SECONDS_FOR_EACH_RELATION * (count_rows(problem) + len(channels))


class _Checks:
    """The calls of the checker. It reads all parts each time, so it is not called after every cycle of every part."""

    def __init__(self, run: Run, reserve: float) -> None:
        self.run = run
        self.reserve = reserve  # a generous guess at the seconds of the next check
        self._unsent: dict[str, Any] | None = None
        self._began = CLOCK.now()
        self._due = self._began

    def update(self, parts: Sequence[Part], is_urgent: bool) -> None:
        """Take note of a better bound, and send its certificate if that is urgent or due."""
        proofs = [proof for part in parts for proof in part.proofs]
        self._unsent = {"kind": "semidefinite", "parts": proofs, **parts[0].fields}
        if is_urgent or CLOCK.now() >= self._due:
            self.send()

    def send(self) -> None:
        if not self._unsent or self.run.findings.closed:
            return
        began = CLOCK.now()
        certify(self.run, self._unsent)
        self._unsent = None
        ended = CLOCK.now()
        self.reserve = 2 * (ended - began)
        self._due = ended + min(PAUSE_BETWEEN_CHECKS * (ended - began), 0.4 * (ended - self._began))

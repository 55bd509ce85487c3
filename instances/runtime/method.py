"""The protocol between the harness and a method. Models and heuristics both implement it."""

import math
import threading
from collections.abc import Callable, Collection
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from typing import Any

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.support import Support
from freqbench.instances.problem import Problem
from freqbench.instances.problem.arfcns import in_frequency_order

from .findings import Findings
from .options import NoOptions
from .pauses import Pause
from .turns import Turn

NO_ITERATION_LIMIT = 1 << 62


@dataclass
class Run:
    """One method's go at a problem: its limits, and where it reports plans and bounds.

    A method polls `over()` often and returns once it is true. A start plan is already in `findings`.
    """

    findings: Findings
    seed: int = 0
    workers: int = 1
    deadline: float = math.inf
    iteration_limit: int | None = None
    time_limit: float | None = None  # as the user gave it. This and the next are for a user's heuristic
    memory_limit: float | None = None  # in MB
    # The user set no limit, so a search with no natural end should stop once it stalls.
    open_ended: bool = False
    stop: threading.Event = field(default_factory=threading.Event)
    iterations: int | None = None
    details: dict[str, Any] = field(default_factory=dict)  # what else the method has to tell
    error: str | None = None  # why the run counts as failed, whatever it has found
    # A user's heuristic has a clock of its own. This is its time so far, and so that of a plan that is being offered.
    seconds: float | None = None
    dependencies: dict[str, str | None] = field(default_factory=dict)  # what a user's heuristic has used
    scored: bool = False  # whether it is a run of a study, in which only what comes in time counts
    parent: "Run | None" = None
    until: Callable[[], bool] = lambda: False  # one more reason to end
    counted: bool = True  # whether its iterations are the parent's too
    certify: bool = False  # whether a solver that can should write its proof down
    pause: Pause = field(default_factory=Pause)  # by which the scheduler gives its workers to another
    turns: list[Turn] = field(default_factory=list)  # what the scheduler has run
    began: float = field(default_factory=CLOCK.now)  # the start of the whole run, from which turns are timed

    @property
    def problem(self) -> Problem:
        return self.findings.problem

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - CLOCK.now())

    def workers_now(self) -> int:
        """The workers that it may use at this moment. Only a method that can change its threads at any time asks."""
        return min(self.workers, self.pause.workers or self.workers)

    def iterations_left(self) -> int:
        limit = NO_ITERATION_LIMIT if self.iteration_limit is None else self.iteration_limit
        return limit - (self.iterations or 0)

    def interrupted(self) -> bool:
        """Whether to end for a reason other than the iteration limit. While the run is paused, this call waits."""
        self.pause.wait_if_requested()
        if self.stop.is_set() or self.findings.settled or not self.seconds_left() or self.until():
            return True
        return self.parent is not None and self.parent.interrupted()

    def over(self) -> bool:
        """Whether to end, for any reason."""
        return self.iterations_left() <= 0 or self.interrupted()

    def count(self, iterations: int) -> None:
        """Add these iterations to the run's, and to those of its parents."""
        with _COUNTING:
            run: Run | None = self
            while run is not None:
                run.iterations = (run.iterations or 0) + iterations
                run = run.parent if run.counted else None

    def part(self, *, seconds: float = math.inf, **changes: Any) -> "Run":
        """A run for a phase or a thread of this one. It shares the findings and can be stopped alone."""
        left = None if self.iteration_limit is None else self.iterations_left()
        deadline = min(self.deadline, CLOCK.now() + seconds)
        part = Run(
            self.findings,
            seed=self.seed,
            workers=self.workers,
            deadline=deadline,
            iteration_limit=left,
            open_ended=self.open_ended,
            parent=self,
            certify=self.certify,
            pause=self.pause,
            turns=self.turns,
            began=self.began,
        )
        return replace(part, **changes)


_COUNTING = threading.Lock()


@dataclass(frozen=True)
class Method:
    """A way to attack problems.

    `support` declares the objectives and features that it takes. `obstacle` gives any further reason to decline a
    problem, such as its size.
    """

    name: str
    summary: str
    support: Support
    run: Callable[[Run, Any], None]
    options: type = NoOptions
    obstacle: Callable[[Problem], str | None] = lambda problem: None
    exact: bool = False
    isolated: bool = False  # whether it is a solver in a child process, which can be started ahead of a timed run
    patience: float = 0.7  # if it has not returned this long after its deadline, it is left behind
    confirms: bool = False  # whether its proofs are confirmed by a second solver where that is cheap

    @property
    def objectives(self) -> Collection[str]:
        return self.support.objectives

    def refusal(self, problem: Problem) -> str | None:
        """Why it declines the problem; None if it takes it."""
        problem = in_frequency_order(problem)
        return self.support.refusal(problem) or self.obstacle(problem)


def side_by_side(*jobs: tuple[Callable[[Run], None], Run]) -> None:
    """Call each function with its run, the first on this thread. A failure stops all and is raised here."""
    failures: list[BaseException] = []

    def work(function: Callable[[Run], None], run: Run) -> None:
        try:
            function(run)
        except BaseException as failure:
            failures.append(failure)
            for _, other in jobs:
                other.stop.set()

    # Each has the caller's context, by which the scheduler knows who has found something.
    threads = [threading.Thread(target=copy_context().run, args=(work, *job), daemon=True) for job in jobs[1:]]
    for thread in threads:
        thread.start()
    work(*jobs[0])
    for thread in threads:
        thread.join()
    if failures:
        raise failures[0]

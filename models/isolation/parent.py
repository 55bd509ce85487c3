"""Running a solver in a child process, which gives a hard deadline and a Ctrl-C that loses nothing.

The child reports each plan and bound as it finds them, so it can be killed at any moment, and it is sent
those found elsewhere.
"""

import logging
import time
from typing import Any

from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.processes.loop import Countdown, handle_messages
from freqbench.instances.runtime.processes.messages import Died, Raised, Stop, Warned, log_warning, raise_error
from freqbench.instances.runtime.processes.parent_side import Child, ChildPool

from .messages import UPDATE_TYPES, SolverDone, SolverJob, SolverLoaded, Update, UpdateSource

# How long a child may take to hand in its last bound, once the run is over.
GRACE_SECONDS = 0.3
POLL_SECONDS = 0.02  # between looks at whether the run is over, or has findings for the child
MOST_IDLE = 2  # children that are kept for the next job. Each holds up to 200 MB

SOLVERS = ChildPool(f"{__package__}.child")


def run_isolated(run: Run, target: str, *arguments: Any) -> Any:
    """Call `target` in a child process, and pass what it finds on to the run's findings.

    Returns what it returns, or None if it did not end in time.
    """
    if run.interrupted():
        return None
    source = UpdateSource(run.findings)
    deadline = time.time() + run.seconds_left()
    run.pause.begin_loading()
    child = SOLVERS.take()
    ending = None
    try:
        updates = source.take_updates()
        job = SolverJob(target, arguments, run.problem, updates, run.seed, run.workers, deadline, run.certify)
        child.send(job)
        with run.pause.covering(child):
            ending = _SolverRelay(run, child, source).wait_for_end()
    finally:
        run.pause.end_loading()
        if isinstance(ending, SolverDone) and len(SOLVERS.idle) < MOST_IDLE:
            SOLVERS.idle.append(child)
        else:
            child.kill()
    return ending.answer if isinstance(ending, SolverDone) else None


class _SolverRelay:
    """The parent's side of one job, which passes findings between the run and the child."""

    def __init__(self, run: Run, child: Child, source: UpdateSource) -> None:
        self._run = run
        self._child = child
        self._source = source
        self._has_started = False
        self._grace: Countdown | None = None  # once the child has been told to stop

    def wait_for_end(self) -> SolverDone | Died | None:
        """The message that ends the job, or None if the child has not stopped in time."""
        handlers: dict[type, Any] = {
            SolverLoaded: self._note_start,
            SolverDone: lambda done: done,
            Died: _warn_of_death,
            Raised: raise_error,
            Warned: log_warning,
            **dict.fromkeys(UPDATE_TYPES, self._apply),
        }
        return handle_messages(
            self._child.inbox.receive,
            handlers,
            until=self._is_grace_over,
            before_wait=self._inform_child,
            poll_seconds=POLL_SECONDS,
        )

    def _note_start(self, _: SolverLoaded) -> None:
        self._has_started = True
        self._run.pause.end_loading()

    def _is_grace_over(self) -> bool:
        return self._grace is not None and self._grace.is_over()

    def _inform_child(self) -> None:
        if self._grace is None and self._run.interrupted():
            self._grace = Countdown(GRACE_SECONDS if self._has_started else 0)
            self._child.send(Stop())
        for update in self._source.take_updates():
            self._child.send(update)

    def _apply(self, update: Update) -> None:
        update.apply_to(self._run.findings)


def _warn_of_death(died: Died) -> Died:
    logging.getLogger("freqbench").warning(
        "the solver's process ended early (exit status %s), perhaps for lack of memory", died.status
    )
    return died

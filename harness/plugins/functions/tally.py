"""Checking a function's plans as they come, in the supervisor, and deciding when it has given enough."""

import math
import time

from freqbench.harness.engine.limits import last_plan_by
from freqbench.harness.plugins.checked_plan import check_plan
from freqbench.harness.plugins.exchange import Exchange
from freqbench.harness.plugins.kinds import HeuristicFailure, latest_first_plan
from freqbench.harness.plugins.messages import FunctionPlan, FunctionReturned
from freqbench.instances.runtime.method import Run

# Past both, a generator is told that it yields too often.
CHECKING_SHARE = 0.25
MANY_PLANS = 10


class _FunctionTally:
    """The answers of one run of a function.

    A further plan just past the limit counts only if the function then ends, as one does that watches the clock.
    """

    def __init__(self, run: Run, time_limit: float) -> None:
        self.has_plan = False
        self.late_answer: FunctionPlan | None = None
        self._run = run
        self._time_limit = time_limit
        self._answers = 0
        self._checking_seconds = 0.0

    def wait_until(self) -> float:
        """The time on the function's clock up to which its next message is waited for."""
        if self.has_plan:
            return last_plan_by(self._time_limit)
        return latest_first_plan(self._time_limit)

    def add(self, answer: FunctionPlan) -> bool:
        """Take an answer, and return whether the function should stop."""
        is_late = answer.seconds > self._time_limit
        if self.has_plan and is_late:
            should_stop = self.late_answer is not None or answer.plan is None
            self.late_answer = answer
            return should_stop
        began = time.perf_counter()
        self.offer(answer)
        self._checking_seconds += time.perf_counter() - began
        self._answers += 1
        self._note_slow_checking()
        run = self._run
        has_enough = run.findings.settled or self._answers >= (run.iteration_limit or math.inf)
        return has_enough or is_late or run.error is not None

    def offer(self, answer: FunctionPlan) -> None:
        """Check the answer's plan, if it has one. An invalid one fails the run."""
        if answer.plan is None:
            return
        run = self._run
        run.count(1)
        checked = check_plan(run.problem, answer.seconds, answer.plan, answer.assumed)
        run.error = checked.offer_to(run)
        self.has_plan = True

    def _note_slow_checking(self) -> None:
        if self._checking_seconds > CHECKING_SHARE * self._time_limit and self._answers > MANY_PLANS:
            advice = f"over {CHECKING_SHARE:.0%} of its time for the checker; yield only better plans"
            self._run.details["waited"] = advice


def follow_function(run: Run, exchange: Exchange, time_limit: float) -> None:
    """Take a function's plans until it ends. One that has yielded a plan may be searching still when its time is up."""
    tally = _FunctionTally(run, time_limit)
    while message := exchange.next_message(tally.wait_until()):
        if isinstance(message, FunctionReturned):
            exchange.expect_end()
            if tally.late_answer is not None:
                tally.offer(tally.late_answer)
            run.seconds = message.seconds
            return
        should_stop = tally.add(message)
        if should_stop:
            exchange.stop()
            run.seconds = message.seconds if tally.late_answer is None else time_limit
            return
        exchange.proceed()
    if not tally.has_plan and not run.stop.is_set():
        raise HeuristicFailure(f"timed out: no plan within its time limit of {time_limit:g} s")
    run.seconds = min(exchange.seconds(), time_limit)

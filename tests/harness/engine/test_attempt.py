import sys
import threading
import time
from itertools import count

import pytest

from freqbench.harness.engine.attempt import Attempt
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice
from freqbench.instances import Cell, Problem
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method


def idle(run, _):
    while not run.over():
        time.sleep(0.001)


@pytest.mark.slow
@pytest.mark.parametrize("step", range(16))
def test_ctrl_c_at_any_step_of_the_wait_leaves_no_lock_held(step):
    choice = Choice("idle", Method("idle", "", ANY_PROBLEM, idle), None)
    attempt, steps, caught = Attempt(choice, Findings(Problem([Cell("A")])), Limits(60, None, 0, 1)), count(), []

    def interrupt(frame, event, argument):
        # A signal is handled as a function starts, or once a call into C has returned.
        if event in ("call", "c_return") and next(steps) == step:
            raise KeyboardInterrupt

    def wait():
        try:
            attempt.complete(lambda run: sys.setprofile(interrupt))
        except KeyboardInterrupt:
            caught.append(True)

    waiter = threading.Thread(target=wait, daemon=True)
    waiter.start()
    waiter.join(20)
    assert caught and attempt.run.stop.is_set()

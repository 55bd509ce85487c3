"""Holding Ctrl-C back."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from freqbench.instances.runtime import interrupts
from freqbench.instances.runtime.interrupts import holding_interrupts

pytestmark = pytest.mark.usefixtures("ctrl_c_raises")


def test_ctrl_c_is_noted_within_a_hold_and_raises_after_it():
    with holding_interrupts() as outer:
        assert not outer.arrived
        with holding_interrupts() as inner:
            signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
    assert inner.arrived and outer.arrived
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_a_much_later_ctrl_c_is_let_through(monkeypatch):
    monkeypatch.setattr(interrupts, "monotonic", lambda: 0)
    with pytest.raises(KeyboardInterrupt), holding_interrupts():
        signal.raise_signal(signal.SIGINT)
        monkeypatch.setattr(interrupts, "monotonic", lambda: interrupts.PATIENCE_SECONDS + 1)
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_program_s_own_handler_runs_and_may_replace_itself():
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.SIG_IGN))
    with holding_interrupts() as held:
        signal.raise_signal(signal.SIGINT)
    assert not held.arrived and signal.getsignal(signal.SIGINT) is signal.SIG_IGN


def test_another_thread_holds_nothing():
    def handler_in_a_hold():
        with holding_interrupts():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor() as pool:
        assert pool.submit(handler_in_a_hold).result() is signal.default_int_handler

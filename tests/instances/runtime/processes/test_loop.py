import pytest

from freqbench.instances.runtime.processes.loop import Countdown, Inbox, handle_messages, ignore
from freqbench.instances.runtime.processes.messages import Died, Stop, Warned


def inbox_with(*messages):
    inbox = Inbox()
    for message in messages:
        inbox.put(message)
    return inbox


def test_the_first_result_of_a_handler_ends_the_loop_even_if_it_is_false():
    inbox, warnings = inbox_with(Warned("a"), Stop(), Died(0), Warned("b")), []
    handlers = {Warned: warnings.append, Died: lambda died: died.status, object: ignore}
    assert handle_messages(inbox.receive, handlers) == 0
    assert (warnings, inbox.receive(0)) == ([Warned("a")], Warned("b"))


def test_a_message_with_no_handler_is_an_error():
    with pytest.raises(KeyError):
        handle_messages(inbox_with(Stop()).receive, {Warned: ignore})


def test_waiting_messages_are_handled_when_no_time_is_left_but_not_after_until():
    inbox, warnings = inbox_with(Warned("a"), Warned("b")), []
    assert handle_messages(inbox.receive, {Warned: warnings.append}, until=lambda: True) is None
    assert warnings == []
    assert handle_messages(inbox.receive, {Warned: warnings.append}, seconds_left=lambda: -1) is None
    assert len(warnings) == 2


def test_no_wait_is_longer_than_a_poll_or_than_the_time_left():
    waits, turns = [], []
    left = iter([5, 0.2, -1]).__next__
    handle_messages(waits.append, {}, seconds_left=left, before_wait=lambda: turns.append(len(waits)), poll_seconds=1)
    assert (waits, turns) == ([1, 0.2, 0], [0, 1, 2])


def test_a_countdown():
    assert Countdown(0).is_over() and not Countdown(100).is_over()

"""The one scheduler, which shares a run's workers among tasks.

Each task is charged for its time, divided by its weight. Those that have been charged least hold the workers, for a
slice at a time, and the others are paused. So time is shared by weight, and no work is lost. A task that has lately
moved the gap has a higher weight. One that has ended leaves.
"""

import logging
import queue
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from freqbench.harness.engine.machine import free_megabytes
from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import free_transceivers
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.turns import Turn
from freqbench.models.size import count_rows

from .tasks import CURRENT_TASK, Task, fair_threads

# A task's first slice grows with the problem, between these limits.
SHORTEST_SLICE = 0.02
LONGEST_FIRST_SLICE = 0.25
SLICE_FOR_EACH_TRANSCEIVER = 0.0025
# No slice takes more of the time left. So each task also works near the end, where an anneal cools.
MOST_SHARE_OF_A_SLICE = 1 / 8
# A task that proves joins the queue as if it had had some first slices, so that the searches come first. They are
# this number over the root of its weight: a start may cost a process, which a light task is seldom worth.
HEAD_START = 3
SET_UP_FOR_EACH_ROW = 5e-6  # seconds, for each cell and relation of the problem
POLL_SECONDS = 0.1  # between looks at whether the weights have changed
MEMORY_SHARE = 0.9  # of what is free


def schedule(
    run: Run, tasks: Iterable[Task], watched: Sequence[Findings] | None = None, while_proving: bool = False
) -> None:
    """Run the tasks on the run's workers, until the run is over or none is left. Their turns go to `run.turns`.

    Args:
        run: It has the workers and the deadline. The run of each task is this one or a part of it.
        tasks: The first starts at once. Of two that have been charged the same, the earlier goes first.
        watched: The findings in which a better plan or bound counts as a gain; by default the run's.
        while_proving: Whether to end once only searches are left.
    """
    scheduler = _Scheduler(run, list(tasks), while_proving)
    with ExitStack() as stack:
        for findings in [run.findings] if watched is None else watched:
            stack.enter_context(_crediting_gains(findings))
        scheduler.complete()


@contextmanager
def _crediting_gains(findings: Findings) -> Iterator[None]:
    """Credit each better plan and bound to the task on whose thread it comes."""
    pass_on = findings.on_change
    last_value = findings.value
    last_bound = findings.bound

    def credit(_: Findings) -> None:
        nonlocal last_value, last_bound
        task = CURRENT_TASK.get()
        turn = task.turn if task else None
        if task and turn and findings.value != last_value:
            turn.value = findings.value
            task.note_gain()
        if task and turn and findings.bound != last_bound:
            turn.bound = findings.bound
            task.note_gain()
        last_value = findings.value
        last_bound = findings.bound
        if pass_on:
            pass_on(findings)

    findings.on_change = credit
    try:
        yield
    finally:
        findings.on_change = pass_on


class _Scheduler:
    """The tasks that have not ended, and the loop that gives them turns."""

    def __init__(self, run: Run, tasks: list[Task], while_proving: bool) -> None:
        self.run = run
        self.tasks = tasks
        self.while_proving = while_proving
        self.began = CLOCK.now()
        by_size = SLICE_FOR_EACH_TRANSCEIVER * free_transceivers(run.problem)
        self.first_slice = min(max(by_size, SHORTEST_SLICE), LONGEST_FIRST_SLICE)
        self.set_up_seconds = SET_UP_FOR_EACH_ROW * count_rows(run.problem)
        self._events: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._wake: Callable[[], object] = partial(self._events.put, None)
        self._failures: list[BaseException] = []
        self._too_large: set[Task] = set()
        self._has_given_a_turn = False

    def complete(self) -> None:
        """Give out turns until the end. Then stop all tasks, and raise what any of them has raised."""
        try:
            while not self._failures and not self.run.interrupted() and self._give_turns():
                slices_left = [task.slice_left() for task in self.tasks if task.turn]
                self._sleep(min([POLL_SECONDS, *(seconds for seconds in slices_left if seconds > 0)]))
        finally:
            self._stop_all()
        if self._failures:
            raise self._failures[0]
        self._warn_of_memory()

    def _sleep(self, seconds: float) -> None:
        """Wait so long, or until a task stands still or ends. Such tasks give up their workers."""
        with suppress(queue.Empty):
            self._events.get(timeout=seconds)
        for task in list(self.tasks):
            has_ended = task.has_ended
            if task.turn:
                task.charge()
                task.turn.seconds = round(self._seconds_of_run() - task.turn.start, 3)
            if has_ended or task.pause.is_waiting:
                task.turn = None
            if has_ended:
                self.tasks.remove(task)
            if has_ended and task.failure:
                self._failures.append(task.failure)

    def _seconds_of_run(self) -> float:
        return CLOCK.now() - self.run.began

    def _stop_all(self) -> None:
        self.tasks = [task for task in self.tasks if task.has_started]
        for task in self.tasks:
            task.stop()
        while self.tasks:
            self._sleep(POLL_SECONDS)

    def _give_turns(self) -> bool:
        """Pause the tasks whose turn is over, and give the free workers to the next. Returns whether work is left."""
        in_queue = self._queue()
        provers = (task for task in in_queue if task.proves and task not in self._too_large)
        if self.while_proving and not any(task.is_able() for task in provers):
            return False
        chosen = self._choose(in_queue)
        for task in in_queue:
            if task.turn and task in chosen and task.threads == task.turn.workers:
                self._go_on(task)
            elif task.turn:
                task.pause.request()
        for task in chosen:
            if not task.turn and task.threads <= self._free_workers():
                self._begin_turn(task)
        return any(task.has_started for task in self.tasks)

    def _free_workers(self) -> int:
        return self.run.workers - sum(task.turn.workers for task in self.tasks if task.turn)

    def _queue(self) -> list[Task]:
        """The tasks that have work, the least charged first. Those that are no longer of use are stopped."""
        for task in self.tasks:
            task.weigh()
            if not task.weight:
                task.stop()
        useful = [task for task in self.tasks if task.weight]
        for task in useful:
            if task.component.is_elastic:
                task.threads = fair_threads(task, useful, self.run.workers)
        return sorted(useful, key=self._rank)

    def _rank(self, task: Task) -> float:
        """What the task has been charged. Until it starts, what it would be charged before it is of use."""
        if task.has_started or task is self.tasks[0]:
            return task.charged
        head_start = self.first_slice * HEAD_START / task.weight**0.5 if task.proves else 0
        return (self.set_up_seconds + head_start) / task.weight

    def _choose(self, in_queue: list[Task]) -> list[Task]:
        """The tasks that should hold the workers. Only the first of the queue ends another's slice early."""
        in_a_slice = [task for task in in_queue if task.turn and task.slice_left() > 0]
        first = next((task for task in in_queue if task.has_started or self._may_start(task, in_queue, [])), None)
        needs_several = [first] if first and first.threads > 1 else []
        chosen: list[Task] = []
        free = self.run.workers
        for task in dict.fromkeys([*needs_several, *in_a_slice, *in_queue]):
            if task.component.is_elastic and free:
                task.threads = min(task.threads, free)
            if task.threads <= free and (task.has_started or self._may_start(task, in_queue, chosen)):
                chosen.append(task)
                free -= task.threads
        return chosen

    def _may_start(self, task: Task, in_queue: list[Task], chosen: list[Task]) -> bool:
        if self._is_too_late(task):
            return False
        if CLOCK.now() - self.began < task.wait:
            earlier = (other for other in in_queue if other.proves and other.wait < task.wait)
            if any(other.is_able() and other not in self._too_large for other in earlier):
                return False
        return task.is_able() and self._fits_in_memory(task, chosen)

    def _is_too_late(self, task: Task) -> bool:
        """Whether it is a further search whose set-up, which cannot be interrupted, would outlast the run."""
        is_further_search = not task.proves and self._has_given_a_turn
        return is_further_search and self.run.seconds_left() < self.set_up_seconds

    def _fits_in_memory(self, task: Task, chosen: list[Task]) -> bool:
        """Whether it fits beside the others, each of which may yet grow to its full size."""
        task.megabytes = task.component.megabytes(task.run.part(workers=task.threads))
        if not task.megabytes:
            return True
        others = sum(other.megabytes for other in self.tasks if other.has_started or other in chosen)
        if task.megabytes + others <= MEMORY_SHARE * free_megabytes():
            self._too_large.discard(task)
            return True
        self._too_large.add(task)
        return False

    def _begin_turn(self, task: Task) -> None:
        task.turn = Turn(task.component.name, round(self._seconds_of_run(), 3), 0.0, task.threads)
        self.run.turns.append(task.turn)
        self._has_given_a_turn = True
        if not task.has_started:
            task.start(self._wake)
        task.pause.workers = task.threads
        task.pause.release()
        self._begin_slice(task)

    def _go_on(self, task: Task) -> None:
        task.pause.release()
        if task.slice_left() <= 0:
            self._begin_slice(task)

    def _begin_slice(self, task: Task) -> None:
        longest = max(SHORTEST_SLICE, MOST_SHARE_OF_A_SLICE * self.run.seconds_left())
        task.begin_slice(self.first_slice, longest)

    def _warn_of_memory(self) -> None:
        left_out = {task.component.name: task.megabytes for task in self._too_large if task.proves}
        if left_out and not self.run.findings.closed:
            needs = ", ".join(f"{name} (about {megabytes:,.0f} MB)" for name, megabytes in sorted(left_out.items()))
            logging.getLogger("freqbench").warning(
                "%s: too little memory was free for %s", self.run.problem.name, needs
            )

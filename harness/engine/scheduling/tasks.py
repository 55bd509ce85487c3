"""What the scheduler runs: a component, and its task, which is that component at work on one problem."""

import math
import threading
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum, auto

from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.pauses import Pause
from freqbench.instances.runtime.turns import Turn

# A task is gaining until it has worked so many times as long as it had at its last gain.
GAIN_LASTS = 3
GAINING_FACTOR = 4  # on the weight of a task that is gaining
FADING_SECONDS = 1.0  # with no gain for k times as long, a component that fades has 1/k of its weight


class Gives(Enum):
    PLANS = auto()
    BOUNDS = auto()
    BOTH = auto()  # an exact method


@dataclass(frozen=True)
class Component:
    """A search, a bound or an exact method, as the scheduler sees it.

    Attributes:
        work: Does all of its work, and reports as it goes. It is paused between its turns, and is never started again.
        weight: Its claim on the time, beside those of the others. At 0 it does not start, or it ends.
        can_start: Whether it is worth starting now, as by the size of its model and the time that is left.
        threads: How many workers it takes, of those that the run has.
        is_elastic: Whether it can also work on fewer threads, and change their number from turn to turn.
        megabytes: About the most memory that it takes.
        fades: Whether it gains soon or seldom. Its weight then falls the longer it works with no gain.
    """

    name: str
    gives: Gives
    work: Callable[[Run], object]
    weight: Callable[[Run], float]
    can_start: Callable[[Run], bool] = lambda run: True
    threads: Callable[[Run], int] = lambda run: 1
    is_elastic: bool = False
    megabytes: Callable[[Run], float] = lambda run: 0
    fades: bool = False


CURRENT_TASK: ContextVar["Task | None"] = ContextVar("task", default=None)


class Task:
    """A component on the problem of one run, with the account of its time.

    Attributes:
        factor: What the caller's purpose makes of the component's weight.
        wait: For so many seconds it leaves the proving to the tasks that wait less, if there are any.
        charged: The seconds that it has worked, each divided by the weight that it had then.
        threads: The workers that its next turn takes.
        turn: The turn that it is taking, if it holds workers.
    """

    def __init__(self, component: Component, run: Run, factor: float = 1, wait: float = 0) -> None:
        self.component = component
        self.run = run
        self.factor = factor
        self.wait = wait
        self.weight = 0.0
        self.most_threads = 1
        self.threads = 1
        self.megabytes = 0.0
        self.charged = 0.0
        self.turn: Turn | None = None
        self.slice_seconds = 0.0
        self.failure: BaseException | None = None
        self.has_ended = False
        self.pause = Pause()
        self._part: Run | None = None
        self._began = 0.0
        self._charged_until = 0.0  # in seconds of work, like the next two
        self._slice_began = 0.0
        self._last_gain = -math.inf

    @property
    def has_started(self) -> bool:
        return self._part is not None

    @property
    def proves(self) -> bool:
        return self.component.gives is not Gives.PLANS

    def weigh(self) -> None:
        """Work out its weight as things stand, and the threads that it would start with."""
        run = self.run
        self.weight = 0 if run.interrupted() else self.factor * self.component.weight(run)
        if self.weight and not self.has_started:
            self.most_threads = self.threads = min(self.component.threads(run), run.workers)

    def is_able(self) -> bool:
        """Whether it has started, or is worth starting now."""
        return self.has_started or self.component.can_start(self.run)

    def start(self, wake: Callable[[], object]) -> None:
        """Begin the work on a thread of its own. `wake` is called when it stands still or has ended."""
        self.pause = Pause(wake)
        self.pause.workers = self.threads
        self._began = self.pause.working_time()
        part = self._part = self.run.part(workers=self.most_threads, open_ended=False, pause=self.pause)

        def work() -> None:
            CURRENT_TASK.set(self)
            try:
                self.component.work(part)
            except BaseException as failure:
                self.failure = failure
            finally:
                self.has_ended = True
                wake()

        threading.Thread(target=work, daemon=True).start()

    def stop(self) -> None:
        if self._part is not None:
            self._part.stop.set()
            self.pause.release()

    def _worked_seconds(self) -> float:
        """The time that it has had, without the starts of its solver's process."""
        return self.pause.working_time(without_loading=True) - self._began

    def note_gain(self) -> None:
        self._last_gain = self._worked_seconds()

    def charge(self) -> None:
        """Add the work since the last call to the account."""
        worked = self._worked_seconds()
        is_gaining = worked <= GAIN_LASTS * self._last_gain
        weight = self.weight * GAINING_FACTOR if is_gaining else self.weight
        if self.component.fades and not is_gaining:
            idle_seconds = worked - max(self._last_gain, 0)
            weight /= max(1, idle_seconds / FADING_SECONDS)
        if weight:
            self.charged += (worked - self._charged_until) / weight
        self._charged_until = worked

    def begin_slice(self, shortest: float, longest: float) -> None:
        """Begin a slice that is twice as long as the last, within these limits."""
        self.slice_seconds = min(max(2 * self.slice_seconds, shortest), longest)
        self._slice_began = self._worked_seconds()

    def slice_left(self) -> float:
        return self._slice_began + self.slice_seconds - self._worked_seconds()


def fair_threads(elastic: Task, tasks: Iterable[Task], workers: int) -> int:
    """The threads that an elastic task's weight comes to. It also shares in what the others have no threads for."""
    others = [task for task in tasks if task.has_started and task is not elastic]
    others.sort(key=lambda task: task.weight / task.threads, reverse=True)
    total_weight = elastic.weight + sum(task.weight for task in others)
    for task in others:
        if workers * task.weight / total_weight < task.threads:
            break
        workers -= task.threads
        total_weight -= task.weight
    share = round(workers * elastic.weight / total_weight)
    return min(max(share, 1), elastic.most_threads)

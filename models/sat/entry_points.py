"""The entry point of the SAT back end in the child process: which questions it asks, and for how long.

Most of the time goes to the question whether the best plan can be beaten. The rest goes to lower values, whose
answers come sooner and raise the bound of a run that does not finish.
"""

import time
from bisect import bisect_right
from collections.abc import Sequence

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run

from .method import SatOptions
from .questions import Question
from .size import MOST_CLAUSES, clause_count

LOW_SHARE = 0.2  # of the time, for the lower values
SHORTEST_SLICE = 0.2  # in seconds
SLICE_SHARE = 0.05  # of the time so far


def solve_problem(run: Run, options: SatOptions | None = None) -> None:
    options = options or SatOptions()
    began = time.perf_counter()
    questions: dict[int | None, Question] = {}
    low_seconds = 0.0
    stride = 0  # the place of the low target. It doubles while such questions are refuted at once
    while not run.interrupted():
        targets = _targets(run)
        if not targets:
            return
        slice_began = time.perf_counter()
        elapsed = slice_began - began
        bound_before = run.findings.bound
        middle = (len(targets) - 1) // 2
        top = targets[-1]
        low = targets[min(stride, middle)]
        below = low if low_seconds < LOW_SHARE * elapsed else top

        questions = {target: question for target, question in questions.items() if target in (top, low)}
        is_new = below not in questions
        if is_new:
            questions[below] = Question(run, below, options.reduce)
        seconds = max(SHORTEST_SLICE, SLICE_SHARE * elapsed)
        questions[below].advance(min(seconds, run.seconds_left() / 2))

        if below != top:
            low_seconds += time.perf_counter() - slice_began
            if is_new and run.findings.bound != bound_before:
                stride = 2 * stride + 1
            else:
                stride //= 2


def _targets(run: Run) -> Sequence[int | None]:
    """The values below which it may be worth asking for a plan, ascending. None asks for any plan."""
    problem = run.problem
    known = run.findings.snapshot()
    if known.value is None:
        return [None]
    if problem.objective not in ("span", "order"):
        return []
    bound = int(known.bound or 0)
    value = int(known.value)
    if problem.objective == "span":
        spectrum = usable_channels(problem) or range(1, value + 1)
        return [channel for channel in spectrum if bound < channel <= value]
    step = 2 if pairing(problem).whole else 1  # paired channels come in twos
    targets = range(value, bound, -step)[::-1]
    small_enough = bisect_right(targets, MOST_CLAUSES, key=lambda target: clause_count(problem, target))
    return targets[:small_enough]

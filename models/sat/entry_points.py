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

LOW_SHARE = 0.2
SHORTEST_SLICE, SLICE_SHARE = 0.2, 0.05  # in seconds, and of the time so far


def solve_problem(run: Run, given: SatOptions | None = None) -> None:
    reduce, began = (given or SatOptions()).reduce, time.perf_counter()
    questions: dict[int | None, Question] = {}
    low_seconds, stride = 0.0, 0
    while not run.interrupted() and (goals := _goals(run)):
        start, known = time.perf_counter(), run.findings.bound
        top, low = goals[-1], goals[min(stride, (len(goals) - 1) // 2)]
        below = low if low_seconds < LOW_SHARE * (start - began) else top
        questions = {goal: question for goal, question in questions.items() if goal in (top, low)}
        if new := below not in questions:
            questions[below] = Question(run, below, reduce)
        questions[below].advance(min(max(SHORTEST_SLICE, SLICE_SHARE * (start - began)), run.seconds_left() / 2))
        if below != top:
            low_seconds += time.perf_counter() - start
            stride = 2 * stride + 1 if new and run.findings.bound != known else stride // 2


def _goals(run: Run) -> Sequence[int | None]:
    """The values below which it may be worth asking for a plan, ascending. None asks for any plan."""
    problem, known = run.problem, run.findings.snapshot()
    if known.value is None:
        return [None]
    if problem.objective not in ("span", "order"):
        return []
    bound, value = int(known.bound or 0), int(known.value)
    if problem.objective == "span":
        return [f for f in usable_channels(problem) or range(1, value + 1) if bound < f <= value]
    goals = range(value, bound, -2 if pairing(problem).whole else -1)[::-1]
    return goals[: bisect_right(goals, MOST_CLAUSES, key=lambda goal: clause_count(problem, goal))]

"""Solving a written file with HiGHS under its default settings. This runs in the child process."""

import math
from pathlib import Path

import highspy

from freqbench.instances.problem.fields import objective_of
from freqbench.instances.runtime.method import Run

MOST_SECONDS = 1e9


def solve_by_default(run: Run, path: Path) -> float | None:
    """The file's optimum as a value of the problem. It is NaN if HiGHS ends with none, and None if time ends first."""
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)  # an earlier job may have used another number of threads
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", min(run.seconds_left(), MOST_SECONDS))
    highs.readModel(str(path))
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        return math.nan
    sign = objective_of(run.problem).sign if path.suffix == ".mps" else 1
    return sign * highs.getObjectiveValue()

"""`gap`: heuristics against the optimum, or against a bound where the optimum is out of reach. It is a short study."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from freqbench.harness.engine.limits import DEFAULT_SECONDS, Limits, Workers, optional
from freqbench.harness.engine.machine import worker_processes
from freqbench.harness.engine.summaries import shortfalls
from freqbench.harness.plugins.lookup import Heuristic, choose
from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.sampling.folders import pieces_or_itself
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem

from .design import StudyMethod, design, run_limits, seeds_of
from .local import start_ahead
from .study_job import run_trials
from .suite import default_suite
from .taken import files_for, with_taken

Instances = Problem | PathLike | Iterable[Problem | PathLike] | None


def gap(
    instances: Instances = None,
    heuristics: Heuristic | Iterable[Heuristic] | None = None,
    *,
    seeds: int | Iterable[int] = 5,
    time_limit: float | None = None,
    iterations: int | None = None,
    exact_time_limit: float = DEFAULT_SECONDS,
    memory_limit: float | None = None,
    workers: int | None = None,
    store: PathLike | None = None,
    reuse: bool = False,
    scheduler: str | None = None,
    confirm: bool = False,
    certify: bool = False,
    take: PathLike | Iterable[PathLike] = (),
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
) -> GapReport:
    """Solve each instance with `auto`, then run each heuristic against its optimum or bound.

    A run has one thread, and ends early on reaching that bound. A run that fails is a row, and raises nothing.

    Args:
        instances: One or more of: a `Problem`, a file or folder, a built-in name, a folder that `sample` wrote. By
            default a small suite.
        heuristics: One or more of: a method's name, `my.py:function`, `module:function`, `cmd:...`, or a function of
            (problem, seed, time_limit) that returns a plan or yields better and better ones. By default those made for
            each objective.
        seeds: N for 0 to N - 1, or a list. Each heuristic runs once with each.
        time_limit: Wall seconds for a run; 2 if neither limit is given.
        iterations: The iteration limit of a run.
        exact_time_limit: Wall seconds to find each optimum.
        memory_limit: In MB, for a run of your own heuristic.
        workers: How many runs go at once; by default one a core, up to 16.
        store: A SQLite file. Runs are kept there, and reused for as long as they would be made in the same way.
        reuse: Whether to reuse also those that used something we cannot see, such as a program behind a script.
        scheduler: The address of a Dask cluster to run on.
        confirm: Whether what one solver's proof leaves of `exact_time_limit` goes to a second solver.
        certify: Whether it goes to a certificate, even where that is not cheap.
        take: Files with a plan or a certified bound, which count beside the reference once they are checked. With
            several instances, `{name}` in a file's name stands for an instance's, without folder and ending.
        labels: New names for the report, by the name of a method or instance, or by a part that only one name has.
        known: A table of published values, with the columns `instance` and `value`, to show beside ours.

    Returns:
        The report, which prints as the gap table.

    Raises:
        InputError: An argument cannot be used, or a heuristic takes none of the instances.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the report of the finished runs.
    """
    limits = run_limits(time_limit, iterations, memory_limit)
    seeds = seeds_of(seeds)
    if scheduler is None and store is None:  # a store may leave nothing to run
        worker_count = worker_processes(optional(Workers, workers, "workers"))
        start_ahead(worker_count)
    methods = limits if heuristics is None else _methods(heuristics, limits)
    trials = design(_problems(instances), methods, seeds, exact_time_limit, confirm, certify)
    patterns = [take] if isinstance(take, str | os.PathLike) else list(take)
    files = files_for(patterns, [trial.problem.name for trial in trials])
    trials = list(map(with_taken, trials, files))
    return run_trials(trials, store, workers, scheduler, labels, known, reuse)


def _methods(heuristics: Heuristic | Iterable[Heuristic], limits: Limits) -> list[StudyMethod]:
    if isinstance(heuristics, str) or callable(heuristics):
        heuristics = [heuristics]
    return [StudyMethod(choose(heuristic), limits) for heuristic in heuristics]


def _problems(instances: Instances) -> list[Problem]:
    if instances is None:
        return default_suite()
    if isinstance(instances, Problem | str | os.PathLike):
        instances = [instances]
    problems: list[Problem] = []
    for source in instances:
        if isinstance(source, str | os.PathLike):
            problems += map(as_problem, pieces_or_itself(source))
        else:
            problems.append(as_problem(source))
    return problems


def assert_gap(instances: Instances, heuristic: Heuristic, at_most: float = 0, **settings: Any) -> GapReport:
    """Fail a test unless no instance is skipped, every run gives a valid plan and every mean gap is small enough.

    Args:
        instances: As in `gap`.
        heuristic: One heuristic, as in `gap`.
        at_most: The largest mean gap that passes, as a fraction.
        **settings: The keyword arguments of `gap`.

    Returns:
        The report.

    Raises:
        AssertionError: The heuristic is not shown to be that close. The message holds the table.
        InputError: An argument cannot be used, or a heuristic takes none of the instances.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the report of the finished runs.
    """
    __tracebackhide__ = True  # so pytest shows the user's line, and not this function
    report = gap(instances, heuristic, **settings)
    reasons = shortfalls(report, at_most)
    if reasons:
        raise AssertionError("\n".join([*reasons, "", str(report)]))
    return report

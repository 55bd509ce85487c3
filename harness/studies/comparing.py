"""`gap`: heuristics against the optimum, or against a bound where the optimum is out of reach. It is a short study."""

import os
from collections.abc import Iterable
from typing import Any

from freqbench.harness.limits import DEFAULT_SECONDS
from freqbench.harness.plugins.choosing import Heuristic, choose
from freqbench.harness.reports.gap_report import GapReport
from freqbench.instances.files import PathLike
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.problem import Problem

from .design import Entrant, design, run_limits, seeds_of
from .running import conduct
from .suite import default_suite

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
    scheduler: str | None = None,
    confirm: bool = False,
) -> GapReport:
    """Solve each instance with `auto`, then run each heuristic with the seeds 0 to `seeds` - 1.

    A heuristic is a method's name, `my.py:function`, `module:function`, `cmd:...`, or a function of
    (problem, seed, time_limit) that returns a plan or yields better and better ones. `memory_limit` is in MB.
    The defaults are a small built-in suite, the heuristics made for each objective, and 2 s a run. A run
    has one thread, `workers` runs go at once, and each ends early on reaching the reference's bound.
    With a `store`, finished runs are kept and not made again. With `confirm`, what one solver's proof of an optimum
    leaves of `exact_time_limit` goes to a second one. Ctrl-C raises `Interrupted`.
    """
    limits, seeds = run_limits(time_limit, iterations, memory_limit), seeds_of(seeds)
    specs = [heuristics] if isinstance(heuristics, str) or callable(heuristics) else heuristics
    entrants = limits if specs is None else [Entrant(choose(spec), limits) for spec in specs]
    sources = [instances] if isinstance(instances, Problem | str | os.PathLike) else instances
    problems = default_suite() if sources is None else [as_problem(source) for source in sources]
    return conduct(design(problems, entrants, seeds, exact_time_limit, confirm), store, workers, scheduler)


def assert_gap(instances: Instances, heuristic: Heuristic, at_most: float = 0, **settings: Any) -> GapReport:
    """For pytest: fail, with the table, unless every run gives a valid plan and every mean gap is within `at_most`.

    `settings` are the keyword arguments of `gap`.
    """
    __tracebackhide__ = True
    report = gap(instances, heuristic, **settings)
    if failures := report.above(at_most):
        names = ", ".join(comparison.instance for comparison, _ in failures)
        raise AssertionError(f"{failures[0][1].method} is not within a gap of {at_most:g} on {names}\n\n{report}")
    return report

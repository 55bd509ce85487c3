"""`gap`: heuristics against the optimum, or against a bound where the optimum is out of reach."""

import os
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..instances.errors import InputError
from ..instances.findings import Findings
from ..instances.formats.files import PathLike
from ..instances.problem import Problem
from ..instances.reading import as_problem
from ..instances.validation import validated
from .attempt import PATIENCE_SECONDS, Attempt, result_of
from .limits import DEFAULT_SECONDS, Count, Limits, Seconds, Workers, cores, optional
from .progress import progress
from .registry import Choice, choose
from .results import Comparison, GapReport, Interrupted, Result, Summary
from .suite import HEURISTICS, default_suite

DEFAULT_RUN_SECONDS = 2.0


def gap(
    instances: Problem | PathLike | Iterable[Problem | PathLike] | None = None,
    heuristics: str | Iterable[str] | None = None,
    *,
    seeds: int = 5,
    time_limit: float | None = None,
    iterations: int | None = None,
    exact_time_limit: float = DEFAULT_SECONDS,
    workers: int | None = None,
) -> GapReport:
    """Solve each instance with `auto`, then run each heuristic with the seeds 0 to `seeds` - 1.

    The defaults are a small built-in suite, the heuristics made for each objective, and 2 s a run. A run
    has one thread, `workers` runs go at once, and each ends early on reaching the reference's bound.
    Ctrl-C raises `Interrupted`.
    """
    workers = optional(Workers, workers, "workers") or min(cores(), 16)
    exact = Limits(validated(Seconds, exact_time_limit, "exact time limit"), None, 0, workers)
    each = Limits.checked(DEFAULT_RUN_SECONDS if time_limit is iterations is None else time_limit, iterations, 0, 1)
    per_seed = [replace(each, seed=seed) for seed in range(validated(Count, seeds, "seeds"))]
    trials = _plan_trials(instances, heuristics)
    try:
        with progress() as show:
            for trial in trials:
                trial.find_reference(exact, show)
                trial.run_heuristics(per_seed, workers, show)
        return _report(trials)
    except KeyboardInterrupt:
        raise Interrupted(_report(trials)) from None


def _report(trials: "list[_Trial]") -> GapReport:
    return GapReport(tuple(trial.comparison(trial.reference) for trial in trials if trial.reference))


def _plan_trials(
    instances: Problem | PathLike | Iterable[Problem | PathLike] | None,
    heuristics: str | Iterable[str] | None,
) -> "list[_Trial]":
    """Read every instance and method first, so that a mistake shows before any time is spent."""
    specs = [heuristics] if isinstance(heuristics, str) else heuristics
    named = None if specs is None else [choose(spec) for spec in dict.fromkeys(specs)]
    sources = [instances] if isinstance(instances, Problem | str | os.PathLike) else instances
    problems = default_suite() if sources is None else [as_problem(source) for source in sources]
    trials = [
        _Trial(problem, [choose(spec) for spec in HEURISTICS[problem.objective]] if named is None else named)
        for problem in problems
    ]
    for choice in named or ():
        if trials and all(choice.spec in trial.skipped for trial in trials):
            raise InputError(f"{choice.spec} cannot take {problems[0].name}: {trials[0].skipped[choice.spec]}")
    return trials


class _Trial:
    """The work on one instance. At any moment it can report what it has."""

    def __init__(self, problem: Problem, choices: list[Choice]) -> None:
        self.problem = problem
        self.skipped = {choice.spec: reason for choice in choices if (reason := choice.method.refusal(problem))}
        self.choices = [choice for choice in choices if choice.spec not in self.skipped]
        self.known = Findings(problem)
        self.reference: Attempt | None = None
        self.attempts: list[Attempt] = []
        self.results: dict[Attempt, Result] = {}

    def find_reference(self, limits: Limits, show: Callable[[str], None]) -> None:
        self.reference = Attempt(choose("auto"), self.known, limits)
        self.reference.complete(lambda run: show(f"{self.problem.name}: looking for the optimum"))
        self.results[self.reference] = self.reference.result()

    def run_heuristics(self, per_seed: list[Limits], workers: int, show: Callable[[str], None]) -> None:
        if self.known.infeasible:
            self.skipped |= {choice.spec: "the instance has no valid plan" for choice in self.choices}
            return
        waiting = [(choice, limits) for choice in self.choices for limits in per_seed]
        running: list[Attempt] = []
        wake = threading.Event()
        try:
            while waiting or running:
                while waiting and len(running) < workers:
                    choice, limits = waiting.pop(0)
                    show(f"{self.problem.name}: {choice.spec}, seed {limits.seed}; {len(waiting)} runs to go")
                    running.append(Attempt(choice, self._bound_only(), limits))
                    self.attempts.append(running[-1])
                    running[-1].start(wake.set)
                wake.wait(0.1)
                wake.clear()
                for attempt in [attempt for attempt in running if attempt.finished()]:
                    self.results[attempt] = attempt.result()
                    running.remove(attempt)
        finally:
            for attempt in running:
                attempt.run.stop.set()
            patience = time.perf_counter() + PATIENCE_SECONDS
            for attempt in running:
                attempt.finished(max(0, patience - time.perf_counter()))

    def _bound_only(self) -> Findings:
        findings = Findings(self.problem)
        if self.known.bound is not None and self.known.proof:
            findings.prove(self.known.bound, self.known.proof)
        return findings

    def comparison(self, exact: Attempt) -> Comparison:
        """A heuristic may improve on the reference's plan, and so close its gap."""
        first, *runs = (self.results.get(attempt) or attempt.result() for attempt in [exact, *self.attempts])
        for run in runs:
            if run.plan is not None:
                self.known.offer(run.plan, run.value)
            if run.status == "infeasible" and run.proof:
                self.known.refute(run.proof)
            elif run.bound is not None and run.proof:
                self.known.prove(run.bound, run.proof)
        reference = result_of(self.known, first.method, first.seconds, first.iterations, first.seed)
        summaries = []
        for choice in self.choices:
            if own := tuple(self._against(run, reference) for run in runs if run.method == choice.spec):
                hits = sum(run.status == "optimal" for run in own) / len(own)
                summaries.append(Summary(choice.spec, own, hits if reference.status == "optimal" else None))
        return Comparison(reference, tuple(summaries), self.skipped)

    def _against(self, run: Result, reference: Result) -> Result:
        closed = self.known.objective.gap(run.value, reference.bound) == 0
        return replace(run, bound=reference.bound, proof=reference.proof, status="optimal" if closed else run.status)

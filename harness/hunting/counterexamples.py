"""`hunt`: the smallest instance on which a heuristic goes wrong."""

import json
import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.limits import Limits, Seconds
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.plugins.lookup import Heuristic, choose
from freqbench.harness.progress import progress
from freqbench.harness.text_tables import percent
from freqbench.instances.display import Printed, number
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, write_text
from freqbench.instances.formats import native
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES, suggest_objective
from freqbench.instances.problem.validation import validated

from . import worst_cases
from .cases import HuntCase, Judge, is_small
from .samples import NAME, RULES, sample

FILE_ENDINGS = ("-heuristic.json", "-optimum.json", "-plans.png")  # of those beside the instance
SAMPLES_FOR_FIT = 50  # a heuristic that refuses so many drawn instances is taken to refuse all


@dataclass(frozen=True)
class Hunt(Printed):
    """What a hunt has found.

    `problem` is the counterexample, and None if none was found. `heuristic` holds the seed that shows it.
    `fault` is `gap`, `no plan`, or the kind of error. `worst_gap` is the largest met. If the smallest
    counterexample has a narrower one, `widest` is a `Hunt` with that gap. `source` names the user's own instance.
    """

    method: str
    objective: str
    tried: int
    fault: str | None = None
    problem: Problem | None = None
    heuristic: Result | None = None
    optimum: Result | None = None
    worst_gap: float | None = None
    widest: "Hunt | None" = None
    source: str | None = None

    def save(self, path: PathLike) -> list[Path]:
        """Write the instance, and beside it both results, which are plan files, and a picture. Likewise `widest`.

        Args:
            path: The instance's file. The others are named after it.

        Returns:
            The files written; none if there is no counterexample.

        Raises:
            InputError: A file cannot be written.
        """
        from freqbench.harness.reports.pictures.plans import draw

        if self.problem is None or self.heuristic is None or self.optimum is None:
            return []
        files = files_of(path)
        instance_file, heuristic_file, optimum_file, picture_file = files
        write_text(instance_file, native.dumps(self.problem))
        plan = self.heuristic.plan or self.heuristic.details.get("invalid_plan")
        _write_json(heuristic_file, self.heuristic.to_dict() | {"plan": plan})
        _write_json(optimum_file, self.optimum.to_dict())
        heuristic_title = f"{self.method}, seed {self.heuristic.seed}"
        optimum_title = "optimum" if self.optimum.status == "optimal" else "best plan found"
        draw(self.problem, {heuristic_title: plan, optimum_title: self.optimum.plan}, picture_file)
        if self.widest:
            files += self.widest.save(widest_of(path))
        return files

    def to_dict(self) -> dict[str, Any]:
        return {
            "found": self.problem is not None,
            "seed": self.heuristic.seed if self.heuristic else None,
            "method": self.method,
            "objective": self.objective,
            "tried": self.tried,
            "fault": self.fault,
            "problem": json.loads(native.dumps(self.problem)) if self.problem else None,
            "heuristic": self.heuristic.to_dict() if self.heuristic else None,
            "optimum": self.optimum.to_dict() if self.optimum else None,
            "worst_gap": self.worst_gap,
            "widest": self.widest.to_dict() if self.widest else None,
            "source": self.source,
        }

    def __str__(self) -> str:
        if self.problem is None or self.heuristic is None or self.optimum is None:
            return self._about_no_fault()
        lines = [f"On {self._finding()}", _about_optimum(self.optimum)]
        if self.widest:
            lines.append(self.widest._as_widest_gap())
        if self.source:
            lines.append(f"Shrunk from {self.source}.")
        else:
            lines.append(f"Instances tried: {self.tried}.")
        return "\n".join(lines)

    def _about_no_fault(self) -> str:
        if self.source is None:
            return f"{self.method} found the optimal {self.objective} on all {self.tried} instances tried"
        return f"{self.method} shows no fault on {self.source} with {self.tried} seeds: no better plan was found"

    def _as_widest_gap(self) -> str:
        assert self.heuristic is not None and self.optimum is not None
        best = self.optimum.value
        loss = OBJECTIVES[self.objective].loss(self.heuristic.value, best)
        heading = "The widest gap"
        if loss is not None:
            heading += f", {percent(loss)}"
            if self.objective == "blocking":
                heading += " of the carried traffic"
        return f"{heading}: on {self._finding()}, against {number(best)}."

    def _finding(self) -> str:
        """The instance's size, the seed and what the heuristic does, to follow the word "on"."""
        assert self.problem is not None and self.heuristic is not None
        result = self.heuristic
        if result.value is not None:
            outcome = f"gives {self.objective} {number(result.value)}"
        elif result.error:
            outcome = f"fails: {result.error}"
        else:
            outcome = "finds no plan"
        if assumed := result.details.get("assumed"):
            outcome += f" (assumed that {assumed})"
        cell_count = len(self.problem.cells)
        cells = "cells" if cell_count > 1 else "cell"
        return f"{cell_count} {cells}, with seed {result.seed}, {self.method} {outcome}"


def _about_optimum(result: Result) -> str:
    value = number(result.value)
    if result.status in ("optimal", "infeasible"):
        claim = "There is no plan" if result.value is None else f"The optimum is {value}"
        return f"{claim}, proved by {result.proof} ({result.assurance})."
    best_plan = "no plan" if result.value is None else f"a plan of {value}"
    return f"The optimum is not proved; {best_plan} was found."


def _write_json(path: Path, content: dict[str, Any]) -> None:
    write_text(path, json.dumps(content) + "\n")


def widest_of(path: PathLike) -> Path:
    """The file of the instance with the widest gap, beside that of the smallest."""
    file = Path(path)
    return file.with_stem(f"{file.stem}-widest")


def files_of(path: PathLike) -> list[Path]:
    """The files of one counterexample: the instance, both results and the picture."""
    file = Path(path)
    beside = [file.with_name(file.stem + ending) for ending in FILE_ENDINGS]
    return [file, *beside]


def hunt(
    heuristic: Heuristic,
    objective: str | None = None,
    *,
    time_limit: float = 60,
    run_time_limit: float = 0.5,
    iterations: int | None = None,
    seed: int = 0,
    only: str | Iterable[str] | None = None,
    instance: Problem | PathLike | None = None,
) -> Hunt:
    """Find the smallest instance on which a heuristic fails or misses the optimum.

    It tries random small instances and changed copies of the worst, and shrinks those on which it does worst.

    Args:
        heuristic: As in `gap`.
        objective: The objective of the instances; by default `span`, or that of `instance`.
        time_limit: Wall seconds for the whole hunt.
        run_time_limit: Wall seconds for each run of the heuristic.
        iterations: The iteration limit of each run.
        seed: The seed of the instances, and of the heuristic's seeds. With `instance`, the first of the five tried.
        only: The kinds of rule to draw, of `demands`, `separations`, `blocked`, `spectrum`, `sites`, `handovers`,
            `equalities`, `soft`, `distance_costs`, `confusions`, `modular_separations`, `modular_costs`,
            `max_distances`, `current` and `pools`; or `colouring` for none of them. By default all.
        instance: One of your own on which the heuristic goes wrong. It is shrunk, and none are drawn.

    Returns:
        The counterexample with both plans. Its `problem` is None if none was found.

    Raises:
        InputError: An argument cannot be used, or the heuristic does not take the objective.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the smallest so far.
    """
    source = None if instance is None else as_problem(instance, objective)
    if source is not None:
        objective = source.objective
    objective = objective or "span"
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}{suggest_objective(objective)}")
    choice = choose(heuristic)
    limits = Limits.checked(run_time_limit, iterations, seed, 1)
    rules = _rules_named(only)
    if objective not in choice.method.objectives:
        handled = ", ".join(choice.method.objectives)
        raise InputError(f"{choice.spec} handles {handled}, not {objective}")
    if source is None:
        _require_fit_to_samples(choice, objective, rules)
    elif only is None:
        choice.require_fit(source)
    else:
        raise InputError("--only is about the instances that are drawn, and with --from none are")
    seconds = validated(Seconds, time_limit, "time limit")
    search = worst_cases.WorstCaseSearch(Judge(choice, limits, seconds))
    try:
        with progress() as show:
            search.show = show
            if source is None:
                search.draw(objective, rules, limits.seed)
                search.shrink(worst_cases.MOST_SHRUNK)
            else:
                search.start_from(source.replace(name=NAME), limits.seed)
                search.shrink(most_cases=1)
    except KeyboardInterrupt:
        raise Interrupted(_outcome(search, objective, source)) from None
    return _outcome(search, objective, source)


def _rules_named(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return list(RULES)
    words = only.split(",") if isinstance(only, str) else map(str, only)
    names = [word.strip() for word in words]
    for name in names:
        if name not in (*RULES, "colouring", "coloring"):
            raise InputError(f"unknown kind of rule {name!r}{suggest(name, ['colouring', *RULES])}")
    return [rule for rule in RULES if rule in names]


def _require_fit_to_samples(choice: Choice, objective: str, rules: list[str]) -> None:
    """Raise InputError if the heuristic refuses all of some drawn instances, and also one with no further rules."""
    for seed in range(SAMPLES_FOR_FIT):
        problem = sample(objective, random.Random(seed), 0, rules)
        if not choice.method.refusal(problem):
            return
    plainest = sample(objective, random.Random(0), 0, rules=())
    choice.require_fit(plainest.replace(name=f"instances of {objective}"))


def _outcome(search: worst_cases.WorstCaseSearch, objective: str, source: Problem | None) -> Hunt:
    source_name = None if source is None else source.name
    outcome = Hunt(search.judge.choice.spec, objective, search.tried, source=source_name)
    if not search.cases:
        return outcome
    worst = search.cases[0]
    smallest = search.smallest or worst
    widest = search.widest or worst
    gaps = []
    for case in [widest, *search.cases]:
        if gap := OBJECTIVES[objective].gap(case.heuristic.value, case.optimum.value):
            gaps.append(gap)
    outcome = replace(outcome, fault=smallest.fault, worst_gap=max(gaps, default=None))
    outcome = _showing(outcome, smallest)
    has_wider_gap = smallest.fault == "gap" and widest.severity > smallest.severity
    if has_wider_gap and is_small(widest.problem):
        return replace(outcome, widest=_showing(outcome, widest))
    return outcome


def _showing(outcome: Hunt, case: HuntCase) -> Hunt:
    return replace(outcome, problem=case.problem, heuristic=case.heuristic, optimum=case.optimum)
